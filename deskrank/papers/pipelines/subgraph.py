"""A part of the graph: its nodes as a mask, and authority transfer as if the rest were not there."""

from typing import NamedTuple

import numpy as np

from deskrank.arrays import BoolArray, FloatArray, IntArray
from deskrank.graph.typed import Graph


class Transfers(NamedTuple):
    """Arcs, in the order of the nodes that they leave."""

    owners: IntArray  # positions among those nodes
    heads: IntArray
    weights: FloatArray


def mask_of(size: int, *node_sets: IntArray) -> BoolArray:
    mask = np.zeros(size, bool)
    for nodes in node_sets:
        mask[nodes] = True
    return mask


def transfers(graph: Graph, rates: FloatArray, nodes: IntArray, into: BoolArray) -> Transfers:
    """Returns the arcs from `nodes` into a set. OutDeg counts only those (Varadarajan 2009, eq. 2, 20)."""
    arcs, owners = graph.arcs_from(nodes)
    heads, kinds = graph.targets[arcs], graph.kinds[arcs]
    inside = np.flatnonzero(into[heads] & (rates > 0)[kinds])
    owners, heads, kinds = owners[inside], heads[inside], kinds[inside]
    fans = np.diff(np.flatnonzero(np.diff(owners * len(rates) + kinds, prepend=-1, append=-1)))
    return Transfers(owners, heads, rates[kinds] / np.repeat(fans, fans))
