"""Why one object ranks as it does."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from deskrank.index.snapshot import Snapshot
from deskrank.rank import explanation
from deskrank.results import Edge, Explanation, Hit
from deskrank.search.ranking import Flow, Ranking

_NAMED_SOURCES = 3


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


def explain(snapshot: Snapshot, ranking: Ranking, ranker: str, node: int, hit: Hit) -> Explanation:
    (subgraph,) = subgraphs(snapshot, ranking.flow, [node])
    objects = {found.node: found for found in snapshot.objects(subgraph.nodes, bodies=False)}
    arcs = (
        column.tolist() for column in (subgraph.sources, subgraph.targets, subgraph.kinds, subgraph.flows)
    )
    edges = tuple(
        Edge(
            source=objects[source].id,
            target=objects[target].id,
            type=snapshot.graph.relation(kind).link,
            flow=flow,
            backward=kind % 2 == 1,
        )
        for source, target, kind, flow in zip(*arcs, strict=True)
    )
    titles = {found.id: found.title for found in objects.values()}
    flow, places = ranking.flow, np.flatnonzero(ranking.nodes == node)
    authority = float(flow.amounts[flow.nodes == node].sum()) if flow else 0.0
    sentence = " ".join(
        [
            f"It ranks at number {places[0] + 1}."
            if len(places)
            else f"It is not among the first {len(ranking.nodes)} answers.",
            f"It holds {_listed([f'“{word}”' for word in hit.matched])}."
            if hit.matched
            else "It holds none of the words.",
            _sources([edge for edge in edges if edge.target == hit.id], titles, authority)
            if flow
            else "This ranking uses no flow of authority.",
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
    )


def _sources(incoming: list[Edge], titles: dict[str, str], authority: float) -> str:
    received: dict[str, float] = defaultdict(float)
    ways: dict[str, list[str]] = defaultdict(list)
    for edge in incoming:
        received[edge.source] += edge.flow or 0
        ways[edge.source].append(f"its own {edge.type}" if edge.backward else edge.type)
    if not (total := sum(received.values())):
        return "No link passes it any authority."
    whole = max(authority, total)
    best = sorted(received, key=received.__getitem__, reverse=True)
    parts = [
        f"{received[id] / whole:.0%} from “{titles[id]}” (by {_listed(ways[id])})"
        for id in best[:_NAMED_SOURCES]
    ]
    if rest := best[_NAMED_SOURCES:]:
        parts.append(f"{sum(map(received.__getitem__, rest)) / whole:.0%} from {len(rest)} more")
    return f"Links bring it {total / whole:.0%} of its authority: {_listed(parts)}."


def _listed(items: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(items[:-1]), items[-1]]))
