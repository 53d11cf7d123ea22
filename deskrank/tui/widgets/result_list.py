"""The answers, best first."""

import os
from collections.abc import Container, Mapping
from dataclasses import replace

from textual.content import Content
from textual.message import Message

from deskrank import Composition, Excerpt, Hit
from deskrank.export import display
from deskrank.tui.listing import Answer, Listing, key_of
from deskrank.tui.text import ACCENT, MUTED, TITLE, highlighted, lines, plain, tail, tree
from deskrank.tui.widgets.steered_list import SteeredList

_SNIPPET_LINES = 2
_MARKS = {True: ("✓ ", "bold $text-success"), False: ("✗ ", "bold $text-error")}


class ResultList(SteeredList):
    class AtEnd(Message):
        """The end of the list is in sight."""

    def __init__(self) -> None:
        super().__init__()
        self._listing: Listing | None = None
        self._marks: Mapping[str, bool] = {}
        self._collected: Container[str] = ()

    @property
    def selected(self) -> Answer | None:
        if self._listing is None or self.highlighted is None:
            return None
        return self._listing.results.hits[self.highlighted]

    @property
    def selected_key(self) -> str | None:
        return key_of(self.selected) if self.selected else None

    def show(self, listing: Listing, selected: str | None) -> None:
        """Selects the answer with this key, if it is still there."""
        keys = [key_of(answer) for answer in listing.results.hits]
        self._listing = listing
        self.border_title = _title(listing)
        self._draw(keys.index(selected) if selected in keys else 0, self.scroll_y if selected else 0)

    def badge(self, marks: Mapping[str, bool], collected: Container[str]) -> None:
        """For the next drawing."""
        self._marks, self._collected = marks, collected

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
        rows = [self._row(answer, self._listing.labels) for answer in self._listing.results.hits]
        with self.prevent(self.OptionHighlighted):
            self.set_options(part for row in rows for part in (row, None))
            self.scroll_y = scroll
            self.highlighted = index

    def _row(self, answer: Answer, labels: Mapping[str, str]) -> Content:
        key, width = key_of(answer), self.room
        badges = plain("◆ " if key in self._collected else "", ACCENT)
        if key in self._marks:
            badges += plain(*_MARKS[self._marks[key]])
        if isinstance(answer, Composition) and len(answer.members) > 1:
            root, *branches = tree(answer)
            return lines(*(line.truncate(width, ellipsis=True) for line in (badges + root, *branches)))
        answer = display.members(answer)[0]
        title = badges + plain(display.title(answer), TITLE)
        about = plain(f"{labels[key]} ", ACCENT) if key in labels else Content("")
        about += plain(_about(answer, width - len(about)), MUTED)
        return lines(
            title.truncate(width, ellipsis=True),
            about.truncate(width, ellipsis=True),
            *_snippet(answer, width),
        )


def best_passage(passages: tuple[Excerpt, ...] | list[Excerpt]) -> Excerpt | None:
    """The first of those with the most different words matched."""
    return max(passages, key=lambda p: len({p.text[a:b].lower() for a, b in p.highlights}), default=None)


def _title(listing: Listing) -> Content:
    results, side_list = listing.results, listing.view.side_list
    count = len(results.hits) if results.total is None else results.total
    more = "+" if listing.may_have_more and results.total is None else ""
    if not side_list:
        return plain(f"{count:,}{more} {'answer' if count == 1 else 'answers'}")
    name = {"links": "Links of ", "similar": "Similar to ", "collection": "Collection"}.get(side_list.kind)
    return plain(f"{count:,}{more} · {name}{side_list.title}" if name else "Followed link")


def _about(hit: Hit, width: int) -> str:
    """The fullest that fits. A document is known by its file's name, and an object by its type."""
    remarks = " · ".join(display.remarks(hit))
    if not hit.path:
        return remarks
    name = os.path.basename(hit.path)
    within = os.sep.join(hit.path.split(os.sep)[-2:])
    last_resort = tail(name, width) if remarks in ("", hit.date) else remarks
    choices = (" · ".join(filter(None, (path, remarks))) for path in (within, name))
    return next((choice for choice in choices if len(choice) <= width), last_resort)


def _snippet(hit: Hit, width: int) -> list[Content]:
    """The best of the summary, from just before its first match. For an object with none, its card."""
    matching = [passage for passage in hit.summary if passage.highlights and passage.text != hit.title]
    passages = matching or display.passages(hit)
    best = best_passage([passage for passage in passages if passage.kind != "heading"] or passages)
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
