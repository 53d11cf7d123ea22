"""Search with the bi-level index (He et al. 2007, algorithm 3), with the batch expansion of §7.

A batch is the whole lists of the nearest portals. So a distance is only known to be the shortest once
its cluster has passed it, and a portal that comes nearer is crossed again.
"""

from collections.abc import Sequence

import numpy as np

from deskrank.arrays import BoolArray, IntArray, distinct
from deskrank.papers.trees.block_index import NO_PORTAL, BlockIndex
from deskrank.papers.trees.links import UsableLinks
from deskrank.papers.trees.model import Deadline, Keyword, RootedTree
from deskrank.papers.trees.roots import UNREACHED, Roots, match_distances

BATCH_WIDTH = 3  # a batch is the portals within this distance of the nearest


class Cluster:
    """The backward expansion from one keyword."""

    def __init__(self, index: BlockIndex, distances: IntArray) -> None:
        self._index = index
        self.distances = distances
        self.queue: IntArray = np.empty(0, np.intp)  # Q_i: the portals that are not crossed yet
        self.peeks: IntArray = np.empty(0, np.int32)  # per portal: the distance of the first node on its list
        self.peek = UNREACHED
        self.explored = 0
        self._least_pruned = UNREACHED

    @property
    def lower_bound(self) -> int:
        """Returns the least distance of any node that is not yet known to be nearer."""
        return min(self.peek, self._least_pruned)

    def start(self, keyword: Keyword) -> IntArray:
        """Reads the keyword-node lists, and returns the nodes reached."""
        self.distances[keyword.nodes] = match_distances(keyword)
        self._enqueue(keyword.nodes)
        inside = keyword.nodes[self._index.to_portal[keyword.nodes] > 0]
        return np.concatenate([keyword.nodes, self.cross(inside, UNREACHED)])

    def pop(self) -> IntArray:
        """Returns the next batch, in the order of equi-distance expansion (theorem 1)."""
        due = self.peeks <= self.peek + BATCH_WIDTH
        batch, peeks = self.queue[due], self.peeks[due]
        self.queue, self.peeks = self.queue[~due], self.peeks[~due]
        return distinct(batch[peeks == self._peeks_of(batch)])  # the others were queued again, nearer

    def prune(self, kept: BoolArray) -> None:
        self._least_pruned = int(self.peeks[~kept].min(initial=self._least_pruned))
        self.queue, self.peeks = self.queue[kept], self.peeks[kept]
        self.peek = int(self.peeks.min(initial=UNREACHED))

    def cross(self, owners: IntArray, threshold: int) -> IntArray:
        """Reads the lists of these nodes, and returns the nodes that came nearer."""
        nodes, offers = self._index.read(owners, self.distances[owners])
        self.explored += len(nodes)
        better = (offers < np.minimum(self.distances[nodes], threshold)).nonzero()[0]
        nodes = nodes[better]
        np.minimum.at(self.distances, nodes, offers[better])
        self._enqueue(nodes)
        return nodes

    def _enqueue(self, nodes: IntArray) -> None:
        portals = nodes[self._index.to_portal[nodes] == 0]
        self.queue = np.concatenate([self.queue, portals])
        self.peeks = np.concatenate([self.peeks, self._peeks_of(portals)])
        self.peek = int(self.peeks.min(initial=UNREACHED))

    def _peeks_of(self, portals: IntArray) -> IntArray:
        return self.distances[portals] + self._index.to_nearest[portals]


class BlinksSearch:
    def __init__(self, links: UsableLinks, index: BlockIndex, keywords: Sequence[Keyword], k: int) -> None:
        self.roots = Roots(links, len(keywords), k)
        self._index = index
        self._clusters = [Cluster(index, distances) for distances in self.roots.distances]
        self._seen = np.zeros(links.graph.size, bool)
        self._pending: list[IntArray] = []  # R, less the nodes that are pruned or whose distances are final
        for cluster, keyword in zip(self._clusters, keywords, strict=True):
            self._visit(cluster.start(keyword))

    def pick_keyword(self) -> Cluster | None:
        """Picks by cost-balanced expansion (§3), among the clusters that could still change the answers."""
        useful = [cluster for cluster in self._clusters if cluster.peek < self.roots.threshold]
        if useful and sum(cluster.peek for cluster in self._clusters) >= self.roots.threshold:
            awaited = self._awaited()
            useful = [cluster for cluster in useful if cluster in awaited]
        return min(useful, key=lambda cluster: cluster.explored, default=None)

    def expand(self, cluster: Cluster) -> None:
        if self.roots.threshold < UNREACHED:
            cluster.prune(self._may_serve(cluster))
        if len(cluster.queue):
            self._visit(cluster.cross(cluster.pop(), self.roots.threshold))

    def _visit(self, nodes: IntArray) -> None:
        self._pending.append(nodes[~self._seen[nodes]])
        self._seen[self._pending[-1]] = True
        self.roots.offer(nodes)

    def _awaited(self) -> list[Cluster]:
        """Prunes the pending nodes by sumLBDist (§6), and returns the clusters that the rest wait for."""
        nodes = np.concatenate(self._pending)
        # A distance that is no more than D_NP is final, which is the forward expansion of lines 26 and 27.
        to_portal = self._index.to_portal[nodes].astype(np.int32)
        to_portal[to_portal == NO_PORTAL] = UNREACHED
        peeks = np.array([[cluster.peek] for cluster in self._clusters], np.int32)
        lower_bounds = np.maximum(to_portal, peeks)
        known = self.roots.distances.take(nodes, axis=1)
        waiting = known > lower_bounds
        bounds = np.minimum(known, lower_bounds).sum(axis=0, dtype=np.int64)
        alive = ((bounds < self.roots.threshold) & waiting.any(axis=0)).nonzero()[0]
        self._pending = [nodes[alive]]
        return [cluster for cluster, waits in zip(self._clusters, waiting, strict=True) if waits[alive].any()]

    def _may_serve(self, cluster: Cluster) -> BoolArray:
        """Returns whether each portal in the queue could lie on the path from a top root to the keyword.

        This bound is not the paper's. Links are equally long both ways, so such a portal's distances to
        this keyword and to any other sum to no more than the root's do.
        """
        slack = self.roots.threshold - cluster.distances[cluster.queue]
        kept = cluster.peeks < self.roots.threshold
        for other in self._clusters:
            if other is not cluster:
                kept &= np.minimum(other.distances[cluster.queue], other.lower_bound) < slack
        return kept


def search_blinks(
    links: UsableLinks, index: BlockIndex, keywords: Sequence[Keyword], k: int, deadline: Deadline
) -> list[RootedTree]:
    if links.forbidden is not None:
        # The stored lists may run through a forbidden node. If every node is a portal, none runs through any.
        index = BlockIndex.between(links, np.ones(links.graph.size, bool))
    search = BlinksSearch(links, index, keywords, k)
    while (cluster := search.pick_keyword()) and not deadline.reached():
        search.expand(cluster)
    return search.roots.answers()
