"""Why one object ranks as it does: the parts of its score, and the authority that flows into it."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from deskrank.graph import explanation
from deskrank.graph.typed import is_forward
from deskrank.index.snapshot import Snapshot
from deskrank.rank.context import Flow, Ranking
from deskrank.rank.features import Table
from deskrank.rank.score import columns
from deskrank.results import Edge, Explanation, Hit

_NAMED_SOURCES = 3
_LEAST_SHARE = 0.01
_WORDS, _LINKS = "the words in its text", "links from other pages"
# By link type: from the source, to the source, and both.
_TIES = {
    "link": ("which links to it", "which it links to", "linked both ways"),
    "mention": ("which mentions it", "which it mentions", "each mentions the other"),
    "cites": ("which cites it", "which it cites", "each cites the other"),
    "template": ("whose menu links to it", "which is in its menu", "each is in the other's menu"),
    "tag": ("which has this tag", "its tag", "tagged both ways"),
    "author": ("which they wrote", "its author", "authors both ways"),
}


def subgraphs(snapshot: Snapshot, flow: Flow | None, targets: Sequence[int]) -> list[explanation.Explanation]:
    """With no flow, each is its target alone."""
    graph, nothing = snapshot.graph, np.empty(0, int)
    flow = flow or Flow(nothing, nothing, np.empty(0), np.zeros(2 * len(graph.relations)), 0.0)
    authority = np.zeros(graph.size)
    authority[flow.nodes] = flow.amounts
    return [
        explanation.explain(graph, flow.rates, flow.damping, authority, flow.base, target, radius=flow.radius)
        for target in targets
    ]


def explain(snapshot: Snapshot, ranking: Ranking, table: Table | None, ranker: str, hit: Hit) -> Explanation:
    """Explains a hit of the ranking, which is sorted. Only the default rankers have a table."""
    node = snapshot.node(hit.id)
    (subgraph,) = subgraphs(snapshot, ranking.flow, [node])
    objects = {found.node: found for found in snapshot.objects(subgraph.nodes)}
    arcs = (
        column.tolist() for column in (subgraph.sources, subgraph.targets, subgraph.kinds, subgraph.flows)
    )
    edges = tuple(
        Edge(
            source=objects[source].id,
            target=objects[target].id,
            type=snapshot.graph.relation(kind).link,
            flow=flow,
            backward=not is_forward(kind),
        )
        for source, target, kind, flow in zip(*arcs, strict=True)
    )
    titles = {found.id: found.title for found in objects.values()}
    flow, places = ranking.flow, np.flatnonzero(ranking.nodes == node)
    authority = float(flow.amounts[flow.nodes == node].sum()) if flow else 0.0
    incoming = [edge for edge in edges if edge.target == hit.id]
    linked = min(sum(edge.flow or 0 for edge in incoming) / (authority or 1e-30), 1)
    parts = _parts(table, node) if table else {_WORDS: hit.score * (1 - linked), _LINKS: hit.score * linked}
    parts = {cause: parts[cause] for cause in sorted(parts, key=lambda one: -parts[one]) if parts[cause]}
    gains = sum(part for part in parts.values() if part > 0)
    sentence = " ".join(
        [
            f"It ranks at number {places[0] + 1}."
            if len(places)
            else f"It is not among the first {len(ranking.nodes)} answers.",
            _content(hit),
            _sources(incoming, titles, authority) if flow else "This ranking uses no flow along links.",
            *(f"It loses {_share(-part / gains)}: {cause}." for cause, part in parts.items() if part < 0),
        ]
    )
    base = np.intersect1d(subgraph.nodes, flow.base).tolist() if flow else []
    return Explanation(
        hit=hit,
        ranker=ranker,
        sentence=sentence,
        edges=edges,
        titles=titles,
        sources=tuple(objects[n].id for n in base),
        shares={cause: part / gains for cause, part in parts.items() if part > 0},
        parts=parts,
    )


def _parts(table: Table, node: int) -> dict[str, float]:
    """Returns weight times value for each feature, under its label."""
    parts: dict[str, float] = defaultdict(float)
    for feature, label, values in columns(table, np.flatnonzero(table.nodes == node)):
        parts[label] += table.context.weights[feature] * float(values.sum())
    return parts


def _content(hit: Hit) -> str:
    under = (
        f" under “{hit.section.heading}”"
        if hit.section and hit.section.heading not in ("", hit.title)
        else ""
    )
    if hit.matched:
        words = _listed([f"“{word}”" for word in hit.matched])
        return f"It holds {words}, and its best place is{under}." if under else f"It holds {words}."
    if hit.by_meaning:
        return f"It holds none of the words, but a passage{under} is near them in meaning."
    return "It holds none of the words."


def _sources(incoming: list[Edge], titles: dict[str, str], authority: float) -> str:
    by_source: dict[str, list[Edge]] = defaultdict(list)
    for edge in incoming:
        by_source[edge.source].append(edge)
    received = {id: sum(edge.flow or 0 for edge in edges) for id, edges in by_source.items()}
    if not (total := sum(received.values())):
        return "No link passes it any authority."
    whole = max(authority, total)
    best = sorted(received, key=received.__getitem__, reverse=True)
    named = [id for id in best[:_NAMED_SOURCES] if received[id] / whole >= _LEAST_SHARE]
    if not named:
        return f"Links bring it {_share(total / whole)} of its authority, from {_objects(len(best))}."
    parts = [f"{_share(received[id] / whole)} from “{titles[id]}” ({_ties(by_source[id])})" for id in named]
    if rest := best[len(named) :]:
        parts.append(f"{_share(sum(map(received.__getitem__, rest)) / whole)} from {len(rest)} more")
    return f"Links bring it {_share(total / whole)} of its authority: {_listed(parts)}."


def _share(share: float) -> str:
    return f"{share:.0%}" if share >= _LEAST_SHARE else "under 1%"


def _objects(count: int) -> str:
    return "one source" if count == 1 else f"{count} sources"


def _ties(edges: list[Edge]) -> str:
    """How one source is tied to the object. Its strongest kind of link speaks for all."""
    link = edges[0].type
    ways = {edge.backward for edge in edges if edge.type == link}
    inward, outward, both = _TIES.get(link) or (f"{way}, as “{link}”" for way in _TIES["link"])
    return both if len(ways) == 2 else outward if True in ways else inward


def _listed(items: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(items[:-1]), items[-1]]))
