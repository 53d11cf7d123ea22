"""Ranks single objects: by default, by text alone, or by one of the published methods."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from deskrank.arrays import BoolArray, FloatArray, IntArray, distinct, positions_in, top_k
from deskrank.graph.rates import Profile
from deskrank.index.analysis import IN_FILE
from deskrank.index.engine import EVERYTHING, Combined, Constant, Match, Rows, Term
from deskrank.rank import default
from deskrank.rank.push import push
from deskrank.search.interpretation import Interpretation
from deskrank.search.relevance import relevance
from deskrank.text.sought import Sought

_CANDIDATES = 200  # by text, and as many again by flow
_IS_PAGE = Constant(Term("keys", (IN_FILE,)), 0)
_NO_NODES: IntArray = np.empty(0, np.intp)
_NO_SCORES: FloatArray = np.empty(0)


@dataclass(frozen=True, eq=False)
class Flow:
    """The authority that a ranker computed, which is what explains its scores."""

    base: IntArray
    nodes: IntArray
    amounts: FloatArray
    rates: FloatArray  # by kind of arc
    damping: float
    radius: int = 3


@dataclass(frozen=True, eq=False)
class Ranking:
    nodes: IntArray = field(default_factory=lambda: _NO_NODES)  # best first
    scores: FloatArray = field(default_factory=lambda: _NO_SCORES)
    flow: Flow | None = None


@dataclass(frozen=True, eq=False)
class Ranker:
    query: Interpretation
    profile: Profile
    pages_only: bool
    added: Mapping[Sought, float] = field(default_factory=dict)  # by feedback
    needs_flow: bool = False  # for an explanation, which precomputed lists cannot give

    def rank(self, method: str, k: int) -> Ranking:
        if not self.query.typed:
            return self._listing(k)
        if method in ("default", "text"):
            return self._default(k, with_flow=method == "default")
        from deskrank.search.published import rank_as_published

        return rank_as_published(self, method, k)

    @property
    def scope(self) -> list[Match]:
        """What every hit must satisfy. Asking for a type overrides the mode."""
        query = self.query
        if not self.pages_only or len(query.word_conditions) < len(query.conditions):
            return query.conditions
        return [*query.conditions, _IS_PAGE]

    @property
    def member_scope(self) -> list[Match]:
        """What every member of a composed page must satisfy."""
        return [*self.query.filters, _IS_PAGE]

    def allowed(self, nodes: IntArray) -> BoolArray:
        snapshot = self.query.snapshot
        if not self.query.conditions:
            return snapshot.is_page[nodes] | (not self.pages_only)
        found, _ = snapshot.search(Combined(every=[Rows(snapshot.rows[nodes].tolist()), *self.scope]))
        return positions_in(np.sort(found), nodes) >= 0

    def _listing(self, k: int) -> Ranking:
        """Filters with no words list what they allow, the most authoritative first."""
        snapshot = self.query.snapshot
        if not self.query.conditions:
            return Ranking()
        nodes = np.sort(snapshot.search(Combined(every=[EVERYTHING, *self.scope]))[0])
        return best_of(nodes, snapshot.global_rank[nodes] / snapshot.global_rank.max(initial=1e-30), k)

    def _default(self, k: int, *, with_flow: bool) -> Ranking:
        query, snapshot = self.query, self.query.snapshot
        match, limit = relevance(query, self.added), max(k, _CANDIDATES)
        nodes, text = self._matches(match, limit)
        if not with_flow:
            return best_of(nodes, text / text.max(initial=1e-30), k)
        base, base_scores = nodes[:_CANDIDATES], text[:_CANDIDATES]
        if len(query.word_conditions) < len(query.conditions):
            base, base_scores = snapshot.search(Combined(every=[match, *query.word_conditions]), _CANDIDATES)
        if not len(base):
            return Ranking()
        flow = self._flow(base, base_scores)
        nodes, text = self._joined_by_links(nodes, text, flow, match, limit)
        reached = positions_in(flow.nodes, nodes)
        scores = default.blend(
            text, np.where(reached >= 0, flow.amounts[reached], 0), self.profile.flow_weight
        )
        return best_of(nodes, scores * self._priors(nodes, base), k, flow)

    def _matches(self, match: Match, limit: int) -> tuple[IntArray, FloatArray]:
        """A bare sum of terms lets the engine skip what cannot rank, so the scope is tried afterwards first."""
        snapshot = self.query.snapshot
        if not self.query.conditions:
            nodes, scores = snapshot.search(match, limit + _CANDIDATES // 4)
            kept = self.allowed(nodes)
            if kept.sum() >= limit or len(nodes) < limit + _CANDIDATES // 4:
                return nodes[kept][:limit], scores[kept][:limit]
        return snapshot.search(Combined(every=[match, *self.scope]), limit)

    def _flow(self, base: IntArray, text_scores: FloatArray) -> Flow:
        graph, damping = self.query.snapshot.graph, self.profile.damping
        rates = self.profile.rates_by_kind(graph.relations)
        nodes, amounts = push(
            graph, rates, damping, base, default.base_weights(text_scores), default.PRECISION
        )
        return Flow(base, nodes, amounts, rates, damping)

    def _joined_by_links(
        self, nodes: IntArray, text: FloatArray, flow: Flow, match: Match, limit: int
    ) -> tuple[IntArray, FloatArray]:
        """Add the objects that the flow favours, with whatever text scores they have."""
        snapshot = self.query.snapshot
        outside = positions_in(np.sort(nodes), flow.nodes) < 0
        others, amounts = flow.nodes[outside], flow.amounts[outside]
        if len(self.query.word_conditions) == len(self.query.conditions):
            strong = amounts >= default.LEAST_FLOW * flow.amounts.max()
            others, amounts = others[strong], amounts[strong]
        allowed = self.allowed(others)
        others = np.sort(others[allowed][top_k(amounts[allowed], limit)])
        scores = np.zeros(len(others))
        if len(others) and len(nodes) >= limit:  # or else every match is among the nodes already
            among = Constant(Rows(snapshot.rows[others].tolist()), 0)
            found, found_scores = snapshot.search(Combined(every=[among, match]), len(others))
            scores[np.searchsorted(others, found)] = found_scores
        return np.concatenate([nodes, others]), np.concatenate([text, scores])

    def _priors(self, nodes: IntArray, base: IntArray) -> FloatArray | float:
        """The profile's regard for global rank and specificity."""
        profile, snapshot = self.profile, self.query.snapshot
        factors: FloatArray | float = 1.0
        if profile.global_weight and len(nodes):
            ranks = snapshot.global_rank[nodes]
            factors = (ranks / ranks.max()) ** profile.global_weight
        if profile.specificity_weight and len(nodes):
            from deskrank.search.published import object_rank

            specificity = object_rank(snapshot, profile).specificity([distinct(base)])[nodes, 0]
            factors = factors * (specificity / (specificity.max() or 1)) ** profile.specificity_weight
        return factors


def best_of(nodes: IntArray, scores: FloatArray, k: int, flow: Flow | None = None) -> Ranking:
    best = top_k(scores, k)
    return Ranking(nodes[best], scores[best], flow)
