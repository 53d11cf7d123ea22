"""The explaining subgraph: by which links authority reached one result (Varadarajan 2009, §5.2.1)."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from deskrank.arrays import BoolArray, FloatArray, IntArray, top_k
from deskrank.graph.typed import Graph, twin_kind

_TOLERANCE = 1e-9
_MAX_PASSES = 1000  # eq. 15 has no damping, so a cycle that barely leaks converges slowly


@dataclass(frozen=True, eq=False)
class Explanation:
    """Arcs in the direction of the flow, strongest first. None leaves the target."""

    target: int
    sources: IntArray  # per arc
    targets: IntArray  # per arc
    kinds: IntArray  # per arc; an odd kind runs against its link
    flows: FloatArray  # per arc: the authority that crosses it and goes on to reach the target
    nodes: IntArray  # ascending, the target included
    distances: IntArray  # per node: arcs from it to the target


class _Arcs(NamedTuple):
    sources: IntArray
    targets: IntArray
    kinds: IntArray
    alphas: FloatArray  # eq. 2


def explain(
    graph: Graph,
    rates: FloatArray,
    damping: float,
    authority: FloatArray,
    base: IntArray,
    target: int,
    *,
    radius: int = 3,
    width: int = 100,
) -> Explanation:
    """Builds the subgraph (figure 21) from the `width` strongest arcs at each of `radius` steps back.

    `base` lists the base set's nodes. Arcs further out stay only on a path from one of them, but an arc
    into the target stays even if the path that feeds it was cut, since it is part of the target's score.
    """
    arcs, distance = _trace_back(graph, rates, authority, target, radius, width)
    nodes = np.array(sorted(distance))
    tails, heads = np.searchsorted(nodes, arcs.sources), np.searchsorted(nodes, arcs.targets)
    seeds = np.isin(nodes, base)
    if target in base:  # its own authority can come back to it, by arcs that the subgraph leaves out
        leaving, _ = graph.arcs_from(np.array([target]))
        seeds |= np.isin(nodes, graph.targets[leaving[rates[graph.kinds[leaving]] > 0]])
    kept = _reachable(tails, heads, seeds)[tails] | (arcs.targets == target)
    sources, targets, kinds, alphas = (column[kept] for column in arcs)
    factors = _reduction_factors(tails[kept], heads[kept], arcs.alphas[kept], nodes == target)
    flows = factors[heads[kept]] * damping * alphas * authority[sources]  # eq. 10 and 12
    order = np.argsort(-flows, kind="stable")
    members = np.array(sorted({target, *sources.tolist()}))
    distances = np.array([distance[node] for node in members.tolist()])
    return Explanation(target, sources[order], targets[order], kinds[order], flows[order], members, distances)


def _trace_back(
    graph: Graph, rates: FloatArray, authority: FloatArray, target: int, radius: int, width: int
) -> tuple[_Arcs, dict[int, int]]:
    """Searches breadth first against the flow, and returns the arcs and each node's distance."""
    distance = {target: 0}
    frontier = {target: 1.0}  # per node, the part of its authority known so far to reach the target
    layers = []
    for step in range(1, max(radius, 1) + 1):
        layer = _strongest_into(graph, rates, authority, target, frontier, width)
        layers.append(layer)
        found: dict[int, float] = {}
        for source, head, _, alpha in zip(*(column.tolist() for column in layer), strict=True):
            if distance.setdefault(source, step) == step:
                found[source] = found.get(source, 0.0) + alpha * frontier[head]
        frontier = found
    return _Arcs(*map(np.concatenate, zip(*layers, strict=True))), distance


def _strongest_into(
    graph: Graph,
    rates: FloatArray,
    authority: FloatArray,
    target: int,
    frontier: dict[int, float],
    width: int,
) -> _Arcs:
    """Returns the `width` arcs into the frontier that carry the most authority on to the target."""
    heads, onward = np.fromiter(frontier, int), np.fromiter(frontier.values(), float)
    twins, owners = graph.arcs_from(heads)  # each arc into a node has a twin that leaves it
    sources, kinds = graph.targets[twins], twin_kind(graph.kinds[twins])
    upper_bounds = authority[sources] * rates[kinds] * onward[owners]
    live = np.flatnonzero((upper_bounds > 0) & (sources != target))
    if len(live) > width:
        # A share is at least 1 / degree, which rules out most of a hub's arcs before any is looked up.
        lower_bounds = upper_bounds[live] / (graph.offsets[sources[live] + 1] - graph.offsets[sources[live]])
        live = live[upper_bounds[live] >= np.partition(lower_bounds, -width)[-width]]
    shares = graph.shares_of(sources[live], kinds[live])
    best = top_k(upper_bounds[live] * shares, width)
    kept = live[best]
    return _Arcs(sources[kept], heads[owners[kept]], kinds[kept], rates[kinds[kept]] * shares[best])


def _reachable(tails: IntArray, heads: IntArray, seeds: BoolArray) -> BoolArray:
    reached = seeds.copy()
    while (crossing := reached[tails] & ~reached[heads]).any():
        reached[heads[crossing]] = True
    return reached


def _reduction_factors(
    tails: IntArray, heads: IntArray, alphas: FloatArray, is_target: BoolArray
) -> FloatArray:
    """Returns h of eq. 15: the part of what enters each node that goes on to the target."""
    factors: FloatArray = is_target.astype(float)
    for _ in range(_MAX_PASSES):
        previous = factors
        factors = np.bincount(tails, factors[heads] * alphas, len(factors)).astype(float) + is_target
        if (factors - previous <= _TOLERANCE * factors).all():
            break
    return factors
