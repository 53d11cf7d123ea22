"""The default ranker: the likeliest objects for the query's names, joined by the most specific links.

A tree's cost is in nats. It sums what its names cost, what its links cost, and what the words that it
leaves out cost. Each name spreads through the graph, each node takes the cheapest reading of the query
by the names that reach it, and the trees of the best such roots are then costed exactly.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import pairwise
from math import log

import numpy as np

from deskrank.answers.trees.links import Links
from deskrank.answers.trees.model import Answer, Deadline, Keyword, Network
from deskrank.answers.trees.names import find_names
from deskrank.answers.trees.reach import LINK, Reach, spread
from deskrank.answers.trees.roots import join_paths
from deskrank.arrays import BoolArray, FloatArray, IntArray, top_k

NAME = 2.0  # each name after the first
MISSED_WORD = 1000.0  # more than any path, so that a word which can be connected is
MISSED_STOP_WORD = 2.0
OBSCURITY = 0.1  # the weight of −log global rank
ARCS_PER_NAME, ARCS_PER_QUERY = 100_000, 1_000_000  # at first
ROOTS_PER_ANSWER = 30
SAME_NAMES_OVERLAP, ANY_OVERLAP = 0.5, 0.75  # the Jaccard similarities above which a tree is a near-duplicate


@dataclass(frozen=True)
class Connection:
    root: int
    arcs: tuple[int, ...]
    nodes: frozenset[int]
    named: frozenset[int]
    cost: float

    def repeats(self, better: "Connection") -> bool:
        overlap = len(self.nodes & better.nodes) / len(self.nodes | better.nodes)
        if self.named == better.named:
            return overlap > SAME_NAMES_OVERLAP or self.nodes >= better.nodes
        return overlap > ANY_OVERLAP


class Readings:
    """For every node, the cheapest way to cut the query into names that reach it, and missed words."""

    def __init__(self, size: int, reaches: Sequence[Reach], misses: FloatArray) -> None:
        self._reaches, self._misses = reaches, misses
        reached = np.zeros(size, bool)
        for reach in reaches:
            reached[reach.nodes] = True
        self.nodes = np.flatnonzero(reached)
        places = np.cumsum(reached) - 1
        # Row j covers the first j words. A choice is the reach that ends there, or -1 for a missed word.
        costs = np.zeros((len(misses) + 1, len(self.nodes)), np.float32)
        self._choices = np.full(costs.shape, -1, np.int16)
        # The least and greatest parent among the chosen paths tell whether a node joins any.
        least, greatest = np.full(costs.shape, size, np.int32), np.full(costs.shape, -1, np.int32)
        for end, miss in enumerate(misses, 1):
            costs[end], least[end], greatest[end] = costs[end - 1] + miss, least[end - 1], greatest[end - 1]
            for choice, reach in enumerate(reaches):
                if reach.name.end == end:
                    start, at = reach.name.start, places[reach.nodes]
                    offers = costs[start, at] + reach.costs + NAME
                    better = offers < costs[end, at]
                    at, parents = at[better], reach.parents[better]
                    costs[end, at], self._choices[end, at] = offers[better], choice
                    least[end, at] = np.minimum(least[start, at], parents)
                    greatest[end, at] = np.maximum(greatest[start, at], parents)
        self.costs: FloatArray = costs[-1]
        self.is_named: BoolArray = least[-1] < 0
        self.is_fork: BoolArray = least[-1] < greatest[-1]

    def at(self, place: int) -> tuple[list[Reach], float]:
        """The reaches that a node's reading uses, and what the words that it misses cost."""
        end, used, missed = len(self._misses), [], 0.0
        while end:
            if (choice := self._choices[end, place]) < 0:
                end -= 1
                missed += float(self._misses[end])
            else:
                used.append(self._reaches[choice])
                end = used[-1].name.start
        return used[::-1], missed


class Costing:
    """Builds trees from paths, and gives their exact costs."""

    def __init__(self, links: Links, ranks: FloatArray) -> None:
        self._links, self._ranks, self._top_rank = links, ranks, float(ranks.max())
        self._arcs_between = cache(self._most_specific_link)

    def connect(self, root: int, reaches: Sequence[Reach], missed: float) -> Connection:
        graph = self._links.graph
        paths = [reach.path(root) for reach in reaches]
        steps = {self._arcs_between(*step)[0]: step for path in paths for step in pairwise(path)}
        arcs = join_paths(graph, root, ([self._arcs_between(*step)[0] for step in pairwise(path)] for path in paths))
        fans: dict[int, list[float]] = {root: []}
        for arc in arcs:
            for node, leaving in zip(steps[arc], self._arcs_between(*steps[arc]), strict=True):
                fans.setdefault(node, []).append(-log(graph.shares[leaving]))
        cost = missed + NAME * (len(reaches) - 1) + LINK * len(arcs)
        for (_, _, nodes, costs), path in zip((reach.name for reach in reaches), paths, strict=True):
            cost += float(costs[nodes.searchsorted(nodes.dtype.type(path[-1]))])
        # A leaf chooses no link, so naming a hub is free. Passing through one is not.
        cost += sum((len(logs) - 1) * sum(logs) / len(logs) for logs in fans.values() if logs)
        cost += OBSCURITY * sum(map(self._obscurity, fans)) / len(fans)
        return Connection(root, arcs, frozenset(fans), frozenset(path[-1] for path in paths), cost)

    def _obscurity(self, node: int) -> float:
        return -log(max(self._ranks[node] / self._top_rank, 1e-9)) if self._top_rank > 0 else 0

    def _most_specific_link(self, source: int, target: int) -> tuple[int, int]:
        """The arc there and the arc back, of the link between two nodes that has the fewest of its kind."""
        graph = self._links.graph
        there, back = (
            {int(graph.kinds[arc]): arc for arc in self._arcs(*ends)} for ends in ((source, target), (target, source))
        )
        pairs = [(arc, back[kind ^ 1]) for kind, arc in there.items() if self._links.usable[kind]]
        return max(pairs, key=lambda pair: float(graph.shares[pair[0]] * graph.shares[pair[1]]))

    def _arcs(self, source: int, target: int) -> list[int]:
        graph = self._links.graph
        first, last = graph.offsets[source : source + 2]
        arcs: list[int] = (first + np.flatnonzero(graph.targets[first:last] == target)).tolist()
        return arcs


def search_connections(
    links: Links, network: Network, keywords: Sequence[Keyword], k: int, deadline: Deadline
) -> list[Answer]:
    names = list(find_names(network, keywords))
    misses = np.array([_miss(keyword, links.graph.size) for keyword in keywords])
    arc_budget = min(ARCS_PER_NAME, ARCS_PER_QUERY // len(names))
    found: list[Connection] = []
    while True:
        reaches = [spread(links, name, arc_budget, deadline) for name in names]
        found += _connections(links, network.ranks, Readings(links.graph.size, reaches, misses), k)
        found.sort(key=lambda connection: connection.cost)
        if found[0].cost < MISSED_WORD or all(reach.is_whole for reach in reaches) or deadline.reached():
            return [Answer(tree.root, tree.arcs, 1 / (1 + tree.cost)) for tree in _varied(found, k)]
        arc_budget *= 8


def _miss(keyword: Keyword, size: int) -> float:
    """The cost of leaving a word out. If some must go, the rare ones stay."""
    if not len(keyword.nodes):
        return 0
    return MISSED_STOP_WORD if keyword.is_stop else MISSED_WORD + log(size / len(keyword.nodes))


def _connections(links: Links, ranks: FloatArray, readings: Readings, k: int) -> Iterator[Connection]:
    # The paths stop at a fork, so they have not paid for passing through it.
    estimates = readings.costs + np.log(np.maximum(links.graph.degrees[readings.nodes], 1)) * ~readings.is_named
    roots = np.flatnonzero(readings.is_named | readings.is_fork)
    costing = Costing(links, ranks)
    for place in roots[top_k(-estimates[roots], ROOTS_PER_ANSWER * max(k, 10))].tolist():
        yield costing.connect(int(readings.nodes[place]), *readings.at(place))


def _varied(found: Sequence[Connection], k: int) -> list[Connection]:
    """The best trees that miss no more words than the first, and repeat no better one."""
    kept: list[Connection] = []
    for tree in found:
        if len(kept) == k or tree.cost > found[0].cost + MISSED_WORD / 2:
            break
        if not any(map(tree.repeats, kept)):
            kept.append(tree)
    return kept
