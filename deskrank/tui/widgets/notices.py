"""What there is to say about the list: its spelling, its notes and its feedback."""

from collections.abc import Iterator

from textual.content import Content

from deskrank import Reformulation
from deskrank.export.display import rate_change
from deskrank.tui.keys import Keymap
from deskrank.tui.listing import Listing
from deskrank.tui.session import Session
from deskrank.tui.text import ACCENT, MUTED, button, fitted, key_hint, lines, plain
from deskrank.tui.widgets.line import Line


class Notices(Line):
    def __init__(self, keymap: Keymap) -> None:
        super().__init__()
        self._keymap = keymap

    def show(self, listing: Listing | None, session: Session) -> None:
        marks = list(session.marks.values()) if session.has_new_marks else None
        self.display = bool(listing and next(self._lines(listing, marks, 0), None))
        if listing and self.display:
            self.draw(lambda width: lines(*self._lines(listing, marks, width)))
            self.refresh(layout=True)

    def _lines(self, listing: Listing, marks: list[bool] | None, width: int) -> Iterator[Content]:
        results = listing.results
        if results.suggestion:
            mended = button(plain(results.suggestion, f"bold underline {ACCENT}"), "put", results.suggestion)
            yield Content.assemble("Did you mean ", mended, "?  ", self._hint("complete", "accept"))
        for note in results.notes:
            said = plain(note, "$text-warning")
            yield button(said, "choose_mode", "composed") if "mode composed" in note else said
        if results.reformulation:
            yield from self._feedback(results.reformulation, len(listing.view.rounds), width)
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
