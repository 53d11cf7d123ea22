"""Authority flow with NumPy alone, for the paths where importing SciPy would cost more than solving."""

import numpy as np

from deskrank.arrays import FloatArray, IntArray, distinct
from deskrank.graph.typed import Graph

_GLOBAL_TOLERANCE = 1e-3  # of the total: global rank only orders objects and breaks ties


def push(
    graph: Graph, rates: FloatArray, damping: float, nodes: IntArray, weights: FloatArray, precision: float
) -> tuple[IntArray, FloatArray]:
    """Solves ObjectRank2, r = d·A·r + (1 - d)·s, by local push (Andersen, Chung and Lang 2006).

    Gives the nodes that authority reaches, ascending, and their scores. A node passes its authority on
    only while it holds over `precision` of the total for each of its arcs. So the work is at most
    1 / (precision · (1 - d)) arcs, however large the graph.
    """
    authority, residual = np.zeros(graph.size), np.zeros(graph.size)
    authority[nodes] = residual[nodes] = (1 - damping) * weights / weights.sum()
    threshold = precision * (1 - damping)
    damped_rates = damping * rates
    reached, candidates = [nodes], nodes
    while len(active := candidates[residual[candidates] > threshold * graph.degrees[candidates]]):
        arcs, owners = graph.arcs_from(active)
        amounts = residual[active][owners] * damped_rates[graph.kinds[arcs]] * graph.shares[arcs]
        residual[active] = 0
        moving = amounts > 0
        targets, amounts = graph.targets[arcs[moving]], amounts[moving]
        np.add.at(authority, targets, amounts)
        np.add.at(residual, targets, amounts)
        candidates = distinct(targets)
        reached.append(candidates)
    nodes = distinct(np.concatenate(reached))
    return nodes, authority[nodes]


def global_rank(graph: Graph, rates: FloatArray, damping: float) -> FloatArray:
    """Sums global ObjectRank path by path (Hristidis, Hwang and Papakonstantinou 2008, §4.1)."""
    carried = (damping * rates).astype(np.float32)[graph.kinds] * graph.shares
    live = carried > 0
    sources, targets, carried = graph.sources[live], graph.targets[live].astype(np.intp), carried[live]
    increment: FloatArray = np.full(graph.size, (1 - damping) / max(graph.size, 1))
    rank = increment.copy()
    while increment.sum() > _GLOBAL_TOLERANCE * rank.sum():
        increment = np.bincount(targets, increment[sources] * carried, graph.size).astype(float)
        rank += increment
    return rank.astype(np.float32)
