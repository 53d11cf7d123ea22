"""Tells links that endorse, as citations do, from links that only lead somewhere."""

import numpy as np

from deskrank.arrays import BoolArray, is_among
from deskrank.graph.typed import Graph

_SAMPLED_NODES = 500
_MIN_LINKS = 50  # Fewer links in the sample may all run one way by chance.
_MAX_RETURNED = 0.05  # Manuals and vaults return 12% to 37% of their links, and citations under 1%.


def citation_kinds(graph: Graph) -> BoolArray:
    """Returns a mask over kinds of arc: citations, and written links that are as seldom returned."""
    endorsing = [
        link == "cites" or (link == "link" and source == target and _is_one_way(graph, index))
        for index, (link, source, target) in enumerate(graph.relations)
    ]
    return np.repeat(np.array(endorsing, bool), 2)


def _is_one_way(graph: Graph, relation: int) -> bool:
    nodes = np.flatnonzero(graph.types == graph.type_names.index(graph.relations[relation].source))
    arcs, owners = graph.arcs_from(nodes[:: len(nodes) // _SAMPLED_NODES + 1])
    pairs, kinds = owners * graph.size + graph.targets[arcs], graph.kinds[arcs]
    out, back = pairs[kinds == 2 * relation], pairs[kinds == 2 * relation + 1]
    return len(out) >= _MIN_LINKS and bool(is_among(out, back).mean() <= _MAX_RETURNED)
