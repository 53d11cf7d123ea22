"""Draws a hit among its neighbours, or a composed page's tree, as rows that can be followed."""

from collections.abc import Iterator
from typing import NamedTuple

from textual.content import Content

from deskrank import Composition, Hit, Links
from deskrank.export import display
from deskrank.export.branches import tree_rows
from deskrank.export.neighbourhood import Side, neighbourhood
from deskrank.tui.text import ACCENT, MUTED, TITLE, lines, plain

ALL_LINKS = ""  # in place of an id: the row that stands for the links that are left out

_TITLE_CELLS, _LABEL_CELLS = 60, 12


class PictureRow(NamedTuple):
    content: Content
    id: str


def around(hit: Hit, links: Links, most: int) -> list[PictureRow]:
    """What links to the hit stands above it, and what it links to below: up to `most` of each."""
    incoming, outgoing = neighbourhood(links, most, incidental=True)
    width = min(max((len(node.label) for node in incoming.nodes + outgoing.nodes), default=0), _LABEL_CELLS)
    title = display.clipped(display.title(hit), _TITLE_CELLS)
    rule = "─" * display.cells(title)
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
        label = f"{display.clipped(node.label, _LABEL_CELLS)} ".ljust(width + 2, "─")
        yield PictureRow(plain(f"  {joint}─ {label}{tip} ", MUTED) + plain(node.title), node.id)
    if side.more:
        yield PictureRow(plain(f"  {corner}┄ {side.more:,} more", MUTED), ALL_LINKS)


def tree(composition: Composition) -> list[PictureRow]:
    """Each member with the link that joins it, and below it the words that it brings."""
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
