"""Retrievers: each finds candidates in scope by one kind of evidence, and scores them on its own scale."""

import numpy as np

from deskrank.arrays import FloatArray, IntArray, is_among, top_k
from deskrank.index.engines.matches import Boolean, Match, Term
from deskrank.index.snapshot import Snapshot
from deskrank.rank.context import Criteria, Ranking
from deskrank.rank.relevance import length_allowance, reformulated_relevance, relevance

_SPARE = 50  # matches asked for beyond the limit, since some are not pages
_MOST_POSTINGS = 200_000  # that are read a second time, to score what links bring in
_LEAST_SCORE = 1e-3
_FIRST_TRIED = 1024  # of the objects with the highest values, before all that match are fetched


def text_match(criteria: Criteria) -> Match:
    """The match whose scores are text relevance."""
    query, feedback = criteria.query, criteria.feedback
    return (
        reformulated_relevance(query, feedback.added, feedback.downweighted) if feedback else relevance(query)
    )


def by_words(criteria: Criteria, limit: int) -> Ranking:
    """The objects whose whole text matches best."""
    found = _best_in_scope(criteria, text_match(criteria), limit)
    if criteria.feedback:  # a long page holds many of the added words by chance
        return found
    return Ranking(found.nodes, found.scores * length_allowance(criteria.snapshot, found.nodes))


def _best_in_scope(criteria: Criteria, match: Match, limit: int) -> Ranking:
    snapshot = criteria.snapshot
    if not criteria.query.conditions:
        # A bare sum of terms lets the engine skip what cannot rank, so the scope is applied after it.
        found = Ranking(*snapshot.search(match, limit + _SPARE))
        kept = np.flatnonzero(criteria.allows(found.nodes))[:limit]
        if len(kept) == limit or len(found) < limit + _SPARE:
            return found.take(kept)
    if criteria.query.demands:  # `apple OR tag:fruit` can be met without a word
        nodes, scores = snapshot.search(Boolean([match], criteria.scope), limit)
        return Ranking(nodes, np.maximum(scores, _LEAST_SCORE))
    return Ranking(*snapshot.search(Boolean(must=[match, *criteria.scope]), limit))


def text_scores(criteria: Criteria, nodes: IntArray) -> FloatArray:
    """The text relevance of these nodes, which are ascending."""
    snapshot = criteria.snapshot
    among = snapshot.among(nodes)
    stems = [stem for word in criteria.query.words for stem in word.stems[:1] if " " not in stem]
    if sum(snapshot.doc_freq("body", stem) for stem in stems) <= _MOST_POSTINGS:
        match = Boolean(must=[among, text_match(criteria)])
    else:
        # The engine reads a sum's postings whole, but skips through one term's. So very common words are
        # scored one by one, and in the body alone.
        match = Boolean([Boolean(must=[among, Term("body", (stem,))]) for stem in stems])
    found, found_scores = snapshot.search(match, len(nodes))
    scores = np.zeros(len(nodes))
    scores[np.searchsorted(nodes, found)] = found_scores
    return scores


def highest(snapshot: Snapshot, match: Match, values: FloatArray | IntArray, k: int) -> IntArray:
    """The k matches with the highest values. Where matches are many, the highest values are tried first."""
    count, tried = snapshot.text.count(match), _FIRST_TRIED
    while max(tried, k) * 16 < count:
        best = top_k(values.astype(float), tried)
        found, _ = snapshot.search(Boolean(must=[snapshot.among(best), match]), tried)
        if len(found) >= k:
            return best[is_among(best, found)][:k]
        tried *= 8
    nodes = np.sort(snapshot.search(match)[0])
    return nodes[top_k(values[nodes].astype(float), k)]
