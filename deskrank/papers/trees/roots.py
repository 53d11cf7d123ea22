"""Distinct-root answers (He et al. 2007, §2), as BLINKS and bidirectional search both collect them."""

from collections.abc import Iterator
from functools import cache, partial

import numpy as np

from deskrank.arrays import IntArray, distinct
from deskrank.papers.trees.links import UsableLinks
from deskrank.papers.trees.model import Keyword, RootedTree

UNREACHED = 2**30  # no path is known
WORST_MATCH_DISTANCE = 4  # the distance from a keyword to its worst match, about one link


def match_distances(keyword: Keyword) -> IntArray:
    """Returns how far each of its nodes is from a keyword (§7). Whole numbers keep every sum exact."""
    return np.rint(WORST_MATCH_DISTANCE * keyword.score_gap).astype(np.int32)


class Roots:
    """The known distances from nodes to keywords, and the k roots with the least sum of them."""

    def __init__(self, links: UsableLinks, keywords: int, k: int) -> None:
        self.distances = np.full((keywords, links.graph.size), UNREACHED, np.int32)
        self.threshold = UNREACHED  # τ_prune: a root must be below it to be one of the k
        self._links, self._k = links, k
        self._best: IntArray = np.empty(0, np.intp)
        self._steps = cache(partial(_steps, links))

    def offer(self, nodes: IntArray) -> None:
        """Considers these nodes, whose distances have changed."""
        for distances in self.distances:
            nodes = nodes[distances[nodes] < self.threshold]
        nodes = nodes[self._sums(nodes) < self.threshold]
        if len(nodes):
            # On a tie the earlier root stays, because the paths of a later one may have been pruned.
            nodes = np.concatenate([self._best, distinct(nodes[~np.isin(nodes, self._best, kind="sort")])])
            self._best = nodes[np.argsort(self._sums(nodes), kind="stable")[: self._k]]
            if len(self._best) == self._k:
                self.threshold = int(self._sums(self._best)[-1])

    def answers(self) -> list[RootedTree]:
        best = zip(self._best.tolist(), self._sums(self._best).tolist(), strict=True)
        return [RootedTree(root, self._tree(root), 1 / (1 + total)) for root, total in best]

    def _sums(self, nodes: IntArray) -> IntArray:
        sums: IntArray = self.distances.take(nodes, axis=1).sum(axis=0, dtype=np.int64)
        return sums

    def _tree(self, root: int) -> tuple[int, ...]:
        """Returns the arcs that lead to each match. Where paths part and meet again, the first is kept."""
        arcs: dict[int, int] = {}  # by target
        for distances in self.distances:
            path = list(self._path(root, distances))
            new = max((at + 1 for at, (target, _) in enumerate(path) if target in arcs), default=0)
            arcs.update(path[new:])
        return tuple(arcs.values())

    def _path(self, node: int, distances: IntArray) -> Iterator[tuple[int, int]]:
        """Follows the distances down to a match, which spares the index the paper's `first` and `knode`."""
        while True:
            arcs, targets, lengths = self._steps(node)
            through = distances[targets] + lengths
            if not len(arcs) or through[nearest := through.argmin()] > distances[node]:
                return
            node = int(targets[nearest])
            yield node, int(arcs[nearest])


def _steps(links: UsableLinks, node: int) -> tuple[IntArray, IntArray, IntArray]:
    """Returns a node's arcs, their targets and their lengths."""
    arcs, _, targets = links.leaving(np.array([node]))
    return arcs, targets, links.node_weights[targets] + links.node_weights[node]
