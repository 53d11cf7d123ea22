"""What a tree search takes, and what it gives."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from time import monotonic
from typing import NamedTuple

import numpy as np

from deskrank.arrays import BoolArray, FloatArray, IntArray
from deskrank.graph.typed import Graph
from deskrank.papers.trees.block_index import BlockIndex
from deskrank.papers.trees.links import UsableLinks
from deskrank.papers.trees.star_index import StarIndex


@dataclass(frozen=True, eq=False)
class Keyword:
    """One word of a query, and the nodes that hold it. There may be none."""

    nodes: IntArray  # sorted
    scores: FloatArray  # per node: its text score for this word, higher is better
    in_title: BoolArray  # per node
    is_stop: bool = False
    # Sorted: the nodes in which the query's next word directly follows this one.
    beside_next: IntArray = field(default_factory=lambda: np.empty(0, np.intp))

    def without(self, forbidden: BoolArray) -> "Keyword":
        kept = ~forbidden[self.nodes]
        return replace(self, nodes=self.nodes[kept], scores=self.scores[kept], in_title=self.in_title[kept])

    @property
    def score_gap(self) -> FloatArray:
        """Returns each node's gap, from 0 for the word's best text score to 1 for no score."""
        score_gap: FloatArray = 1 - np.maximum(self.scores, 0) / self.scores.max(initial=1e-12)
        return score_gap


@dataclass(frozen=True, eq=False)
class Network:
    """What tree search knows of a collection. Keep one for as long as the graph stays the same."""

    graph: Graph
    usable: BoolArray  # per kind of arc, as from `Graph.kinds_of`
    lengths: IntArray  # per node: its words, with those of its title
    title_lengths: IntArray  # per node
    ranks: FloatArray  # per node: its global rank, on any scale
    block_index: Callable[[], BlockIndex]  # called by the `blinks` ranker only
    star_index: Callable[[], StarIndex]  # called by the `ci-rank` ranker only

    @cached_property
    def links(self) -> UsableLinks:
        return UsableLinks(self.graph, self.usable)


class Tree(NamedTuple):
    nodes: tuple[int, ...]  # the root first, and every parent before its children
    arcs: tuple[int, ...]  # arcs[i] is the graph's arc to nodes[i + 1] from its parent
    score: float  # higher is better
    covers: tuple[tuple[int, ...], ...]  # per node: the positions in the query of the keywords that it holds


class Trees(NamedTuple):
    trees: list[Tree]  # best first
    timed_out: bool  # the time budget was reached, and these are the best so far
    connected: bool  # the first tree holds every keyword that occurs at all, stop words aside


class RootedTree(NamedTuple):
    """A tree as a ranker finds it."""

    root: int
    arcs: tuple[int, ...]  # each leaves the root, or the target of an earlier one
    score: float


class Deadline:
    """A time budget, which remembers whether it cut a search short."""

    def __init__(self, seconds: float) -> None:
        self._end = monotonic() + seconds
        self.was_reached = False

    def reached(self) -> bool:
        self.was_reached = monotonic() >= self._end
        return self.was_reached
