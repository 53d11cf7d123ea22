"""Layered graph ObjectRank, lgOR, exact and by graph sampling (Varadarajan 2009, §5.3.4)."""

import math
from collections.abc import Sequence

import numpy as np

from deskrank.arrays import FloatArray, IntArray, positions_in
from deskrank.graph.typed import Graph
from deskrank.papers.pipelines.paths import followed_kinds
from deskrank.papers.pipelines.subgraph import mask_of, transfers

CONFIDENCE = 0.95


def sample_count(error: float) -> int:
    """Returns the samples needed for a mean within `error` at CONFIDENCE, by the Chernoff-Hoeffding bound."""
    return math.ceil(math.log(2 / (1 - CONFIDENCE)) / (2 * error**2))


class LayeredRank:
    """Authority moves once through a path's layers, first to last (eq. 19, 20).

    The thesis starts authority in the first layer only. Here a match in a later layer adds its own, or
    else a path's marked objects could not be ranked by their own words.
    """

    def __init__(self, graph: Graph, rates: FloatArray, layers: Sequence[IntArray], samples: int | None):
        self._graph = graph
        self._rates = np.where(followed_kinds(graph, rightward=True), rates, 0)
        self._layers = layers
        self._samples = samples

    def __call__(self, base: IntArray, weights: FloatArray) -> tuple[IntArray, FloatArray]:
        """Returns nodes and their authority. A node comes once for each layer in which it has some."""
        rng = np.random.default_rng(0)  # one pipeline gives one answer
        reached: list[tuple[IntArray, FloatArray]] = []
        for layer in self._layers:
            own = positions_in(layer, base) >= 0
            nodes, authority = base[own], weights[own]
            if reached:
                heads, inflow = self._advance(*reached[-1], layer, rng)
                nodes, places = np.unique(np.concatenate([nodes, heads]), return_inverse=True)
                authority = np.bincount(places, np.concatenate([authority, inflow])).astype(float)
            reached.append((nodes, authority))
        return np.concatenate([each[0] for each in reached]), np.concatenate([each[1] for each in reached])

    def _advance(
        self, nodes: IntArray, authority: FloatArray, layer: IntArray, rng: np.random.Generator
    ) -> tuple[IntArray, FloatArray]:
        if self._samples and len(nodes):
            nodes, authority = _sample(nodes, authority, self._samples, rng)
        arcs = transfers(self._graph, self._rates, nodes, mask_of(self._graph.size, layer))
        return arcs.heads, authority[arcs.owners] * arcs.weights


def _sample(
    nodes: IntArray, authority: FloatArray, samples: int, rng: np.random.Generator
) -> tuple[IntArray, FloatArray]:
    """Samples one layer directly, in all the samples at once.

    Eq. 21 is linear in the parents, so the mean over the samples needs only how many of them visit each
    node. A node that none visits is never expanded, which is the saving.
    """
    total = authority.sum()
    visits = rng.binomial(samples, authority / total)
    return nodes[visits > 0], visits[visits > 0] * (total / samples)
