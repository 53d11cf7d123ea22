"""Cuts a query into names, once for every node that they reach."""

from collections.abc import Sequence

import numpy as np

from deskrank.arrays import BoolArray, FloatArray
from deskrank.search.trees.names import NAME
from deskrank.search.trees.reach import Reach


class Readings:
    """For every node, the cheapest way to cut the query into names that reach it, and missed words.

    A node's own name is favoured, so that each reading of an ambiguous query has a root that takes it.
    """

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
                    offers = costs[start, at] + reach.costs + NAME * (reach.parents >= 0)
                    better = offers < costs[end, at]
                    at, parents = at[better], reach.parents[better]
                    costs[end, at], self._choices[end, at] = offers[better], choice
                    least[end, at] = np.minimum(least[start, at], parents)
                    greatest[end, at] = np.maximum(greatest[start, at], parents)
        self.is_named: BoolArray = least[-1] < 0
        self.costs: FloatArray = costs[-1] + NAME * self.is_named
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
