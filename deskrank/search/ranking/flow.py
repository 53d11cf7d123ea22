"""Lets authority flow from the best candidates: ObjectRank2, from a sharpened base set.

Raw BM25 scores make a base set so flat that pages with many links win every query. Raising them to a
power leaves the authority with the best matches, and the same root brings the flow back to their scale.
So an object with no links keeps its text score, and only links can change the order.
"""

from dataclasses import replace
from functools import partial

import numpy as np

from deskrank.arrays import FloatArray, IntArray, distinct, is_among
from deskrank.graph.push import push
from deskrank.index.engines.matches import Boolean
from deskrank.index.engines.terms import PROSE_TYPES
from deskrank.papers.rankers import object_rank
from deskrank.rank.context import Criteria, Flow, Part, Ranking, scaled
from deskrank.rank.endorsements import is_endorsed
from deskrank.search.ranking.retrieve import text_match, text_scores

BASE_SET = 150  # the size of the base set
PAGE_SHARPNESS = 5.5
OBJECT_SHARPNESS = 3  # an author or a tag is known by many matches, and not by the best few
_NEAR_RELEVANT, _NEARNESS_POWER = 0.45, 0.15  # the weight and power of the flow from relevant hits
PRECISION = 3e-4  # of the local push
_CLASSICS = 0.4  # the power of global rank, which is divided among two or more keywords
_WEAK_ROW = 0.5  # of its score, that a row keeps beside documents if its title lacks the query's words
_LEAST_FLOW = 0.002  # of the largest: with less, an object that holds none of the words is no answer


def with_flow(criteria: Criteria, candidates: Ranking, limit: int) -> Ranking:
    """The candidates and up to `limit` objects that links lead to, scored by text and authority together."""
    earlier_parts = candidates.parts
    if criteria.feedback and criteria.feedback.relevant:
        candidates = _near_relevant(
            criteria, candidates, distinct(np.array(criteria.feedback.relevant)), limit
        )
    base = _base_set(criteria, candidates)
    if not base:
        return candidates
    sharpness = PAGE_SHARPNESS if criteria.wants_pages else OBJECT_SHARPNESS
    flow = _flow(criteria, base.nodes, scaled(base.scores) ** sharpness)
    reached = _with_reached(criteria, candidates, flow, limit)
    nodes, share = reached.nodes, criteria.profile.flow_weight
    content, authority = (
        (1 - share) * scaled(reached.scores),
        share * scaled(flow.into(nodes)) ** (1 / sharpness),
    )
    parts = {
        **earlier_parts,
        Part.CONTENT: Ranking(nodes, content),
        Part.AUTHORITY: Ranking(nodes, authority),
    }
    blended = Ranking(nodes, (content + authority) * _priors(criteria, nodes, flow.base), flow, parts)
    return _with_classics(criteria, _with_weak_rows_lowered(criteria, blended))


def _base_set(criteria: Criteria, candidates: Ranking) -> Ranking:
    if criteria.query.asks_for_type:  # an author's authority comes from papers
        match = Boolean(must=[text_match(criteria), *criteria.query.word_conditions])
        return Ranking(*criteria.snapshot.search(match, BASE_SET))
    return _unmarked(criteria, candidates).best(BASE_SET)


def _unmarked(criteria: Criteria, ranking: Ranking) -> Ranking:
    if not criteria.feedback:
        return ranking
    return ranking.take(~np.isin(ranking.nodes, [*criteria.feedback.relevant, *criteria.feedback.irrelevant]))


def _flow(criteria: Criteria, base: IntArray, weights: FloatArray) -> Flow:
    graph, damping = criteria.snapshot.graph, criteria.profile.damping
    rates = criteria.profile.rates_by_kind(graph.relations)
    return Flow(base, *push(graph, rates, damping, base, weights, PRECISION), rates, damping)


def _with_reached(criteria: Criteria, candidates: Ranking, flow: Flow, limit: int) -> Ranking:
    """Add the objects that the flow favours, with whatever text scores they have."""
    wanted = ~is_among(flow.nodes, candidates.nodes)
    if not criteria.query.asks_for_type:
        wanted &= flow.amounts >= _LEAST_FLOW * flow.amounts.max()
    wanted[wanted] = criteria.allows(flow.nodes[wanted])
    others = np.sort(Ranking(flow.nodes, flow.amounts).take(wanted).best(limit).nodes)
    scores: FloatArray = np.zeros(len(others))
    if len(others) and len(candidates) >= limit:  # or else every match is a candidate already
        # Each fell short of the candidates, whatever was done to their scores since.
        scores = scaled(text_scores(criteria, others)) * candidates.scores.min()
    return Ranking(np.concatenate([candidates.nodes, others]), np.concatenate([candidates.scores, scores]))


def _near_relevant(criteria: Criteria, candidates: Ranking, relevant: IntArray, limit: int) -> Ranking:
    """Raise what is linked to relevant hits. Any path counts, and counts more where the text agrees."""
    flow = _flow(criteria, relevant, np.ones(len(relevant)))
    reached = _with_reached(criteria, candidates, flow, limit)
    # The added words come from the marked hits, whose scores would dwarf all others.
    text = np.minimum(reached.scores / (_unmarked(criteria, reached).scores.max(initial=0) or 1), 1)
    relevant_flow = flow.into(reached.nodes) * len(relevant) / (1 - flow.damping)
    return Ranking(
        reached.nodes, text + _NEAR_RELEVANT * relevant_flow**_NEARNESS_POWER * np.sqrt(text + 0.05)
    )


def _priors(criteria: Criteria, nodes: IntArray, base: IntArray) -> FloatArray:
    """The profile's regard for global rank and specificity."""
    profile, snapshot = criteria.profile, criteria.snapshot
    factors: FloatArray = scaled(snapshot.global_rank[nodes]) ** profile.global_weight
    if profile.specificity_weight:
        specificity = object_rank(snapshot, profile).specificity([distinct(base)])[nodes, 0]
        factors = factors * scaled(specificity) ** profile.specificity_weight
    return factors


def _with_weak_rows_lowered(criteria: Criteria, ranking: Ranking) -> Ranking:
    """A row is so short that BM25 takes any word in it for its subject, which only those of its title are."""
    query, snapshot, graph = criteria.query, criteria.snapshot, criteria.snapshot.graph
    is_prose = np.array([name in PROSE_TYPES for name in graph.type_names], bool)[graph.types[ranking.nodes]]
    is_row = snapshot.is_page[ranking.nodes] & ~is_prose
    if not is_row.any() or not is_prose.any():
        return ranking
    in_title = Boolean([query.match_for(word, "title") for word in query.words])
    among = snapshot.among(ranking.nodes[is_row])
    named, _ = snapshot.search(Boolean(must=[among, in_title]), len(ranking))
    factors = np.where(is_row & ~is_among(ranking.nodes, named), _WEAK_ROW, 1)
    return replace(ranking, scores=ranking.scores * factors)


def _with_classics(criteria: Criteria, ranking: Ranking) -> Ranking:
    """Where links endorse, reorder each type by global rank. Its best score stays, for other types' sake.

    A word or two name a topic, whose classics are wanted. The more are typed, the more one object is meant.
    """
    profile, query, snapshot = criteria.profile, criteria.query, criteria.snapshot
    if query.is_question or profile.global_weight or profile.specificity_weight or not profile.flow_weight:
        return ranking
    scores, types = ranking.scores.copy(), snapshot.graph.types[ranking.nodes]
    for index in distinct(types).tolist():
        if snapshot.remember((is_endorsed, index), partial(is_endorsed, snapshot.graph, index)):
            same = types == index
            prior = snapshot.global_rank[ranking.nodes[same]] ** (_CLASSICS / max(len(query.words), 2))
            scores[same] = scaled(scores[same] * prior) * scores[same].max()
    return replace(ranking, scores=scores)
