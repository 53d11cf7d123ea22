"""RelHITS (Geerts, Mannila and Terzi 2004, §5.2) on the typed graph.

Each kind of arc is one query of the language: q(w|v) gives the nodes that v reaches by it. So the weight
λ(v, w) of Definition 2 is the kind's preference times the arc's share.
"""

from typing import NamedTuple

import numpy as np

from deskrank.arrays import BoolArray, FloatArray, IntArray
from deskrank.graph.typed import Graph, twin_kind

MAX_ROUNDS = 100
TOLERANCE = 1e-9


class HubsAndAuthorities(NamedTuple):
    nodes: IntArray  # ascending: the base set, and every node with an arc into it
    authorities: FloatArray  # sums to 1 over the base set, unless no arc enters it
    hubs: FloatArray


def relhits(
    graph: Graph, base: IntArray, preferences: FloatArray | BoolArray | None = None
) -> HubsAndAuthorities:
    """Scores hubs and authorities (eq. 2) on the arcs that end in `base`, the imposed query's result.

    `preferences` has a weight for each kind of arc, or is a mask of the kinds to follow. The default is all.
    """
    base = np.unique(base)
    arcs, owners = graph.arcs_from(base)
    # An arc that leaves the base set has a twin that enters it.
    kinds = twin_kind(graph.kinds[arcs])
    preferred = np.ones(len(arcs)) if preferences is None else preferences[kinds].astype(float)
    followed = preferred > 0
    sources, targets = graph.targets[arcs[followed]], base[owners[followed]]
    weights = preferred[followed] * graph.shares_of(sources, kinds[followed])
    nodes = np.union1d(base, sources)
    sources, targets = np.searchsorted(nodes, sources), np.searchsorted(nodes, targets)
    hubs: FloatArray = np.ones(len(nodes))
    for _ in range(MAX_ROUNDS):
        authorities = _normalized(np.bincount(targets, weights * hubs[sources], len(nodes)))
        previous, hubs = hubs, _normalized(np.bincount(sources, weights * authorities[targets], len(nodes)))
        if np.abs(hubs - previous).sum() < TOLERANCE:
            break
    return HubsAndAuthorities(nodes, authorities, hubs)


def _normalized(scores: FloatArray | IntArray) -> FloatArray:
    return np.divide(scores, scores.sum() or 1, dtype=float)
