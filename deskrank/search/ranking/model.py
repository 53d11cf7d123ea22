"""What every ranker gives."""

from dataclasses import dataclass, field

import numpy as np

from deskrank.arrays import FloatArray, IntArray, positions_in, top_k


@dataclass(frozen=True, eq=False)
class Flow:
    """The authority that a ranker computed, which is what explains its scores."""

    base: IntArray
    nodes: IntArray  # ascending
    amounts: FloatArray
    rates: FloatArray  # by kind of arc
    damping: float
    radius: int = 3

    def into(self, nodes: IntArray) -> FloatArray:
        reached = positions_in(self.nodes, nodes)
        return np.where(reached >= 0, self.amounts[reached], 0) if len(self.nodes) else np.zeros(len(nodes))


@dataclass(frozen=True, eq=False)
class Ranking:
    nodes: IntArray = field(default_factory=lambda: np.empty(0, np.intp))
    scores: FloatArray = field(default_factory=lambda: np.empty(0))
    flow: Flow | None = None

    def best(self, k: int) -> "Ranking":
        best = top_k(self.scores, k)
        return Ranking(self.nodes[best], self.scores[best], self.flow)
