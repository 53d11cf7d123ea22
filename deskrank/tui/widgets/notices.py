"""What there is to say about the list: what is new, its spelling, notes, leaders and feedback."""

from collections.abc import Iterator

from textual.content import Content

from deskrank import Reformulation, Results
from deskrank.export.display import leaders, rate_change, title
from deskrank.export.plain_text import clipped
from deskrank.tui.keys import Keymap
from deskrank.tui.listing import Listing
from deskrank.tui.session import Session
from deskrank.tui.text import ACCENT, MUTED, button, fitted, key_hint, lines, plain, shared
from deskrank.tui.widgets.line import Line

_LEADER_CELLS = 32
_TRY_COMPOSED = "Try mode composed."


class Notices(Line):
    def __init__(self, keymap: Keymap) -> None:
        super().__init__()
        self._keymap = keymap

    def show(self, listing: Listing | None, session: Session) -> None:
        """The screen is laid out again only if the text changes, since that is slow enough to delay a key."""
        marks = list(session.marks.values()) if session.has_new_marks else None

        def text(width: int) -> Content:
            return lines(*self._lines(listing, marks, width)) if listing else Content("")

        before, after = self.render(), text(self.size.width)
        self.draw(text)
        self.set_class(not after, "-empty")
        if not after.is_same(before):
            self.refresh(layout=True)

    def _lines(self, listing: Listing, marks: list[bool] | None, width: int) -> Iterator[Content]:
        results, saved = listing.results, listing.view.saved
        if saved and not listing.view.side_list:
            said = plain(
                f"{saved.name}: {len(saved.new) or 'nothing'} new since {saved.since[:16].replace('T', ' ')}"
            )
            yield said + "  " + button(plain("list them", "underline"), "only_new") if saved.new else said
        if results.suggestion:
            mended = button(plain(results.suggestion, f"bold underline {ACCENT}"), "put", results.suggestion)
            yield Content.assemble("Did you mean ", mended, "?  ", self._hint("complete", "accept"))
        for note in results.notes:
            said = plain(note, MUTED if listing.view.side_list else "$text-warning")
            if results.literal and "prefers what is dated" in note:
                said = plain(note.rpartition(" In quotes")[0] + "  ", MUTED) + self._hint("undo", "undo")
            elif note.endswith(_TRY_COMPOSED):
                show = button(plain("Show it", f"underline {ACCENT}"), "choose_mode", "composed")
                said = plain(note.removesuffix(_TRY_COMPOSED), MUTED) + show
            yield said
        if results.leaders:
            yield _leaders(results, width)
        if results.reformulation:
            yield from self._feedback(results.reformulation, len(listing.view.rounds), width)
        if results.refinements:
            offered = (
                button(plain(words, f"underline {ACCENT}"), "add_words", words)
                for words in results.refinements
            )
            yield fitted([plain("Narrow to", MUTED), *offered], width)
        if marks is not None and listing.is_search:
            counts = plain(f"Marked {marks.count(True)} relevant, {marks.count(False)} not.  ")
            yield counts + self._hint("again", "search again")

    def _feedback(self, changes: Reformulation, round: int, width: int) -> Iterator[Content]:
        words = [button(plain(word, ACCENT) + plain("×", MUTED), "drop_word", word) for word in changes.words]
        yield fitted([plain(f"Round {round} added", MUTED), *(words or [plain("no words")])], width, " ")
        parts = [
            self._hint("undo", "undo"),
            button(plain("review", "underline"), "feedback"),
            button(plain("save", "underline"), "save_profile"),
            plain(f"list moved {changes.distance:.2f}", MUTED),
            *(plain(rate_change(link, *rates), MUTED) for link, rates in changes.rates.items()),
        ]
        yield fitted(parts, width)

    def _hint(self, command: str, label: str) -> Content:
        return key_hint(self._keymap.key(command), label, command)


def _leaders(results: Results, width: int) -> Content:
    groups = []
    for name, hits in leaders(results).items():
        label = plain("Best answer: ", "bold") if results.question == "who" else plain(f"{name}: ", MUTED)
        first, *others = (
            button(plain(clipped(title(hit), _LEADER_CELLS), ACCENT), "visit", hit.id) for hit in hits
        )
        groups.append([label + first, *others])
    return shared(groups, width, " · ")
