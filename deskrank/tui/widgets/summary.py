"""What the selected answer says to the query, above the list. A comparison has a pane for each side."""

from textual.containers import Horizontal, VerticalScroll
from textual.content import Content
from textual.widgets import Static

from deskrank import Composition, Hit
from deskrank.export import display
from deskrank.export.plain_text import short_path
from deskrank.tui.listing import Answer, Listing
from deskrank.tui.text import (
    ACCENT,
    MATCH,
    MUTED,
    TITLE,
    VALUE,
    button,
    highlighted,
    lines,
    note_on,
    plain,
    tail,
    tree,
)

_FRAME_CELLS = 8  # of a border, that its label cannot use


class Summary(Horizontal):
    def __init__(self) -> None:
        self._panes = _Pane(), _Pane(id="other-side")
        super().__init__(*self._panes)

    def show(self, answer: Answer, listing: Listing) -> None:
        is_comparison = isinstance(answer, Composition) and answer.comparison
        self.set_class(is_comparison, "-comparison")
        (first, *others), width = display.members(answer), self.screen.size.width
        if is_comparison:
            for pane, side in zip(self._panes, (first, *others), strict=False):
                title = button(plain(display.title(side), TITLE), "visit", side.id)
                pane.show(title, _passages(side), _source(side, width // 2))
        elif isinstance(answer, Composition) and others:
            joins = [plain(link.context, "italic") for link in answer.links if link.context]
            self._panes[0].show(plain("Best read together", TITLE), [*tree(answer), *joins], "")
        else:
            title = plain(f"{_standing(first, listing)}: ") + plain(display.title(first), TITLE)
            context = [plain(listing.contexts[first.id], "italic")] if first.id in listing.contexts else []
            self._panes[0].show(title, [*context, *_passages(first)], _source(first, width))

    def turn_page(self) -> None:
        """Scrolls down, and from the end back to the start."""
        is_at_end = all(pane.scroll_y >= pane.max_scroll_y for pane in self._panes)
        for pane in self._panes:
            pane.scroll_y = 0 if is_at_end else pane.scroll_y + pane.size.height


class _Pane(VerticalScroll, can_focus=False):
    auto_links = False

    def __init__(self, id: str | None = None) -> None:
        self._text = Static()
        self._text.auto_links = False
        super().__init__(self._text, id=id)

    def show(self, title: Content, rows: list[Content], source: str) -> None:
        """Scrolls to the row with the most marked words, if that would be out of sight."""
        self.border_title, self.border_subtitle = title, plain(source)
        self._text.update(lines(*rows))
        best = max(range(len(rows)), key=lambda at: _marks(rows[at]))
        *above, own = [len(row.wrap(self.size.width or self.screen.size.width)) for row in rows[: best + 1]]
        self.scroll_to(y=sum(above) * (sum(above) + own > self.size.height > 0), animate=False)


def _marks(row: Content) -> tuple[bool, int]:
    words = {row.plain[span.start : span.end].lower() for span in row.spans if span.style == MATCH}
    return any(span.style == VALUE for span in row.spans), len(words)


def _standing(hit: Hit, listing: Listing) -> str:
    if listing.is_best(hit) and (hit.matched or hit.by_meaning):
        return "Best answer, by its meaning" if hit.by_meaning else "Best answer"
    if hit.by_meaning or hit.by_links:
        return "Found by its meaning" if hit.by_meaning else "Reached by links alone"
    return listing.labels.get(hit.id, "summary").capitalize()


def _source(hit: Hit, width: int) -> str:
    """Returns the file, the place in it, and who wrote it when. A long path loses its start."""
    spot = next((passage for passage in hit.summary if passage.values), hit.section)
    path = short_path(hit.id if hit.type == "document" else hit.path or "")
    said = filter(None, [path, display.place(spot) if spot else "", *display.remarks(hit)])
    return tail(" · ".join(said), width - _FRAME_CELLS)


def _passages(hit: Hit) -> list[Content]:
    """Lays out the passages, each as a button that leads the preview to it. A value comes first."""
    rows = []
    for heading, passage in sorted(display.sections(hit), key=lambda pair: not pair[1].values):
        text = plain(f"{'  ' * passage.depth}• ", ACCENT if passage.values else MUTED)
        if heading and passage.kind != "row":
            text += plain(f"{heading.rpartition(display.PATH_STEP)[2].rstrip(':')}: ", f"bold {MUTED}")
        text = (text + highlighted(passage)).expand_tabs(4)
        rows += [button(text, "go_to", f"{passage.position} {hit.id}"), *note_on(passage)]
    card = (plain(f"{name}: ", MUTED) + plain(value) for name, value in display.card(hit))
    return rows or [plain(" · ", MUTED).join(card)]
