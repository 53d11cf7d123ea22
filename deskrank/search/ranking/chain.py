"""Ranks single objects: by default, by text alone, or by one of the published methods."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from deskrank.arrays import BoolArray, FloatArray, IntArray, distinct, is_among, top_k
from deskrank.authority import default
from deskrank.authority.push import push
from deskrank.graph.rates import Profile
from deskrank.index.engines.matches import Boolean, Constant, Match, Rows, Term
from deskrank.index.engines.terms import IN_FILE
from deskrank.index.snapshot import Snapshot
from deskrank.search.query.relevance import length_allowance, relevance
from deskrank.search.query.resolved import ResolvedQuery
from deskrank.search.ranking.model import Flow, Ranking
from deskrank.text.query_term import QueryTerm

_CANDIDATES = 150  # by text, and as many again by flow
_SPARE = 50  # asked for beyond that, since some matches are not pages
_MOST_POSTINGS = 200_000  # that are read a second time, to score what links bring in
_LEAST_SCORE = 1e-3
_FIRST_TRIED = 1024  # of the objects with the highest values, before all that match are fetched
_IS_PAGE = Constant(Term("keys", (IN_FILE,)), 0)


def highest(snapshot: Snapshot, match: Match, values: FloatArray | IntArray, k: int) -> IntArray:
    """The k matches with the highest values. Where matches are many, the highest values are tried first."""
    count, tried = snapshot.text.count(match), _FIRST_TRIED
    while max(tried, k) * 16 < count:
        best = top_k(values.astype(float), tried)
        found, _ = snapshot.search(Boolean(must=[Rows(snapshot.rows[best].tolist()), match]), tried)
        if len(found) >= k:
            return best[is_among(best, found)][:k]
        tried *= 8
    nodes = np.sort(snapshot.search(match)[0])
    return nodes[top_k(values[nodes].astype(float), k)]


@dataclass(frozen=True, eq=False)
class Ranker:
    query: ResolvedQuery
    profile: Profile
    pages_only: bool
    added: Mapping[QueryTerm, float] = field(default_factory=dict)  # words from feedback, with their weights
    needs_flow: bool = False  # for an explanation, which precomputed lists cannot give

    def rank(self, method: str, k: int) -> Ranking:
        """The best k, best first."""
        if not self.query.typed:
            return self._listing(k)
        if method in ("default", "text"):
            return self._default(max(k, _CANDIDATES), with_flow=method == "default").best(k)
        from deskrank.search.ranking.papers import rank_as_published

        return rank_as_published(self, method, k)

    @property
    def scope(self) -> list[Match]:
        """What every hit must satisfy. Asking for a type overrides the mode."""
        return [*self.query.conditions, _IS_PAGE] if self._wants_pages else self.query.conditions

    @property
    def member_scope(self) -> list[Match]:
        """What every member of a composed page must satisfy."""
        return [*self.query.filters, _IS_PAGE]

    @property
    def _wants_pages(self) -> bool:
        return self.pages_only and not self.query.asks_for_type

    def _listing(self, k: int) -> Ranking:
        """Filters with no words list what they allow, the most authoritative first."""
        if not self.query.conditions:
            return Ranking()
        snapshot = self.query.snapshot
        nodes = highest(snapshot, Boolean(must=self.scope), snapshot.global_rank, k)
        return Ranking(nodes, default.scaled(snapshot.global_rank[nodes]))

    def _default(self, limit: int, *, with_flow: bool) -> Ranking:
        query, match = self.query, self._match()
        candidates = self._candidates(match, limit, with_flow=with_flow)
        if not with_flow:
            return Ranking(candidates.nodes, default.scaled(candidates.scores))
        sources = self._sources(candidates).best(_CANDIDATES)
        if query.asks_for_type:
            sources = Ranking(
                *query.snapshot.search(Boolean(must=[match, *query.word_conditions]), _CANDIDATES)
            )
        if not len(sources.nodes):
            return Ranking(candidates.nodes, default.scaled(candidates.scores))
        sharpness = default.PAGE_SHARPNESS if self._wants_pages else default.OBJECT_SHARPNESS
        flow = self._flow(sources.nodes, default.scaled(sources.scores) ** sharpness)
        joined = self._joined_by_links(candidates, flow, match, limit)
        scores = default.blend(joined.scores, flow.into(joined.nodes), self.profile.flow_weight, sharpness)
        return Ranking(joined.nodes, scores * self._priors(joined.nodes, flow.base), flow)

    def _match(self) -> Match:
        return relevance(self.query)

    def _candidates(self, match: Match, limit: int, *, with_flow: bool) -> Ranking:
        """A bare sum of terms lets the engine skip what cannot rank, so the scope is applied after it."""
        snapshot = self.query.snapshot
        if not self.query.conditions:
            nodes, scores = snapshot.search(match, limit + _SPARE)
            kept = np.flatnonzero(self._allowed(nodes))[:limit]
            if len(kept) == limit or len(nodes) < limit + _SPARE:
                return Ranking(nodes[kept], self._text_scores(nodes[kept], scores[kept]))
        if self.query.demands:  # `apple OR tag:fruit` can be met without a word
            nodes, scores = snapshot.search(Boolean([match], self.scope), limit)
            return Ranking(nodes, self._text_scores(nodes, np.maximum(scores, _LEAST_SCORE)))
        nodes, scores = snapshot.search(Boolean(must=[match, *self.scope]), limit)
        return Ranking(nodes, self._text_scores(nodes, scores))

    def _text_scores(self, nodes: IntArray, scores: FloatArray) -> FloatArray:
        return scores * length_allowance(self.query.snapshot, nodes)

    def _sources(self, candidates: Ranking) -> Ranking:
        """The base set, with its text scores."""
        return candidates

    def _allowed(self, nodes: IntArray) -> BoolArray:
        snapshot = self.query.snapshot
        if not self.query.conditions:
            return snapshot.is_page[nodes] | (not self.pages_only)
        found, _ = snapshot.search(Boolean(must=[Rows(snapshot.rows[nodes].tolist()), *self.scope]))
        return is_among(nodes, found)

    def _flow(self, base: IntArray, weights: FloatArray) -> Flow:
        graph, damping = self.query.snapshot.graph, self.profile.damping
        rates = self.profile.rates_by_kind(graph.relations)
        return Flow(base, *push(graph, rates, damping, base, weights, default.PRECISION), rates, damping)

    def _joined_by_links(self, candidates: Ranking, flow: Flow, match: Match, limit: int) -> Ranking:
        """Add the objects that the flow favours, with whatever text scores they have."""
        snapshot = self.query.snapshot
        wanted = ~is_among(flow.nodes, candidates.nodes)
        if not self.query.asks_for_type:
            wanted &= flow.amounts >= default.LEAST_FLOW * flow.amounts.max()
        wanted[wanted] = self._allowed(flow.nodes[wanted])
        others = np.sort(Ranking(flow.nodes[wanted], flow.amounts[wanted]).best(limit).nodes)
        scores = np.zeros(len(others))
        if len(others) and len(candidates.nodes) >= limit:  # or else every match is a candidate already
            found, found_scores = snapshot.search(self._among(others, match), len(others))
            # Each fell short of the candidates, whatever was done to their scores since.
            shares = found_scores / found_scores.max(initial=1e-30)
            scores[np.searchsorted(others, found)] = shares * candidates.scores.min()
        return Ranking(
            np.concatenate([candidates.nodes, others]), np.concatenate([candidates.scores, scores])
        )

    def _among(self, nodes: IntArray, match: Match) -> Match:
        """The engine reads a sum's postings whole, but skips through one term's. So very common words are
        scored one by one, and in the body alone."""
        snapshot = self.query.snapshot
        among = Constant(Rows(snapshot.rows[nodes].tolist()), 0)
        stems = [stem for word in self.query.words for stem in word.stems[:1] if " " not in stem]
        if sum(snapshot.doc_freq("body", stem) for stem in stems) <= _MOST_POSTINGS:
            return Boolean(must=[among, match])
        return Boolean([Boolean(must=[among, Term("body", (stem,))]) for stem in stems])

    def _priors(self, nodes: IntArray, base: IntArray) -> FloatArray:
        """The profile's regard for global rank and specificity."""
        profile, snapshot = self.profile, self.query.snapshot
        factors: FloatArray = default.scaled(snapshot.global_rank[nodes]) ** profile.global_weight
        if profile.specificity_weight:
            from deskrank.search.ranking.papers import object_rank

            specificity = object_rank(snapshot, profile).specificity([distinct(base)])[nodes, 0]
            factors = factors * default.scaled(specificity) ** profile.specificity_weight
        return factors
