"""Trees and flows of authority, drawn in lines of text that have been through `safe`."""

from collections.abc import Iterator
from typing import NamedTuple

from deskrank.export.display import title
from deskrank.export.plain_text import safe
from deskrank.results import Composition, Edge, Explanation, Hit


class TreeRow(NamedTuple):
    hit: Hit
    prefix: str  # the branches before its title
    indent: str  # the branches before each line below its title
    label: str  # such as "link →", or "← link" if the link runs up the tree; empty for a root
    parent: int | None  # the number of the row above it in the tree


def tree_rows(composition: Composition) -> list[TreeRow]:
    """Returns the members, depth first. One that nothing joins to those before it is another root."""
    waiting = {member.id: member for member in composition.members}
    rows: list[TreeRow] = []

    def grow(hit: Hit, prefix: str, trunk: str, label: str, parent: int | None) -> None:
        children = [
            (waiting.pop(other), safe(arrow))
            for link in composition.links
            for end, other, arrow in (
                (link.source, link.target, f"{link.type} →"),
                (link.target, link.source, f"← {link.type}"),
            )
            if end == hit.id and other in waiting
        ]
        number = len(rows)
        rows.append(TreeRow(hit, prefix, trunk + ("│  " if children else "   "), label, parent))
        for count, (child, arrow) in enumerate(children, 1):
            branch, below = ("└─ ", "   ") if count == len(children) else ("├─ ", "│  ")
            grow(child, trunk + branch, trunk + below, arrow, number)

    while waiting:
        grow(waiting.pop(next(iter(waiting))), "", "", "", None)
    return rows


def flow_diagram(explanation: Explanation, *, widths: tuple[int, ...] = (6, 2)) -> list[str]:
    """Returns the hit, and under each object those that pass it the most authority: `widths` at each depth.

    A share is of all that links bring to the object above. A star marks one that holds the query's words.
    """
    incoming: dict[str, dict[str, list[Edge]]] = {}  # by target, and then by source
    for edge in explanation.edges:
        incoming.setdefault(edge.target, {}).setdefault(edge.source, []).append(edge)

    def name(id: str) -> str:
        return safe(explanation.titles.get(id) or id) + (" ★" if id in explanation.sources else "")

    def branches(path: tuple[str, ...], trunk: str) -> Iterator[str]:
        if len(path) > len(widths):
            return
        sources = incoming.get(path[-1], {})
        flows = {source: sum(edge.flow or 0 for edge in edges) for source, edges in sources.items()}
        total = sum(flows.values()) or 1
        fresh = sorted((source for source in flows if source not in path), key=lambda source: -flows[source])
        shown = fresh[: widths[len(path) - 1]]
        rest = fresh[len(shown) :] if len(path) == 1 else []
        for source in shown:
            branch, below = ("└◀", "    ") if source == shown[-1] and not rest else ("├◀", "│   ")
            ways = ", ".join(
                safe(edge.type) + (" backward" if edge.backward else "") for edge in sources[source]
            )
            yield f"{trunk}{branch} {_percent(flows[source] / total)} {name(source)} ({ways})"
            yield from branches((*path, source), trunk + below)
        if rest:
            yield f"└◀ {_percent(sum(map(flows.__getitem__, rest)) / total)} from {len(rest):,} more"

    hit = explanation.hit
    return [title(hit) + (" ★" if hit.matched else ""), *branches((hit.id,), "")]


def share_bars(explanation: Explanation, width: int = 20) -> list[tuple[str, str]]:
    """Returns for each cause of a hit's score its percentage, with a bar of this width, and its name."""
    return [
        (f"{_percent(share)} {'━' * max(1, round(share * width)):<{width}}", safe(cause))
        for cause, share in explanation.shares.items()
    ]


def _percent(share: float) -> str:
    return f"{share:4.0%}" if share >= 0.01 else " <1%"
