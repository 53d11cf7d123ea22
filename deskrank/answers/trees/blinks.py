"""Search with the bi-level index (He et al. 2007, algorithm 3), one distance at a time."""

from collections.abc import Sequence

import numpy as np

from deskrank.answers.trees.block_index import NO_PORTAL, BlockIndex
from deskrank.answers.trees.links import Links
from deskrank.answers.trees.model import Answer, Deadline, Keyword
from deskrank.answers.trees.roots import FAR, Roots, distinct, match_distances
from deskrank.arrays import BoolArray, IntArray


class Cluster:
    """The backward expansion from one keyword: Q_i, its queue of cursors on the index's lists."""

    def __init__(self, index: BlockIndex, keyword: Keyword) -> None:
        self._index, self._matches, self._starts = index, keyword.nodes, match_distances(keyword)
        self._visited = np.zeros(len(index.to_portal), bool)
        # Per cursor: its next run, the end of its list, and the distance of that run from the keyword.
        self._runs = self._ends = self._peeks = np.empty(0, np.int32)
        self.local = index.node_keyword_map(self._matches, self._starts)
        self.explored = 0
        self.peek = int(self._starts.min())
        self.first_pruned = FAR

    @property
    def floor(self) -> int:
        """Every node nearer than this has been visited, by its shortest path."""
        return min(self.peek, self.first_pruned)

    def next(self) -> tuple[IntArray, BoolArray]:
        """Visit the new nodes at distance `peek`. The mask tells those from which lists lead further."""
        due = np.flatnonzero(self._peeks == self.peek)
        runs = self._runs[due]
        matches = self._matches[self._starts == self.peek]
        nodes = np.concatenate([matches, self._index.read(runs)])
        nodes = distinct(nodes[~self._visited[nodes]])
        self._visited[nodes] = True
        self.explored += len(nodes)

        more = runs + 1 < self._ends[due]
        self._peeks[due] = FAR
        due, runs = due[more], runs[more]
        self._runs[due] += 1
        self._peeks[due] = self.peek + self._index.distances[runs + 1].astype(np.int32) - self._index.distances[runs]
        leads = self._index.to_portal[nodes] == 0
        if len(matches):
            leads |= np.isin(nodes, matches)
        return nodes, leads

    def cross(self, nodes: IntArray) -> None:
        """Open a cursor on the list of each of these nodes, all at distance `peek`, and move `peek` on."""
        runs, ends = self._index.first_runs[nodes], self._index.first_runs[nodes + 1]
        runs, ends = runs[runs < ends], ends[runs < ends]
        if len(runs):
            self._runs = np.concatenate([self._runs, runs])
            self._ends = np.concatenate([self._ends, ends])
            self._peeks = np.concatenate([self._peeks, self._index.distances[runs] + np.int32(self.peek)])
        if self.peek >= self._starts.max(initial=0):
            self._matches = self._starts = self._starts[:0]
        self.peek = int(min(self._peeks.min(initial=FAR), self._starts[self._starts > self.peek].min(initial=FAR)))


class Search:
    def __init__(self, links: Links, index: BlockIndex, keywords: Sequence[Keyword], k: int) -> None:
        self.roots = Roots(links, len(keywords), k)
        self._index = index
        self._clusters = [Cluster(index, keyword) for keyword in keywords]
        self._seen = np.zeros(links.graph.size, bool)
        self._pending = np.empty(0, np.intp)  # R − A, less the nodes that have been pruned

    def pick_keyword(self) -> int | None:
        """Cost-balanced expansion (§3), among the clusters that could still change the answers."""
        useful = np.array([cluster.peek < self.roots.threshold for cluster in self._clusters])
        if sum(cluster.peek for cluster in self._clusters) >= self.roots.threshold:
            useful &= self._awaited()
        return min(np.flatnonzero(useful).tolist(), key=lambda at: self._clusters[at].explored, default=None)

    def expand(self, at: int) -> None:
        cluster = self._clusters[at]
        nodes, leads = cluster.next()
        kept = self._may_serve(at, nodes)
        if not kept.all():
            cluster.first_pruned = cluster.floor
        nodes, leads = nodes[kept], leads[kept]
        self.roots.distances[at, nodes] = cluster.peek
        cluster.cross(nodes[leads])
        new = nodes[~self._seen[nodes]]
        self._seen[new] = True
        self._pending = np.concatenate([self._pending, new])
        self.roots.offer(nodes)

    def expand_forward(self) -> None:
        """Lines 26 and 27: a keyword that is nearer than any portal is at its true distance."""
        for distances, cluster in zip(self.roots.distances, self._clusters, strict=True):
            exact = np.flatnonzero(cluster.local < self._index.to_portal)
            distances[exact] = cluster.local[exact]

    def _awaited(self) -> BoolArray:
        """Prune the pending roots by sumLBDist (§6), and tell which keywords the rest still lack."""
        known = self.roots.distances.take(self._pending, axis=1)
        lacking = known == FAR
        bounds = np.zeros(len(self._pending), np.int64)
        for distances, lacks, cluster in zip(known, lacking, self._clusters, strict=True):
            from_index = cluster.local[self._pending]
            from_index[from_index == NO_PORTAL] = FAR
            bounds += np.where(lacks, np.maximum(from_index, cluster.peek), distances)
        alive = np.flatnonzero((bounds < self.roots.threshold) & lacking.any(axis=0))
        self._pending = self._pending[alive]
        awaited: BoolArray = np.asarray(lacking.take(alive, axis=1).any(axis=1))
        return awaited

    def _may_serve(self, at: int, nodes: IntArray) -> BoolArray:
        """Whether each node could lie on the path from a top root to this keyword.

        This bound is not the paper's. Links are equally long both ways, so such a node's distances to
        this keyword and to any other sum to no more than the root's do.
        """
        slack = self.roots.threshold - self._clusters[at].peek
        kept = np.ones(len(nodes), bool)
        for other, cluster in enumerate(self._clusters):
            if other != at and cluster.floor >= slack:
                kept &= self.roots.distances[other, nodes] < slack
        return kept


def search_blinks(
    links: Links, index: BlockIndex, keywords: Sequence[Keyword], k: int, deadline: Deadline
) -> list[Answer]:
    if links.forbidden is not None:
        # The stored lists may run through a forbidden node. If every node is a portal, none runs through any.
        index = BlockIndex.between(links, np.ones(links.graph.size, bool))
    search = Search(links, index, keywords, k)
    search.expand_forward()
    while (at := search.pick_keyword()) is not None and not deadline.reached():
        search.expand(at)
    return search.roots.answers()
