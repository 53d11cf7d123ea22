"""Tells links that endorse, as citations do, from links that only lead somewhere."""

import numpy as np

from deskrank.arrays import is_among
from deskrank.graph.typed import Graph, Relation

_SAMPLED_NODES = 500
_MIN_LINKS = 50  # in the sample; fewer may all run one way by chance
_MAX_RETURNED = 0.05  # of the links. Manuals and vaults return 12% to 37%, and citations under 1%.


def is_endorsed(graph: Graph, type_index: int) -> bool:
    """Whether objects of this type cite each other, or have written links that are as seldom returned."""
    name = graph.type_names[type_index]
    if Relation("cites", name, name) in graph.relations:
        return True
    if Relation("link", name, name) not in graph.relations:
        return False
    forward = 2 * graph.relations.index(Relation("link", name, name))
    nodes = np.flatnonzero(graph.types == type_index)
    arcs, owners = graph.arcs_from(nodes[:: len(nodes) // _SAMPLED_NODES + 1])
    pairs = owners.astype(np.int64) << 32 | graph.targets[arcs]
    out, back = pairs[graph.kinds[arcs] == forward], pairs[graph.kinds[arcs] == forward + 1]
    return len(out) >= _MIN_LINKS and bool(is_among(out, back).mean() <= _MAX_RETURNED)
