"""The answers, best first."""

from collections.abc import Mapping

from textual.content import Content
from textual.message import Message

from deskrank.export import display
from deskrank.tui.answer_row import row
from deskrank.tui.collected import CurrentCollection
from deskrank.tui.listing import Answer, Listing, key_of
from deskrank.tui.text import ACCENT, plain
from deskrank.tui.widgets.steered_list import SteeredList

_SIDE_LISTS = {
    "links": "Links of",
    "similar": "Similar to",
    "collection": "Collection:",
    "folded": "Unfolded:",
    "new": "New in",
}
_MARKS = {True: ("✓ ", "bold $text-success"), False: ("✗ ", "bold $text-error")}


class ResultList(SteeredList):
    class AtEnd(Message):
        """The end of the list is in sight."""

    def __init__(self) -> None:
        super().__init__()
        self._listing: Listing | None = None
        self._rows: list[Content] = []
        self._prepared: tuple[Listing | None, int, list[Content]] = None, 0, []
        self._marks: Mapping[str, bool] = {}
        self._collection: CurrentCollection | None = None

    @property
    def selected(self) -> Answer | None:
        if self._listing is None or self.highlighted is None:
            return None
        return self._listing.answers[self.highlighted]

    @property
    def selected_key(self) -> str | None:
        return self._listing.row_key(self.selected) if self._listing and self.selected else None

    def prepare(self, listing: Listing, width: int) -> Listing:
        """Lays out its rows ahead of `show`. Any thread may do so, and then no key waits for it."""
        self._prepared = listing, width, [row(answer, listing, width) for answer in listing.answers]
        return listing

    def show(self, listing: Listing, selected: str | None) -> None:
        """Selects the answer with this key, if it is still there."""
        keys = list(map(listing.row_key, listing.answers))
        self._listing = listing
        if (title := _title(listing)).plain != self.border_title:
            self.border_title = title
        self._draw(keys.index(selected) if selected in keys else 0, self.scroll_y if selected else 0)

    def badge(self, marks: Mapping[str, bool], collection: CurrentCollection) -> None:
        """Sets the badges for the next drawing."""
        self._marks, self._collection = marks, collection

    def redraw(self) -> None:
        self._draw(self.highlighted or 0, self.scroll_y)

    def on_option_list_option_highlighted(self, event: SteeredList.OptionHighlighted) -> None:
        if event.option_index >= self.option_count - 3:
            self.post_message(self.AtEnd())

    def on_mouse_scroll_down(self) -> None:
        if self.scroll_y >= self.max_scroll_y:
            self.post_message(self.AtEnd())

    def on_resize(self) -> None:
        self.redraw()

    def _draw(self, index: int, scroll: float) -> None:
        if not self._listing:
            return
        rows = self._rows_of(self._listing)
        with self.prevent(self.OptionHighlighted):
            if len(rows) != len(self._rows) or not all(map(Content.is_same, rows, self._rows)):
                self.set_options(part for each in rows for part in (each, None))
            self._rows = rows
            self.scroll_y = scroll
            self.highlighted = index

    def _rows_of(self, listing: Listing) -> list[Content]:
        width, (prepared_listing, prepared_width, prepared) = self.room, self._prepared
        is_prepared = prepared_listing is listing and prepared_width == width
        return [
            prepared[at] if is_prepared and not badges else row(answer, listing, width, badges)
            for at, answer in enumerate(listing.answers)
            for badges in [self._badges(answer, listing)]
        ]

    def _badges(self, answer: Answer, listing: Listing) -> Content:
        as_section, saved = listing.results.mode == "sections", listing.view.saved
        is_collected = self._collection and self._collection.contains(answer, as_section=as_section)
        badges = plain("◆ " if is_collected else "", ACCENT)
        if (mark := self._marks.get(key_of(answer))) is not None:
            badges += plain(*_MARKS[mark])
        ids = {id for hit in display.members(answer) for id in (hit.id, *hit.copies, *hit.thread)}
        if saved and not ids.isdisjoint(saved.new):
            badges += plain("new ", "bold $text-success")
        return badges


def _title(listing: Listing) -> Content:
    results, side_list = listing.results, listing.view.side_list
    count = len(listing.answers) if results.total is None else results.total
    more = "+" if listing.may_have_more and results.total is None else ""
    if results.mode == "recent":
        return plain("Last opened, and newest" if listing.labels else "Newest")
    if results.subject:
        return plain(f"About {display.title(results.subject)}")
    if listing.view.is_browsing and listing.view.order["sort"] == "date":
        return plain(f"{count:,}{more}, newest first")
    if not side_list:
        return plain(f"{count:,}{more} {'answer' if count == 1 else 'answers'}")
    if side_list.kind == "object":
        return plain("Followed link")
    return plain(f"{count:,}{more} · {_SIDE_LISTS[side_list.kind]} {side_list.title or results.query}")
