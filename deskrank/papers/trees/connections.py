"""The default ranker: the likeliest objects for the query's names, joined by the most specific links.

A tree's cost is in nats. It sums what its names cost, what its links cost, and what the words that it
leaves out cost. Each name spreads through the graph, each node takes the cheapest segmentation of the query
by the names that reach it, and the trees of the best such roots are then costed exactly.
"""

from collections import defaultdict
from collections.abc import Sequence
from functools import cache
from math import log
from typing import NamedTuple

import numpy as np

from deskrank.arrays import BoolArray, FloatArray, top_k
from deskrank.graph.typed import twin_kind
from deskrank.papers.trees.links import UsableLinks
from deskrank.papers.trees.model import Deadline, Keyword, Network, RootedTree
from deskrank.papers.trees.names import NAME_COST, Name, find_names
from deskrank.papers.trees.shortest_paths import LINK_COST, ShortestPaths, shortest_paths

MISSED_WORD_COST = 1000.0  # more than any path, so that a word which can be connected is
MISSED_STOP_WORD_COST = 2.0
MISSED_TITLE_WORD_COST = 7.0  # in a title made of stop words, such as "The Who", times its length
GLOBAL_RANK_WEIGHT = 0.5  # the weight of −log global rank
ARCS_PER_NAME, ARCS_PER_QUERY = 100_000, 1_000_000  # in the first try
ROOTS_PER_ANSWER = 15
MAX_OVERLAP = 0.75  # the Jaccard similarity of two trees' nodes


class Segmentations:
    """For every node, the cheapest way to cut the query into names that reach it, and missed words.

    A node's own name is favoured, so that each segmentation of an ambiguous query has a root that takes it.
    """

    def __init__(self, size: int, paths_by_name: Sequence[ShortestPaths], miss_costs: FloatArray) -> None:
        self._paths_by_name, self._miss_costs = paths_by_name, miss_costs
        reached = np.zeros(size, bool)
        for paths in paths_by_name:
            reached[paths.nodes] = True
        self.nodes = np.flatnonzero(reached)
        places = np.cumsum(reached) - 1
        # Row j covers the first j words. A choice is the name that ends there, or -1 for a missed word.
        costs = np.zeros((len(miss_costs) + 1, len(self.nodes)), np.float32)
        self._choices = np.full(costs.shape, -1, np.int16)
        # The least and greatest parent among the chosen paths tell whether a node joins any.
        least, greatest = np.full(costs.shape, size, np.int32), np.full(costs.shape, -1, np.int32)
        for end, miss in enumerate(miss_costs, 1):
            costs[end], least[end], greatest[end] = costs[end - 1] + miss, least[end - 1], greatest[end - 1]
            for choice, paths in enumerate(paths_by_name):
                if paths.name.end == end:
                    start, at = paths.name.start, places[paths.nodes]
                    offers = costs[start, at] + paths.costs + np.where(paths.parents >= 0, NAME_COST, 0)
                    better = offers < costs[end, at]
                    at, parents = at[better], paths.parents[better]
                    costs[end, at], self._choices[end, at] = offers[better], choice
                    least[end, at] = np.minimum(least[start, at], parents)
                    greatest[end, at] = np.maximum(greatest[start, at], parents)
        self.is_named: BoolArray = least[-1] < 0
        self.costs: FloatArray = costs[-1] + np.where(self.is_named, NAME_COST, 0)
        self.is_fork: BoolArray = least[-1] < greatest[-1]

    def at(self, place: int) -> tuple[list[ShortestPaths], float]:
        """Returns the paths that a node's segmentation uses, and the cost of the words that it misses."""
        end, used, missed = len(self._miss_costs), [], 0.0
        while end:
            if (choice := self._choices[end, place]) < 0:
                end -= 1
                missed += float(self._miss_costs[end])
            else:
                used.append(self._paths_by_name[choice])
                end = used[-1].name.start
        return used[::-1], missed


class Connection(NamedTuple):
    root: int
    arcs: tuple[int, ...]
    nodes: frozenset[int]
    named: frozenset[int]
    cost: float

    def repeats(self, better: "Connection") -> bool:
        """Returns whether a tree has nearly the same nodes, or the same named ones and half of the others."""
        inner = better.nodes - better.named
        if self.named == better.named and 2 * len(inner & self.nodes) >= len(inner):
            return True
        return len(self.nodes & better.nodes) > MAX_OVERLAP * len(self.nodes | better.nodes)


class TreeBuilder:
    """Builds trees from paths, and gives their exact costs."""

    def __init__(self, links: UsableLinks, ranks: FloatArray) -> None:
        self._links, self._ranks, self._top_rank = links, ranks, float(ranks.max())
        self._link_between = cache(self._most_specific_link)

    def connect(self, root: int, paths_by_name: Sequence[ShortestPaths], missed: float) -> Connection | None:
        """Joins the root to each name by its path, or returns None if the root is then an unnamed leaf."""
        parents, named, cost = {root: root}, set(), missed + NAME_COST * (len(paths_by_name) - 1)
        for joined, paths in enumerate(sorted(paths_by_name, key=lambda paths: len(paths.path(root)))):
            # Two paths make the root's own connection. The others join it wherever they are nearest.
            path = paths.path(root if joined < 2 else min(parents, key=paths.cost))
            new = max(at for at, node in enumerate(path) if node in parents) + 1
            parents.update(zip(path[new:], path[new - 1 : -1], strict=True))
            named.add(path[-1])
            cost += paths.cost(path[-1])
        arcs, fan_out_costs = [], defaultdict(list)
        for child, parent in list(parents.items())[1:]:
            there, back = self._link_between(parent, child)
            arcs.append(there)
            fan_out_costs[parent].append(-log(self._links.graph.shares[there]))
            fan_out_costs[child].append(-log(self._links.graph.shares[back]))
        if root not in named and len(fan_out_costs[root]) < 2:
            return None
        # A leaf chooses no link, so naming a hub is free. Passing through one is not.
        passing_cost = sum((len(logs) - 1) * sum(logs) / len(logs) for logs in fan_out_costs.values())
        cost += LINK_COST * len(arcs) + passing_cost
        cost += GLOBAL_RANK_WEIGHT * sum(map(self._rank_cost, parents)) / len(parents)
        return Connection(root, tuple(arcs), frozenset(parents), frozenset(named), cost)

    def _rank_cost(self, node: int) -> float:
        return -log(max(self._ranks[node] / self._top_rank, 1e-9)) if self._top_rank > 0 else 0

    def _most_specific_link(self, source: int, target: int) -> tuple[int, int]:
        """Returns both arcs of the link between two nodes that has the fewest of its kind."""
        back, shares = self._arcs_by_kind(target, source), self._links.graph.shares
        there = self._arcs_by_kind(source, target)
        pairs = [(arc, back[twin_kind(kind)]) for kind, arc in there.items() if self._links.usable[kind]]
        return max(pairs, key=lambda pair: shares.item(pair[0]) * shares.item(pair[1]))

    def _arcs_by_kind(self, source: int, target: int) -> dict[int, int]:
        graph = self._links.graph
        first, last = graph.offsets[source : source + 2].tolist()
        places = (graph.targets[first:last] == target).nonzero()[0].tolist()
        return {graph.kinds.item(first + place): first + place for place in places}


def search_connections(
    links: UsableLinks, network: Network, keywords: Sequence[Keyword], k: int, deadline: Deadline
) -> list[RootedTree]:
    names = list(find_names(network, keywords))
    miss_costs, builder = _miss_costs(keywords, names, links.graph.size), TreeBuilder(links, network.ranks)
    arc_budget = min(ARCS_PER_NAME, ARCS_PER_QUERY // len(names))
    found: list[Connection] = []
    while True:
        paths_by_name = [shortest_paths(links, name, arc_budget, deadline) for name in names]
        segmentations = Segmentations(links.graph.size, paths_by_name, miss_costs)
        for place in _best_roots(links, segmentations, ROOTS_PER_ANSWER * max(k, 10)):
            if len(found) >= k and deadline.reached():
                break
            if tree := builder.connect(int(segmentations.nodes[place]), *segmentations.at(place)):
                found.append(tree)
        found.sort(key=lambda tree: tree.cost)
        exhausted = all(paths.is_complete for paths in paths_by_name)
        if found[0].cost < MISSED_WORD_COST or exhausted or deadline.reached():
            return [RootedTree(tree.root, tree.arcs, 1 / (1 + tree.cost)) for tree in _diversify(found, k)]
        arc_budget *= 8


def _miss_costs(keywords: Sequence[Keyword], names: Sequence[Name], size: int) -> FloatArray:
    """Returns the cost of leaving out each word. If some must go, the rare ones stay."""
    counts = np.array([len(keyword.nodes) for keyword in keywords])
    is_stop = np.array([keyword.is_stop for keyword in keywords])
    idf = np.log(size / np.maximum(counts, 1))
    miss_costs = np.where(is_stop, MISSED_STOP_WORD_COST, MISSED_WORD_COST + idf)
    for name in names:
        if is_stop[name.start : name.end].all():
            words = miss_costs[name.start : name.end]
            np.maximum(words, MISSED_TITLE_WORD_COST * len(words), out=words)
    return np.where(counts > 0, miss_costs, 0)


def _best_roots(links: UsableLinks, segmentations: Segmentations, count: int) -> list[int]:
    """Returns places in `segmentations`, cheapest first. The last is named, so it surely gives a tree."""
    # The paths stop at a fork, so they have not paid for passing through it.
    degrees = links.graph.degrees[segmentations.nodes]
    passing_costs = np.where(segmentations.is_named, 0, np.log(np.maximum(degrees, 1)))
    roots = np.flatnonzero(segmentations.is_named | segmentations.is_fork)
    named = np.flatnonzero(segmentations.is_named)
    best = roots[top_k(-(segmentations.costs + passing_costs)[roots], count)]
    return [*best.tolist(), int(named[segmentations.costs[named].argmin()])]


def _diversify(found: Sequence[Connection], k: int) -> list[Connection]:
    """Returns the best trees that miss no more words than the first, and repeat no better one."""
    kept: list[Connection] = []
    for tree in found:
        if len(kept) == k or tree.cost > found[0].cost + MISSED_WORD_COST / 2:
            break
        if not any(map(tree.repeats, kept)):
            kept.append(tree)
    return kept
