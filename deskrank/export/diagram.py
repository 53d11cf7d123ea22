"""A composed page or a tree, drawn as SVG."""

from collections.abc import Iterator, Sequence
from html import escape

from deskrank.export import display
from deskrank.export.branches import TreeRow
from deskrank.export.plain_text import clipped, safe

_WIDTH, _HEIGHT = 260, 52  # of a node
_COLUMN, _LEVEL = 276, 100  # from one node to the next
_TITLE_CELLS, _CAPTION_CELLS, _LABEL_CELLS = 29, 40, 20


def tree_diagram(rows: Sequence[TreeRow], anchors: Sequence[str]) -> str:
    """Draws a tree with its root at the top. Each node links to its anchor on the page."""
    corners = _corners(rows)
    width = max(x for x, _ in corners) + _WIDTH + 2
    height = max(y for _, y in corners) + _HEIGHT + 2
    shapes = [*_links(rows, corners), *map(_node, rows, corners, anchors)]
    return (
        f'<svg viewBox="-1 -1 {width:g} {height:g}" width="{width:g}" role="group" '
        f'aria-label="How they are linked">{"".join(shapes)}</svg>'
    )


def _corners(rows: Sequence[TreeRow]) -> list[tuple[float, float]]:
    """Gives each leaf a column of its own, and centres any other node over the leaves below it."""
    lineages: list[list[int]] = []
    for number, row in enumerate(rows):
        lineages.append([*([] if row.parent is None else lineages[row.parent]), number])
    parents = {row.parent for row in rows}
    leaves = [lineage for number, lineage in enumerate(lineages) if number not in parents]
    corners = []
    for number, lineage in enumerate(lineages):
        columns = [column for column, leaf in enumerate(leaves) if number in leaf]
        corners.append(((columns[0] + columns[-1]) / 2 * _COLUMN, (len(lineage) - 1.0) * _LEVEL))
    return corners


def _links(rows: Sequence[TreeRow], corners: Sequence[tuple[float, float]]) -> Iterator[str]:
    for row, (left, top) in zip(rows, corners, strict=True):
        if row.parent is None:
            continue
        x, start_x = left + _WIDTH / 2, corners[row.parent][0] + _WIDTH / 2
        start = top - _LEVEL + _HEIGHT
        runs_up = row.label.startswith("←")
        tip, back = (f"{start_x:g} {start:g}", 8) if runs_up else (f"{x:g} {top:g}", -8)
        label = clipped(row.label[2:] if runs_up else row.label[:-2], _LABEL_CELLS)
        yield f'<path class="link" d="M{start_x:g} {start:g}v18H{x:g}V{top:g}"/>'
        yield f'<path class="tip" d="M{tip}l-4 {back}h8z"/>'
        yield f'<text class="label" x="{x + 9:g}" y="{top - 13:g}">{escape(label)}</text>'


def _node(row: TreeRow, corner: tuple[float, float], anchor: str) -> str:
    hit, (left, top) = row.hit, corner
    title, middle = display.title(hit), left + _WIDTH / 2
    words = ", ".join(hit.adds or hit.matched)
    caption = safe(f"{hit.type} · {words}" if words and hit.type != "document" else words or hit.type)
    classes = "node match" if hit.matched else "node"
    return (
        f'<a href="#{anchor}" class="{classes}"><title>{escape(title)}</title>'
        f'<rect x="{left:g}" y="{top:g}" width="{_WIDTH}" height="{_HEIGHT}" rx="9"/>'
        f'<text class="name" x="{middle:g}" y="{top + 22:g}">'
        f"{escape(clipped(title, _TITLE_CELLS))}</text>"
        f'<text class="caption" x="{middle:g}" y="{top + 40:g}">'
        f"{escape(clipped(caption, _CAPTION_CELLS))}</text></a>"
    )
