"""The cheapest paths that lead away from the nodes of one name."""

from typing import NamedTuple

import numpy as np

from deskrank.arrays import FloatArray, IntArray, distinct
from deskrank.papers.trees.links import UsableLinks
from deskrank.papers.trees.model import Deadline
from deskrank.papers.trees.names import Name

LINK_COST = 1.0  # the cost of any link, in nats


class ShortestPaths(NamedTuple):
    name: Name
    nodes: IntArray  # sorted
    costs: FloatArray  # of the path, with the cost of the name where it starts
    parents: IntArray  # the node before, or -1 where the path starts
    is_complete: bool  # no limit held it back

    def cost(self, node: int) -> float:
        place = self._place(node)
        return float(self.costs[place]) if place < len(self.nodes) and self.nodes[place] == node else np.inf

    def path(self, node: int) -> list[int]:
        """Returns the nodes from this one to where its path starts."""
        path = [node]
        while (parent := self.parents.item(self._place(path[-1]))) >= 0:
            path.append(parent)
        return path

    def _place(self, node: int) -> int:
        return int(self.nodes.searchsorted(node))


def shortest_paths(links: UsableLinks, name: Name, arc_budget: int, deadline: Deadline) -> ShortestPaths:
    """Runs Dijkstra's algorithm, on all the nodes within one link's cost of the cheapest at once.

    Passing through a node costs the log of how many links of that kind it offers. The search reads at most
    `arc_budget` arcs, and goes round a hub that would take more than half of what is left.
    """
    graph = links.graph
    costs, parents = np.full(graph.size, np.inf), np.full(graph.size, -1, np.int32)
    costs[name.nodes] = name.costs
    frontier, is_complete = name.nodes, True
    while len(frontier) and arc_budget > 0 and not deadline.reached():
        due = costs[frontier] < costs[frontier].min() + LINK_COST
        batch, frontier = frontier[due], frontier[~due]
        batch = batch[np.argsort(costs[batch], kind="stable")]
        affordable = batch[graph.degrees[batch] <= arc_budget // 2]
        spent = np.cumsum(graph.degrees[affordable])
        affordable = affordable[spent <= arc_budget]
        arc_budget -= int(spent[-1]) if len(spent) else 0
        is_complete &= len(affordable) == len(batch)

        arcs, owners, targets = links.leaving(affordable)
        sources = affordable[owners]
        passing_costs = np.where(parents[sources] >= 0, -np.log(graph.shares[arcs]), 0)
        offers = costs[sources] + LINK_COST + passing_costs
        better = np.flatnonzero(offers < costs[targets])
        sources, targets, offers = sources[better], targets[better], offers[better]
        frontier = np.concatenate([frontier, distinct(targets[costs[targets] == np.inf])])
        np.minimum.at(costs, targets, offers)
        won = offers == costs[targets]
        parents[targets[won]] = sources[won]
    nodes = np.flatnonzero(costs < np.inf)
    return ShortestPaths(name, nodes, costs[nodes], parents[nodes], is_complete and not len(frontier))
