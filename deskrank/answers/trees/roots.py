"""Distinct-root answers (He et al. 2007, §2), as BLINKS and bidirectional search both collect them."""

from collections.abc import Iterable, Sequence

import numpy as np

from deskrank.answers.trees.links import Links
from deskrank.answers.trees.model import Answer, Keyword
from deskrank.arrays import IntArray
from deskrank.graph.typed import Graph

FAR = 2**30  # no path is known
WEAKEST_MATCH = 4  # the distance from a keyword to its worst match, about one link


def match_distances(keyword: Keyword) -> IntArray:
    """How far each of its nodes is from a keyword (§7). Whole numbers keep every sum exact."""
    return np.rint(WEAKEST_MATCH * keyword.weakness).astype(np.int32)


def distinct(nodes: IntArray) -> IntArray:
    """Sorted and without repeats. Several times faster than `np.unique`, which hashes."""
    nodes = np.sort(nodes)
    return nodes[np.diff(nodes, prepend=-1) != 0]


def join_paths(graph: Graph, root: int, paths: Iterable[Sequence[int]]) -> tuple[int, ...]:
    """The arcs of a tree that reaches the end of each path from the root. Paths may meet again."""
    reached, arcs = {root}, list[int]()
    for path in paths:
        targets = graph.targets[list(path)].tolist()
        new = max((at + 1 for at, target in enumerate(targets) if target in reached), default=0)
        reached.update(targets[new:])
        arcs += path[new:]
    return tuple(arcs)


class Roots:
    """The known distances from nodes to keywords, and the k roots with the least sum of them."""

    def __init__(self, links: Links, keywords: int, k: int) -> None:
        self.distances = np.full((keywords, links.graph.size), FAR, np.int32)
        self.threshold = FAR  # τ_prune: a root must be below it to be one of the k
        self._links, self._k = links, k
        self._best: IntArray = np.empty(0, np.intp)

    def offer(self, nodes: IntArray) -> None:
        """Consider these distinct nodes, whose distances have changed."""
        nodes = nodes[self._sums(nodes) < self.threshold]
        if len(nodes):
            nodes = np.concatenate([self._best, nodes[~np.isin(nodes, self._best)]])
            self._best = nodes[np.argsort(self._sums(nodes), kind="stable")[: self._k]]
            if len(self._best) == self._k:
                self.threshold = int(self._sums(self._best)[-1])

    def answers(self) -> list[Answer]:
        return [
            Answer(
                root,
                join_paths(self._links.graph, root, (self._path(root, row) for row in self.distances)),
                1 / (1 + total),
            )
            for root, total in zip(self._best.tolist(), self._sums(self._best).tolist(), strict=True)
        ]

    def _sums(self, nodes: IntArray) -> IntArray:
        sums: IntArray = self.distances.take(nodes, axis=1).sum(axis=0, dtype=np.int64)
        return sums

    def _path(self, node: int, distances: IntArray) -> list[int]:
        """Follow the distances down to a match, which spares the index the paper's `first` and `knode`."""
        path: list[int] = []
        while True:
            arcs, _, targets = self._links.leaving(np.array([node]))
            through = distances[targets] + self._links.tolls[targets] + self._links.tolls[node]
            if not len(arcs) or through.min() > distances[node]:
                return path
            path.append(int(arcs[through.argmin()]))
            node = int(targets[through.argmin()])
