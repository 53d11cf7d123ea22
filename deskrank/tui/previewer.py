"""Reads the selected answer into the summary and the preview."""

from collections.abc import Callable
from dataclasses import replace

from deskrank import Composition, Excerpt, Hit, Library, NotFound, Reading
from deskrank.tui.listing import Answer, Listing
from deskrank.tui.requests import Requests
from deskrank.tui.threads import Thread, thread_around
from deskrank.tui.widgets.preview import LEAD, WINDOW, Preview
from deskrank.tui.widgets.summary import Summary


class Previewer:
    def __init__(self, library: Library, requests: Requests, summary: Summary, preview: Preview) -> None:
        self._library, self._requests, self._summary, self._preview = library, requests, summary, preview
        self._hit: Hit | None = None
        self._words, self._partial = "", False
        self._ranker = "default"

    def show(self, answer: Answer, listing: Listing, delay: float = 0) -> None:
        """Shows the summary, and the document at its section, after `delay` seconds. Commands act at once."""
        self._choose(answer, listing)
        self._requests.after("summary", delay, lambda: self._summary.show(answer, listing))
        if isinstance(answer, Composition):
            self._preview.expect(answer.members[0])
            self._requests.after("preview", delay, lambda: self._preview.show_composed(answer))
            return
        self._preview.expect(answer)
        is_quoted = listing.results.mode in ("collection", "paper", "about") and answer.type == "document"
        if chosen := [passage for passage in answer.summary if passage.values or is_quoted]:
            self.read_at(chosen[0].position, delay=delay)
        else:
            self.read_at(answer.section.position if answer.section else 0, is_section=True, delay=delay)

    def renew(self, answer: Answer, listing: Listing) -> None:
        """Takes the same answer from a newer list. The preview stays where it is."""
        self._choose(answer, listing)
        self._summary.show(answer, listing)
        if "preview" not in self._requests.running:
            self._read(self._preview.start, self._preview.renew)

    def read_at(self, position: int, *, is_section: bool = False, delay: float = 0) -> None:
        start = max(0, position - LEAD)

        def show(reading: Reading, thread: Thread) -> None:
            self._preview.show(reading, thread, start)
            (self._preview.go_to_section if is_section else self._preview.go_to)(position)

        self._read(start, show, delay)

    def _choose(self, answer: Answer, listing: Listing) -> None:
        self._hit = answer if isinstance(answer, Hit) else None
        has_own_words = listing.results.mode in ("pipeline", "collection")
        self._words = " ".join(self._hit.matched) if self._hit and has_own_words else listing.view.query
        self._partial = listing.view.partial and not has_own_words
        self._ranker = "words" if listing.is_provisional else "default"

    def _read(self, start: int, show: Callable[[Reading, Thread], None], delay: float = 0) -> None:
        if not (hit := self._hit):
            return
        library, words, partial, ranker = self._library, self._words, self._partial, self._ranker

        def read() -> tuple[Reading, Thread]:
            try:
                reading = library.read(
                    hit.id, words, start=start, count=WINDOW, partial=partial, ranker=ranker
                )
            except NotFound:  # a collected hit outlasts its file
                return Reading(hit=hit, passages=hit.summary, count=0), Thread()
            reading = replace(reading, passages=tuple(_with_values(one, hit) for one in reading.passages))
            return reading, thread_around(library, hit, words) if hit.type == "message" else Thread()

        self._requests.submit("preview", read, lambda found: show(*found), delay=delay)


def _with_values(passage: Excerpt, hit: Hit) -> Excerpt:
    """Marks in a whole passage the values that the hit's summary marks in a part of it."""
    for part in hit.summary:
        text = part.text.strip("…")
        if part.values and part.position == passage.position and text in passage.text:
            shift = passage.text.index(text) - part.text.index(text)
            return replace(passage, values=tuple((start + shift, end + shift) for start, end in part.values))
    return passage
