"""SVG drawings: a composed page or a tree, and a hit among its neighbours."""

from collections.abc import Iterator, Mapping, Sequence
from html import escape

from deskrank.export import display
from deskrank.export.branches import TreeRow
from deskrank.export.neighbourhood import Side
from deskrank.results import Hit

_WIDTH, _HEIGHT = 260, 52  # of a node
_COLUMN, _LEVEL = 276, 100  # from one node to the next
_TITLE_CELLS, _CAPTION_CELLS, _LABEL_CELLS = 29, 40, 20
_BOX_WIDTH, _BOX_HEIGHT, _BOX_CELLS = 196, 28, 25  # of a node in a neighbourhood
_BOX_COLUMN, _BOX_ROW = 286, 36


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


def neighbourhood_diagram(hit: Hit, incoming: Side, outgoing: Side, urls: Mapping[str, str]) -> str:
    """Draws what links to the hit on its left, and what it links to on its right. `urls` are by id."""
    rows = max(len(side.nodes) + bool(side.more) for side in (incoming, outgoing))
    middle = rows * _BOX_ROW / 2
    shapes = [_box(display.title(hit), _BOX_COLUMN, middle, display.url(hit), "node match")]
    for side, left in (incoming, 0), (outgoing, 2 * _BOX_COLUMN):
        y = middle - (len(side.nodes) + bool(side.more) - 1) * _BOX_ROW / 2
        for node in side.nodes:
            shapes.append(_arrow(node.label, y, middle, is_incoming=side is incoming))
            shapes.append(_box(node.title, left, y, urls.get(node.id), "node"))
            y += _BOX_ROW
        if side.more:
            shapes.append(f'<text class="label" x="{left + 8}" y="{y:g}">and {side.more:,} more</text>')
    width = 2 * _BOX_COLUMN + _BOX_WIDTH + 2
    return (
        f'<svg viewBox="-1 0 {width} {rows * _BOX_ROW}" width="{width}" role="group" '
        f'aria-label="Its links, in and out">{"".join(shapes)}</svg>'
    )


def _arrow(label: str, y: float, middle: float, *, is_incoming: bool) -> str:
    """Draws an arrow from left to right, between a neighbour at height `y` and the hit."""
    if is_incoming:
        start, end, bend, label_x = (_BOX_WIDTH, y), (_BOX_COLUMN, middle), _BOX_COLUMN - 20, _BOX_WIDTH + 6
    else:
        start, end = (_BOX_COLUMN + _BOX_WIDTH, middle), (2 * _BOX_COLUMN, y)
        bend, label_x = start[0] + 14, start[0] + 20
    return (
        f'<path class="link" d="M{start[0]} {start[1]:g}H{bend}V{end[1]:g}H{end[0]}"/>'
        f'<path class="tip" d="M{end[0]} {end[1]:g}l-8 -4v8z"/>'
        f'<text class="label" x="{label_x}" y="{y - 5:g}">{escape(display.clipped(label, 10))}</text>'
    )


def _box(title: str, left: float, y: float, url: str | None, classes: str) -> str:
    shapes = (
        f'<title>{escape(title)}</title><rect x="{left:g}" y="{y - _BOX_HEIGHT / 2:g}" width="{_BOX_WIDTH}" '
        f'height="{_BOX_HEIGHT}" rx="7"/><text class="small" x="{left + _BOX_WIDTH / 2:g}" y="{y + 4:g}">'
        f"{escape(display.clipped(title, _BOX_CELLS))}</text>"
    )
    if url:
        return f'<a href="{escape(url)}" class="{classes}">{shapes}</a>'
    return f'<g class="{classes}">{shapes}</g>'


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
        label = display.clipped(row.label[2:] if runs_up else row.label[:-2], _LABEL_CELLS)
        yield f'<path class="link" d="M{start_x:g} {start:g}v18H{x:g}V{top:g}"/>'
        yield f'<path class="tip" d="M{tip}l-4 {back}h8z"/>'
        yield f'<text class="label" x="{x + 9:g}" y="{top - 13:g}">{escape(label)}</text>'


def _node(row: TreeRow, corner: tuple[float, float], anchor: str) -> str:
    hit, (left, top) = row.hit, corner
    title, middle = display.title(hit), left + _WIDTH / 2
    words = ", ".join(hit.adds or hit.matched)
    caption = display.safe(f"{hit.type} · {words}" if words and hit.type != "document" else words or hit.type)
    classes = "node match" if hit.matched else "node"
    return (
        f'<a href="#{anchor}" class="{classes}"><title>{escape(title)}</title>'
        f'<rect x="{left:g}" y="{top:g}" width="{_WIDTH}" height="{_HEIGHT}" rx="9"/>'
        f'<text class="name" x="{middle:g}" y="{top + 22:g}">'
        f"{escape(display.clipped(title, _TITLE_CELLS))}</text>"
        f'<text class="caption" x="{middle:g}" y="{top + 40:g}">'
        f"{escape(display.clipped(caption, _CAPTION_CELLS))}</text></a>"
    )
