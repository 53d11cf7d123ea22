"""ObjectRank on the subgraph that is left, exact or path-length-bound (Varadarajan 2009, §5.3.4)."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csc_array

from deskrank.arrays import BoolArray, FloatArray, IntArray, distinct
from deskrank.graph.typed import Graph
from deskrank.papers.objectrank.solvers import solve
from deskrank.papers.pipelines.subgraph import mask_of, transfers


@dataclass(frozen=True)
class SubgraphRank:
    graph: Graph
    rates: FloatArray
    damping: float
    remaining: IntArray
    radius: int | None

    def __call__(self, base: IntArray, weights: FloatArray) -> tuple[IntArray, FloatArray]:
        nodes = self._near(base, self.radius) if self.radius else self.remaining
        start = np.zeros(len(nodes))
        start[np.searchsorted(nodes, base)] = weights
        return nodes, solve(self._matrix(nodes) if self.radius else self._whole_matrix, self.damping, start)

    @cached_property
    def _inside(self) -> BoolArray:
        return mask_of(self.graph.size, self.remaining)

    @cached_property
    def _whole_matrix(self) -> csc_array:
        if len(self.remaining) == self.graph.size:
            return self.graph.transfer_matrix(self.rates)
        return self._matrix(self.remaining)

    def _near(self, base: IntArray, radius: int) -> IntArray:
        """Searches breadth first from the base set, along the arcs that carry authority (figure 31)."""
        seen, frontier = mask_of(self.graph.size, base), base
        for _ in range(radius):
            heads = transfers(self.graph, self.rates, frontier, self._inside).heads
            frontier = distinct(heads[~seen[heads]])
            if not len(frontier):
                break
            seen[frontier] = True
        return np.flatnonzero(seen)

    def _matrix(self, nodes: IntArray) -> csc_array:
        """Returns the transfer matrix among `nodes`. What passes the bound is lost."""
        owners, heads, weights = transfers(self.graph, self.rates, nodes, self._inside)
        places = np.full(self.graph.size, -1, np.int32)
        places[nodes] = np.arange(len(nodes))
        rows = places[heads]
        kept = np.flatnonzero(rows >= 0)
        offsets = np.searchsorted(owners[kept], np.arange(len(nodes) + 1))
        return csc_array((weights[kept], rows[kept], offsets), shape=(len(nodes), len(nodes)))
