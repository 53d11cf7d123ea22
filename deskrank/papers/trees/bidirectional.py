"""Bidirectional search, the baseline of BLINKS (He et al. 2007, §3). It uses no index.

Activation spreads from the keywords, and the most active nodes are expanded first, in batches. A link
is usable both ways, so one expansion goes backward (a node hands its distances to its neighbours) and
forward (it takes theirs).
"""

from collections.abc import Sequence

import numpy as np

from deskrank.arrays import IntArray, distinct
from deskrank.papers.trees.links import UsableLinks
from deskrank.papers.trees.model import Deadline, Keyword, RootedTree
from deskrank.papers.trees.roots import UNREACHED, Roots, match_distances

ATTENUATION = 0.5  # the part of its activation that a node spreads
BATCH_DIVISOR = 4  # a batch is this fraction of the frontier
MIN_BATCH = 32


class BidirectionalSearch:
    def __init__(self, links: UsableLinks, keywords: Sequence[Keyword], k: int) -> None:
        self.roots = Roots(links, len(keywords), k)
        self._links = links
        self._activations = np.zeros(self.roots.distances.shape, np.float32)
        for at, keyword in enumerate(keywords):
            self.roots.distances[at, keyword.nodes] = match_distances(keyword)
            self._activations[at, keyword.nodes] = 1 / len(keyword.nodes)
        self._frontier = distinct(np.concatenate([keyword.nodes for keyword in keywords]))
        self._seen = np.zeros(links.graph.size, bool)
        self._seen[self._frontier] = True
        self._expanded = np.zeros(links.graph.size, bool)
        self.roots.offer(self._frontier)

    def is_done(self) -> bool:
        """Returns whether no root can beat the threshold. Any unknown path must cross the frontier."""
        distances = self.roots.distances.take(self._frontier, axis=1)
        beyond = distances + self._links.node_weights[self._frontier] + 1
        self._frontier = self._frontier[beyond.min(axis=0) < self.roots.threshold]
        lower_bounds = beyond.min(axis=1, initial=UNREACHED)[:, np.newaxis]
        if lower_bounds.sum(dtype=np.int64) < self.roots.threshold:
            return False
        known = self.roots.distances.take(np.flatnonzero(self._seen), axis=1)
        promising = np.minimum(known, lower_bounds).sum(axis=0, dtype=np.int64) < self.roots.threshold
        return not len(self._frontier) or not (promising & (known > lower_bounds).any(axis=0)).any()

    def expand(self) -> None:
        activation = self._activations.take(self._frontier, axis=1).sum(axis=0)
        count = min(max(len(activation) // BATCH_DIVISOR, MIN_BATCH), len(activation))
        order = np.argpartition(-activation, count - 1)
        batch, self._frontier = np.sort(self._frontier[order[:count]]), self._frontier[order[count:]]
        self._expanded[batch] = True

        _, owners, targets = self._links.leaving(batch)
        sources = batch[owners]
        lengths = self._links.node_weights[sources] + self._links.node_weights[targets]
        shares = (ATTENUATION / lengths / np.bincount(owners, 1 / lengths)[owners]).astype(np.float32)
        changed = [batch]
        for distances, activations in zip(self.roots.distances, self._activations, strict=True):
            np.maximum.at(activations, targets, activations[sources] * shares)
            self._relax(distances, targets, sources, lengths)
            changed += self._attach(distances, self._relax(distances, sources, targets, lengths))
        nodes = distinct(np.concatenate(changed))
        self._seen[nodes] = True
        self._frontier = distinct(np.concatenate([self._frontier, nodes[~self._expanded[nodes]]]))
        self.roots.offer(nodes)

    def _attach(self, distances: IntArray, nearer: IntArray) -> list[IntArray]:
        """Passes shorter distances on through expanded nodes, and returns all that changed."""
        changed = [nearer]
        while len(again := nearer[self._expanded[nearer]]):
            _, owners, targets = self._links.leaving(again)
            sources = again[owners]
            nearer = self._relax(
                distances,
                sources,
                targets,
                self._links.node_weights[sources] + self._links.node_weights[targets],
            )
            changed.append(nearer)
        return changed

    def _relax(
        self, distances: IntArray, sources: IntArray, targets: IntArray, lengths: IntArray
    ) -> IntArray:
        offers = distances[sources] + lengths
        better = np.flatnonzero((offers < distances[targets]) & (offers < self.roots.threshold))
        np.minimum.at(distances, targets[better], offers[better])
        return distinct(targets[better])


def search_bidirectional(
    links: UsableLinks, keywords: Sequence[Keyword], k: int, deadline: Deadline
) -> list[RootedTree]:
    search = BidirectionalSearch(links, keywords, k)
    while not search.is_done() and not deadline.reached():
        search.expand()
    return search.roots.answers()
