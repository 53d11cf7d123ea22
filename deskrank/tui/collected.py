"""The collection that is being added to."""

from dataclasses import replace

from deskrank import Excerpt, Hit, Library, Results
from deskrank.tui.listing import Answer, key_of

FIRST_NAME = "Inbox"


class CurrentCollection:
    """Each change is stored at once. The copy that is kept here serves only to draw the list."""

    def __init__(self, library: Library) -> None:
        self._library, self.name = library, FIRST_NAME
        self._answers: dict[str, Answer] = {}

    def __len__(self) -> int:
        return len(self._answers)

    @property
    def results(self) -> Results:
        if self.name in self._library.collections():
            return self._library.collection(self.name)
        return Results(query=self.name, mode="collection", hits=())

    def open(self, name: str | None = None) -> None:
        """Opens a collection: with no name, the one that was last added to."""
        self.name = name or next(iter(self._library.collections()), FIRST_NAME)
        self._reload()

    def rename(self, name: str) -> None:
        if self._answers:
            self._library.rename_collection(self.name, name)
        self.open(name)

    def clear(self) -> None:
        self._library.uncollect(self.name)
        self._reload()

    def contains(self, answer: Answer, *, as_section: bool = False) -> bool:
        """Returns whether the answer is collected. `as_section` asks for a hit's very passages."""
        if as_section and isinstance(answer, Hit) and answer.summary:
            return set(answer.summary) <= set(self.passages(answer.id))
        return key_of(answer) in self._answers

    def passages(self, id: str) -> tuple[Excerpt, ...]:
        kept = self._answers.get(id)
        return kept.summary if isinstance(kept, Hit) else ()

    def toggle(self, answer: Answer, query: str, *, as_section: bool = False) -> None:
        """Keeps an answer with its summary, or lets it go."""
        self._reload()
        if as_section and isinstance(answer, Hit) and answer.summary:
            kept, own = set(self.passages(answer.id)), set(answer.summary)
            self._keep_passages(answer, kept - own if own <= kept else kept | own, query)
        elif self.contains(answer):
            self._library.uncollect(self.name, answer)
        else:
            self._library.collect(self.name, answer, query)
        self._reload()

    def toggle_passage(self, hit: Hit, passage: Excerpt, query: str) -> None:
        """Keeps a passage under its document, in place of any excerpt from it, or lets it go."""
        self._reload()
        parts = self._parts_of(hit, passage)
        if any(part.text == passage.text for part in parts):
            self._keep_passages(hit, set(self.passages(hit.id)).difference(parts), query)
            self._reload()
        else:
            self.annotate(hit, passage, self.note_on(hit, passage), query)

    def note_on(self, hit: Hit, passage: Excerpt) -> str:
        return " ".join(part.note for part in self._parts_of(hit, passage) if part.note)

    def annotate(self, hit: Hit, passage: Excerpt, note: str, query: str) -> None:
        """Keeps a passage with this note, in place of any excerpt from it."""
        self._reload()
        others = set(self.passages(hit.id)).difference(self._parts_of(hit, passage))
        self._keep_passages(hit, others | {replace(passage, note=note)}, query)
        self._reload()

    def _parts_of(self, hit: Hit, passage: Excerpt) -> list[Excerpt]:
        """Returns the kept excerpts that lie within a passage."""
        return [
            kept
            for kept in self.passages(hit.id)
            if kept.position == passage.position and kept.text.strip("…") in passage.text
        ]

    def _keep_passages(self, hit: Hit, passages: set[Excerpt], query: str) -> None:
        if passages:
            in_order = sorted(passages, key=lambda passage: (passage.position, passage.line or 0))
            self._library.collect(self.name, replace(hit, summary=tuple(in_order)), query, merge=False)
        else:
            self._library.uncollect(self.name, hit)

    def _reload(self) -> None:
        """Reads the collection again, since another window or a script may have changed it too."""
        self._answers = {key_of(answer): answer for answer in self.results.hits}
