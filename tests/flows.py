"""Plain references for authority flow, and the thesis's example."""

from collections import Counter

import numpy as np

from deskrank.graph.rates import OTHER, Profile, Rate
from tests.graphs import make_graph

MIXED = Profile("mixed", 0.85, {"cites": Rate(0.4, 0), OTHER: Rate(0.2, 0.1)})

# Figure 9, in the order of the scores that the text prints for figure 19.
INDEX_SELECTION, ICDE, ICDE_1997, RANGE_QUERIES, AGRAWAL, MODELING, DATA_CUBE = range(7)
OLAP = np.array([INDEX_SELECTION, RANGE_QUERIES])
FIGURE_9 = make_graph(
    ["paper", "venue", "year", "paper", "author", "paper", "paper"],
    [
        (INDEX_SELECTION, DATA_CUBE, "cites"),
        (RANGE_QUERIES, DATA_CUBE, "cites"),
        (RANGE_QUERIES, MODELING, "cites"),
        (MODELING, DATA_CUBE, "cites"),
        (RANGE_QUERIES, AGRAWAL, "author"),
        (MODELING, AGRAWAL, "author"),
        (INDEX_SELECTION, ICDE_1997, "year"),
        (MODELING, ICDE_1997, "year"),
        (ICDE_1997, ICDE, "venue"),
    ],
)


def arcs_of(graph, rates):
    """(source, target, kind, α) for each arc, with α by eq. 2."""
    arcs = list(zip(graph.sources.tolist(), graph.targets.tolist(), graph.kinds.tolist(), strict=True))
    fans = Counter((source, kind) for source, _, kind in arcs)
    return [(source, target, kind, rates[kind] / fans[source, kind]) for source, target, kind in arcs]


def direct_flow(graph, rates, damping, base):
    """r = dAr + (1 - d)s by a dense solve, with s uniform over the nodes in `base`."""
    matrix, start = np.eye(graph.size), np.zeros(graph.size)
    for source, target, _, alpha in arcs_of(graph, rates):
        matrix[target, source] -= damping * alpha
    start[base] = (1 - damping) / len(base)
    return np.linalg.solve(matrix, start).round(15)
