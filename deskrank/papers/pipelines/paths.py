"""HardPath: the objects that lie on a match of a path (Varadarajan 2009, §5.3.3).

Matches can be exponentially many, so none is listed. Each step has a set of candidates, and sweeps of
semi-joins along the path drop those that lack a partner in the step beside them.
"""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from deskrank.arrays import BoolArray, IntArray, distinct
from deskrank.graph.typed import Graph
from deskrank.papers.pipelines.algebra import Step
from deskrank.papers.pipelines.subgraph import mask_of


class PathMatch(NamedTuple):
    layers: list[IntArray]  # per step, the nodes that stand there in some match
    nodes: IntArray  # every node on a match, with those that `//` passes through
    marked: IntArray  # the nodes of the `$…$` steps, or all of them if the path has none


def followed_kinds(graph: Graph, rightward: bool) -> BoolArray:
    """Returns a mask of the kinds that lead to a path's next step, or else back to its previous one."""
    mixed = np.repeat(np.array([each.source != each.target for each in graph.relations], bool), 2)
    forward = np.arange(len(mixed)) % 2 == 0
    followed: BoolArray = mixed | (forward == rightward)
    return followed


def match_path(
    graph: Graph, remaining: IntArray, steps: Sequence[Step], candidates: Sequence[IntArray], start: int
) -> PathMatch:
    """Matches a path within the `remaining` nodes. `start`, the step to work from, affects only speed."""
    walker = _Walker(graph, remaining)
    layers = list(candidates)
    for here, there in _sweeps(len(steps), start):
        join = walker.reached if steps[max(here, there)].distant else walker.adjacent
        layers[there] = join(layers[here], layers[there], there > here)
    passed = [walker.between(layers[at - 1], layers[at]) for at, step in enumerate(steps) if step.distant]
    nodes = np.flatnonzero(mask_of(graph.size, *layers, *passed))
    marked = [layer for step, layer in zip(steps, layers, strict=True) if step.marked]
    return PathMatch(layers, nodes, distinct(np.concatenate(marked)) if marked else nodes)


def _sweeps(length: int, start: int) -> list[tuple[int, int]]:
    """Orders the semi-joins: out to the last step, back to the first, and out again if any were missed."""
    rightward = list(pairwise(range(length)))
    leftward = [(there, here) for here, there in reversed(rightward)]
    return rightward[start:] + leftward + (rightward if start else [])


class _Walker:
    def __init__(self, graph: Graph, remaining: IntArray) -> None:
        self._graph = graph
        self._remaining = remaining
        self._kinds = {rightward: followed_kinds(graph, rightward) for rightward in (True, False)}

    def adjacent(self, origins: IntArray, candidates: IntArray, rightward: bool) -> IntArray:
        """Returns the candidates one link from an origin. It reads the side with fewer arcs."""
        graph = self._graph
        if graph.degrees[origins].sum() <= graph.degrees[candidates].sum():
            return candidates[mask_of(graph.size, self._heads(origins, rightward))[candidates]]
        arcs, owners = graph.arcs_from(candidates)
        joined = self._kinds[not rightward][graph.kinds[arcs]]
        joined &= mask_of(graph.size, origins)[graph.targets[arcs]]
        return candidates[mask_of(len(candidates), owners[joined])]

    def reached(self, origins: IntArray, candidates: IntArray, rightward: bool) -> IntArray:
        """Returns the candidates one link or more from an origin."""
        return candidates[self._closure(origins, rightward)[candidates]]

    def between(self, origins: IntArray, ends: IntArray) -> IntArray:
        return np.flatnonzero(self._closure(origins, True) & self._closure(ends, False))

    def _closure(self, origins: IntArray, rightward: bool) -> BoolArray:
        remaining = mask_of(self._graph.size, self._remaining)
        unseen = remaining.copy()
        frontier = origins
        while len(frontier):
            heads = self._heads(frontier, rightward)
            frontier = distinct(heads[unseen[heads]])
            unseen[frontier] = False
        return remaining & ~unseen

    def _heads(self, nodes: IntArray, rightward: bool) -> IntArray:
        arcs, _ = self._graph.arcs_from(nodes)
        return self._graph.targets[arcs[self._kinds[rightward][self._graph.kinds[arcs]]]]
