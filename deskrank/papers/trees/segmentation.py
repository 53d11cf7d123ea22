"""Cuts a query into names, once for every node that they reach."""

from collections.abc import Sequence

import numpy as np

from deskrank.arrays import BoolArray, FloatArray
from deskrank.papers.trees.names import NAME_COST
from deskrank.papers.trees.shortest_paths import ShortestPaths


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
        """The names' paths that a node's segmentation uses, and what the words that it misses cost."""
        end, used, missed = len(self._miss_costs), [], 0.0
        while end:
            if (choice := self._choices[end, place]) < 0:
                end -= 1
                missed += float(self._miss_costs[end])
            else:
                used.append(self._paths_by_name[choice])
                end = used[-1].name.start
        return used[::-1], missed
