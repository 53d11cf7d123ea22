"""The branch-and-bound search of CI-Rank (Yu and Shi 2012, algorithm 1)."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from heapq import heappop, heappush, heappushpop
from itertools import count
from typing import TypeAlias

import numpy as np

from deskrank.arrays import IntArray, distinct
from deskrank.papers.trees.bidirectional import search_bidirectional
from deskrank.papers.trees.candidates import Candidate, Leaves, TreeQuery, has_distinct_keywords
from deskrank.papers.trees.links import UsableLinks
from deskrank.papers.trees.model import Deadline, Keyword, RootedTree
from deskrank.papers.trees.star_index import StarIndex

DIAMETER = 5  # D
SEEDS_PER_ANSWER = 4

# Candidates in falling order of their upper bounds. A hub's are made only as the search gets to them.
Branch: TypeAlias = Iterator[tuple[float, Candidate]]


class BranchAndBound:
    def __init__(self, links: UsableLinks, query: TreeQuery, k: int, deadline: Deadline) -> None:
        self._links, self._query, self._k, self._deadline = links, query, k, deadline
        self._queue: list[tuple[float, int, Candidate, Branch]] = []
        self._best: list[tuple[float, int, Candidate]] = []  # L_top-k, as a heap with the worst first
        self._order = count()
        self._by_root: defaultdict[int, dict[Leaves, list[Candidate]]] = defaultdict(dict)
        self._merged: set[frozenset[tuple[int, int]]] = set()
        self._answered: set[frozenset[frozenset[int]]] = set()

    def run(self, seeds: Iterable[RootedTree]) -> list[tuple[float, Candidate]]:
        """Returns the k best trees. The seeds give a first threshold, and an answer if time runs out."""
        for seed in seeds:
            if tree := self._candidate(seed):
                self._offer(tree)
        self._enqueue(self._singles())
        while self._queue and -self._queue[0][0] > self._threshold and not self._deadline.reached():
            *_, tree, branch = heappop(self._queue)
            self._enqueue(branch)
            # Any answer can be rooted at its centre, so no deeper candidate is needed.
            if 2 * tree.depth < self._query.diameter:
                self._enqueue(self._grown(tree))
            if tree.depth:
                self._merge(tree)
        self._queue.clear()  # its branches refer to this search, which would keep the query's arrays alive
        return [(score, tree) for score, _, tree in sorted(self._best, reverse=True)]

    @property
    def _threshold(self) -> float:
        return self._best[0][0] if len(self._best) == self._k else 0

    def _enqueue(self, branch: Branch) -> None:
        if head := next(branch, None):
            bound, tree = head
            self._offer(tree)
            heappush(self._queue, (-bound, next(self._order), tree, branch))

    def _candidate(self, answer: RootedTree) -> Candidate | None:
        """Returns the same tree, unless it is too wide or not reduced."""
        graph, query = self._links.graph, self._query
        below: dict[int, Candidate] = {}
        for arc in reversed(answer.arcs):
            parent, child = int(graph.offsets.searchsorted(arc, "right")) - 1, int(graph.targets[arc])
            grown = query.grow(below.get(child) or query.single(child), parent)
            tree = query.merge(below[parent], grown) if parent in below else grown
            if not tree or tree.depth > query.diameter:
                return None
            below[parent] = tree
        return below.get(answer.root) or query.single(answer.root)

    def _singles(self) -> Branch:
        nodes, bounds = self._query.bounds_of_singles()
        for at in np.argsort(-bounds, kind="stable"):
            yield float(bounds[at]), self._query.single(int(nodes[at]))

    def _grown(self, tree: Candidate) -> Branch:
        parents = distinct(self._links.leaving(np.array([tree.root]))[2])
        bounds = self._query.bounds_through(tree, parents)
        promising = np.flatnonzero(bounds > self._threshold)
        promising = promising[np.argsort(-bounds[promising], kind="stable")]
        parents, bounds = parents[promising], bounds[promising]
        for parent, bound in zip(parents, bounds, strict=True):
            if parent not in tree.nodes:
                yield float(bound), self._query.grow(tree, int(parent))

    def _merge(self, tree: Candidate) -> None:
        """Queues the tree's merges with the earlier candidates that have its root."""
        by_leaves = self._by_root[tree.root]
        for leaves, others in by_leaves.items():
            if has_distinct_keywords(tree.leaves + leaves):
                for other in others:
                    merged = self._query.merge(tree, other)
                    if merged and merged.edges not in self._merged and not self._deadline.reached():
                        self._merged.add(merged.edges)
                        self._enqueue(iter([(self._query.bound(merged), merged)]))
        by_leaves.setdefault(tree.leaves, []).append(tree)

    def _offer(self, tree: Candidate) -> None:
        score = self._query.score(tree)
        if score > self._threshold:
            unrooted = frozenset([tree.nodes, *map(frozenset, tree.edges)])
            if unrooted not in self._answered:
                self._answered.add(unrooted)
                keep = heappush if len(self._best) < self._k else heappushpop
                keep(self._best, (score, -next(self._order), tree))


def search_ci_rank(
    links: UsableLinks,
    index: StarIndex,
    lengths: IntArray,
    keywords: Sequence[Keyword],
    k: int,
    deadline: Deadline,
    diameter: int = DIAMETER,
) -> list[RootedTree]:
    query = TreeQuery(links, index, lengths, keywords, diameter, deadline)
    if deadline.was_reached:
        return []
    seeds = search_bidirectional(links, keywords, SEEDS_PER_ANSWER * k, deadline)
    best = BranchAndBound(links, query, k, deadline).run(seeds)
    return [RootedTree(tree.root, _arcs(links, tree), score) for score, tree in best]


def _arcs(links: UsableLinks, tree: Candidate) -> tuple[int, ...]:
    found, parents = [], [tree.root]
    for parent in parents:
        arcs, _, targets = links.leaving(np.array([parent]))
        children = sorted(child for above, child in tree.edges if above == parent)
        found += [int(arcs[targets == child][0]) for child in children]
        parents += children
    return tuple(found)
