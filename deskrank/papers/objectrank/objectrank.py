"""ObjectRank (Hristidis, Hwang and Papakonstantinou 2008, §4) and ObjectRank2 (Varadarajan 2009, §5.2)."""

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from deskrank.arrays import FloatArray, IntArray
from deskrank.graph.rates import Profile
from deskrank.graph.typed import Graph, twin_kind
from deskrank.papers.objectrank.solvers import Solver, prepare


def keyword_weight(base_size: int) -> float:
    """Returns a keyword's weight g (eq. 15). A word in one object weighs as in two, since log 1 is 0."""
    return 1 / math.log(max(base_size, 2))


def combine_keywords(scores: FloatArray, weights: FloatArray, *, require_all: bool) -> FloatArray:
    """Scores each row, given a column and a weight for each keyword. It never falls as a column rises.

    A weight is a number of surfers. AND is the chance that all of them are at the node (eq. 13 and 15),
    and OR the chance that any is (eq. 14).
    """
    if not len(weights):
        return np.zeros(len(scores))
    with np.errstate(divide="ignore"):
        logs = np.log(scores) if require_all else np.log1p(-np.minimum(scores, 1))
    total = (logs * weights).sum(axis=1)
    combined: FloatArray = np.exp(total) if require_all else 0 - np.expm1(total)
    return combined


class ObjectRank:
    """The rankings of one graph under one profile. Keep it to reuse the prepared solvers.

    `solves` says how many keywords or queries to prepare for. A base set lists distinct nodes.
    """

    def __init__(self, graph: Graph, profile: Profile, *, solves: int = 1) -> None:
        self.graph = graph
        self.profile = profile
        self.rates = profile.rates_by_kind(graph.relations)
        self._solves = solves

    @cached_property
    def global_rank(self) -> FloatArray:
        """Returns global ObjectRank, for which every node is in the base set (§4.1)."""
        return self._flow(self._forward, np.ones(self.graph.size) / self.graph.size)

    def relevance(self, base_sets: Sequence[IntArray]) -> FloatArray:
        """Returns keyword-specific ObjectRank (eq. 5), with a column for each keyword."""
        sizes = [max(len(nodes), 1) for nodes in base_sets]
        return self._flow(self._forward, self._indicators(base_sets) / sizes)

    def specificity(self, base_sets: Sequence[IntArray]) -> FloatArray:
        """Returns Inverse ObjectRank (eq. 6 and 7), with a column for each keyword."""
        return self._flow(self._inverse, self._indicators(base_sets))

    def keyword_scores(self, base_sets: Sequence[IntArray]) -> FloatArray:
        """Returns relevance times specificity: eq. 11 at a specificity weight of 1, and eq. 12 at 0.5."""
        scores = self.relevance(base_sets)
        if self.profile.specificity_weight:
            scores *= self.specificity(base_sets) ** self.profile.specificity_weight
        return scores

    def rank(self, base_sets: Sequence[IntArray], *, require_all: bool, weighted: bool = True) -> FloatArray:
        """Returns each node's score for these keywords, joined by AND or by OR (eq. 13 to 15)."""
        weights = np.array([keyword_weight(len(nodes)) if weighted else 1 for nodes in base_sets])
        scores = combine_keywords(self.keyword_scores(base_sets), weights, require_all=require_all)
        return self._with_global(scores)

    def authority2(
        self, nodes: IntArray, text_scores: FloatArray, start: FloatArray | None = None
    ) -> FloatArray:
        """Returns ObjectRank2 (thesis eq. 9), as `explain` takes it. `start` may be an earlier result.

        The base set sums to 1 already, so it is not divided by |S| again. No order depends on that.
        """
        base = np.zeros(self.graph.size)
        base[nodes] = text_scores / (text_scores.sum() or 1)
        return self._flow(self._forward, base, start)

    def rank2(self, authority: FloatArray, nodes: IntArray) -> FloatArray:
        """Scores each node by `authority2`, with the profile's specificity and global rank."""
        if self.profile.specificity_weight:
            authority = authority * self.specificity([nodes])[:, 0] ** self.profile.specificity_weight
        return self._with_global(authority)

    def _with_global(self, scores: FloatArray) -> FloatArray:
        """Multiplies in global rank as one more keyword (§4.4). Under OR it would return every node."""
        weight = self.profile.global_weight
        return scores * self.global_rank**weight if weight else scores

    def _indicators(self, base_sets: Sequence[IntArray]) -> FloatArray:
        block = np.zeros((self.graph.size, len(base_sets)))
        for column, nodes in enumerate(base_sets):
            block[nodes, column] = 1
        return block

    def _flow(self, solver: Solver, base: FloatArray, start: FloatArray | None = None) -> FloatArray:
        return solver.solve((1 - self.profile.damping) * base, start)

    @cached_property
    def _forward(self) -> Solver:
        return prepare(self.graph.transfer_matrix(self.rates), self.profile.damping, solves=self._solves)

    @cached_property
    def _inverse(self) -> Solver:
        """Returns Inverse ObjectRank's solver. Transposed, one solve gives eq. 7 for all nodes of eq. 6.

        An arc of the inverse graph is an arc of this one, with its own share and its twin's rate.
        """
        inverse = self.graph.transfer_matrix(self.rates[twin_kind(np.arange(len(self.rates)))])
        return prepare(inverse.T, self.profile.damping, solves=self._solves)
