"""Draws a hit among its neighbours, or a composed page's tree, with a cursor on one of its rows."""

from collections.abc import Iterator, Sequence
from typing import ClassVar, NamedTuple

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Vertical
from textual.content import Content
from textual.widgets import OptionList

from deskrank import Composition, Hit, Links
from deskrank.export import display
from deskrank.export.branches import tree_rows
from deskrank.export.neighbourhood import Side, neighbourhood
from deskrank.export.plain_text import cells, clipped
from deskrank.tui.screens.dialog import Dialog
from deskrank.tui.text import ACCENT, MUTED, TITLE, lines, plain

ALL_LINKS = ""  # in place of an id: the row that stands for the links that are left out

_TITLE_CELLS, _LABEL_CELLS = 60, 12


class PictureRow(NamedTuple):
    content: Content
    id: str


def neighbour_rows(hit: Hit, links: Links, most: int) -> list[PictureRow]:
    """Draws up to `most` links to the hit above it, and as many links from it below."""
    incoming, outgoing = neighbourhood(links, most, incidental=True)
    width = min(max((len(node.label) for node in incoming.nodes + outgoing.nodes), default=0), _LABEL_CELLS)
    title = clipped(display.title(hit), _TITLE_CELLS)
    rule = "─" * cells(title)
    box = lines(
        plain(f"╭─{'▼' if incoming.nodes else '─'}{rule}╮", ACCENT),
        plain("│ ", ACCENT) + plain(title, TITLE) + plain(" │", ACCENT),
        plain(f"╰─{'┬' if outgoing.nodes else '─'}{rule}╯", ACCENT),
    )
    above = list(_branches(incoming, width, "╭", "─"))[::-1]  # so that the weightiest is nearest
    return [*above, PictureRow(box, hit.id), *_branches(outgoing, width, "╰", "▶")]


def _branches(side: Side, width: int, corner: str, tip: str) -> Iterator[PictureRow]:
    for node in side.nodes:
        joint = corner if node is side.nodes[-1] and not side.more else "├"
        label = f"{clipped(node.label, _LABEL_CELLS)} ".ljust(width + 2, "─")
        yield PictureRow(plain(f"  {joint}─ {label}{tip} ", MUTED) + plain(node.title), node.id)
    if side.more:
        yield PictureRow(plain(f"  {corner}┄ {side.more:,} more", MUTED), ALL_LINKS)


def member_rows(composition: Composition) -> list[PictureRow]:
    """Returns each member with the link that joins it, and below it the words that it brings."""
    rows = []
    for row in tree_rows(composition):
        hit = row.hit
        link = f"{row.prefix}{row.label} " if row.label else ""
        words = f"adds: {', '.join(hit.adds)}" if hit.adds else ", ".join(hit.matched) or hit.type
        content = lines(
            plain(link, MUTED) + plain(display.title(hit), TITLE),
            plain(row.indent, MUTED) + plain(words, ACCENT),
        )
        rows.append(PictureRow(content, hit.id))
    return rows


class Picture(Dialog[str]):
    """Shows a diagram, and closes with the id of the object to follow."""

    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("ctrl+n", "steer('cursor_down')"),
        Binding("ctrl+p", "steer('cursor_up')"),
    ]

    def __init__(self, title: str, rows: Sequence[PictureRow], current: str) -> None:
        super().__init__()
        self._heading, self._ids, self._current = title, [row.id for row in rows], current
        self._list = OptionList(*(row.content for row in rows))

    def compose(self) -> ComposeResult:
        yield self.frame(Vertical(self._list), self._heading, "↑↓ choose · enter follow")

    def on_mount(self) -> None:
        self._list.highlighted = self._ids.index(self._current)

    def on_option_list_option_selected(self, event: OptionList.OptionSelected) -> None:
        self.close(self._ids[event.option_index])

    async def action_steer(self, action: str) -> None:
        await self._list.run_action(action)
