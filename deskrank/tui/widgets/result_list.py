"""The answers, best first."""

import os
from collections.abc import Mapping
from dataclasses import replace

from textual.content import Content
from textual.message import Message

from deskrank import Composition, Hit
from deskrank.export import display
from deskrank.tui.collected import CurrentCollection
from deskrank.tui.listing import Answer, Listing, key_of
from deskrank.tui.text import (
    ACCENT,
    MUTED,
    TITLE,
    highlighted,
    lines,
    plain,
    spread,
    tail,
    tree,
    words_matched,
)
from deskrank.tui.widgets.steered_list import SteeredList

_SNIPPET_LINES = 2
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

    def show(self, listing: Listing, selected: str | None) -> None:
        """Selects the answer with this key, if it is still there."""
        keys = list(map(listing.row_key, listing.answers))
        self._listing = listing
        if (title := _title(listing)).plain != self.border_title:
            self.border_title = title
        self._draw(keys.index(selected) if selected in keys else 0, self.scroll_y if selected else 0)

    def badge(self, marks: Mapping[str, bool], collection: CurrentCollection) -> None:
        """For the next drawing."""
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
        rows = [self._row(answer, self._listing) for answer in self._listing.answers]
        with self.prevent(self.OptionHighlighted):
            if len(rows) != len(self._rows) or not all(map(Content.is_same, rows, self._rows)):
                self.set_options(part for row in rows for part in (row, None))
            self._rows = rows
            self.scroll_y = scroll
            self.highlighted = index

    def _row(self, answer: Answer, listing: Listing) -> Content:
        badges, width = self._badges(answer, listing), self.room
        if isinstance(answer, Composition) and len(answer.members) > 1:
            root, *branches = tree(answer)
            rows = [badges + root, *branches]
            if answer is listing.results.composed:
                rows.insert(0, plain("Best read together", f"italic {MUTED}"))
            return lines(*(row.truncate(width, ellipsis=True) for row in rows))
        hit = display.members(answer)[0]
        about = plain(f"{listing.labels[hit.id]} ", ACCENT) if hit.id in listing.labels else Content("")
        about += plain(_about(hit, width - len(about)), MUTED)
        rows = [badges + plain(display.title(hit), TITLE), about, *_section(hit, width)]
        said = [
            plain(display.warning(hit), "$text-warning"),
            plain(" · ".join(display.findings(hit)), ACCENT),
        ]
        if findings := Content(" ").join(filter(None, said)):
            room = max(width // 2, width - findings.cell_length - 1)
            rows[0] = spread(rows[0].truncate(room, ellipsis=True), [findings], width)
        return lines(*(row.truncate(width, ellipsis=True) for row in rows), *_snippet(hit, width))

    def _badges(self, answer: Answer, listing: Listing) -> Content:
        as_section, saved = listing.results.mode == "sections", listing.view.saved
        is_collected = self._collection and self._collection.holds(answer, as_section=as_section)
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
    if not side_list:
        return plain(f"{count:,}{more} {'answer' if count == 1 else 'answers'}")
    if side_list.kind == "object":
        return plain("Followed link")
    return plain(f"{count:,}{more} · {_SIDE_LISTS[side_list.kind]} {side_list.title or results.query}")


def _about(hit: Hit, width: int) -> str:
    """The fullest that fits. A document is known by its file's name, and any other object by its remarks."""
    remarks = " · ".join(display.remarks(hit))
    if hit.type != "document" or not hit.path:
        name = f"{remarks} · {os.path.basename(hit.path)}" if hit.path else remarks
        return name if len(name) <= width else remarks
    *folders, name = display.safe(hit.id).split(os.sep)
    within = os.sep.join([*folders[-1:], name])
    choices = (" · ".join(filter(None, (path, remarks))) for path in (within, name))
    return next((choice for choice in choices if len(choice) <= width), tail(name, width))


def _section(hit: Hit, width: int) -> list[Content]:
    """Its heading and its page. Of a long path of headings, the last say the most."""
    if not (section := hit.section):
        return []
    place = display.place(section) if section.page or section.label else ""
    place = place.replace("page ", "p. ").replace("printed ", "")
    heading = section.heading if section.heading != hit.title else ""
    room = width - len(place) - 2 * bool(place)
    while display.cells(heading) > room and display.PATH_STEP in heading:
        heading = heading.partition(display.PATH_STEP)[2]
    parts = [plain(display.clipped(heading, max(room, 2)), "italic"), plain(place, MUTED)]
    return [Content("  ").join(filter(None, parts))] if heading or place else []


def _snippet(hit: Hit, width: int) -> list[Content]:
    """The best of the summary, from just before its first match. For an object with none, its card."""
    matching = [passage for passage in hit.summary if passage.highlights and passage.text != hit.title]
    passages = matching or display.passages(hit)
    best = max([p for p in passages if p.kind != "heading"] or passages, key=words_matched, default=None)
    if best:
        text = highlighted(replace(best, kind="prose"))
        first = best.highlights[0][0] if best.highlights else 0
        if first > width and (start := best.text.rfind(" ", 0, first - width // 2)) > 0:
            text = Content("…") + text[start + 1 :]
    else:
        linked = [other.title for other in hit.neighbours]
        text = plain(" · ".join(linked or (f"{name}: {value}" for name, value in display.card(hit))))
    text = text[: 3 * _SNIPPET_LINES * width]
    if "  " in f" {text.plain} ":  # code is indented
        text = Content(" ").join(filter(None, text.split(" ")))
    rows = text.wrap(width) if text else []
    if len(rows) > _SNIPPET_LINES:
        rows[_SNIPPET_LINES - 1] = rows[_SNIPPET_LINES - 1].rstrip().truncate(width - 1) + "…"
    return [row.rstrip() for row in rows[:_SNIPPET_LINES]]
