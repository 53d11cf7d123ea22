"""Adds what is near in meaning to what the words found."""

from dataclasses import replace

import numpy as np

from deskrank.arrays import BoolArray, FloatArray, is_among, top_k
from deskrank.index.enrich.embedding.index import VectorIndex
from deskrank.index.enrich.embedding.vectors import unit
from deskrank.rank.context import Criteria, Feedback, Part, Ranking
from deskrank.rank.dense import Meaning
from deskrank.search.ranking.fuse import summed
from deskrank.search.ranking.sections import best_of_each

_RELEVANT, _IRRELEVANT = 1.0, 0.25  # Rocchio's weights, where the query has 1
_FEEDBACK_WEIGHT = 0.5
_COMPARED = 20  # of the best by words, which show how far words and meaning agree


def with_meaning(criteria: Criteria, by_words: Ranking) -> Ranking:
    """Documents by their words and by their nearest sections together."""
    meaning, feedback = criteria.meaning, criteria.feedback
    if not meaning or not meaning.index:
        return by_words
    is_compared = meaning.index.is_embedded[by_words.nodes]
    if feedback and (vector := _reformulated(meaning, meaning.index, feedback)) is not None:
        # The marked hits are far ahead of all others, by words and by meaning, so neither scale is theirs.
        marked = np.array([*feedback.relevant, *feedback.irrelevant])
        is_marked = is_among(by_words.nodes, marked)
        best = by_words.scores[~is_marked].max(initial=0) or 1
        near = best_of_each(criteria, Ranking(*meaning.near(vector, without=marked)))
        rescaled = Ranking(by_words.nodes, np.minimum(by_words.scores / best, 1))
        return blend(rescaled, near, _FEEDBACK_WEIGHT, is_compared & ~is_marked)
    if not meaning.trust:
        return by_words
    return blend(by_words, best_of_each(criteria, Ranking(*meaning.nearest)), meaning.weight, is_compared)


def sections_with_meaning(criteria: Criteria, by_words: Ranking) -> Ranking:
    """The same for a ranking of sections."""
    meaning = criteria.meaning
    if not meaning or not meaning.index or not meaning.trust:
        return by_words
    return blend(
        by_words, Ranking(*meaning.nearest), meaning.weight, meaning.index.has_vector(by_words.nodes)
    )


def blend(by_words: Ranking, near: Ranking, weight: float, is_compared: BoolArray) -> Ranking:
    """The weighted sum of two rankings. `is_compared` tells which of `by_words` could have been in `near`.

    The others have no vectors, or not yet. Each gets what its words lead one to expect, by least squares
    over the best hits. Those without vectors count there as if meaning agreed with their words, so with
    few vectors the order is that of the words.
    """
    unknown = by_words.take(~is_compared)
    near = near.take(~is_among(near.nodes, unknown.nodes))
    first = top_k(by_words.scores, _COMPARED)
    x = by_words.scores[first]
    y = np.where(is_compared[first], near.scores_of(by_words.nodes[first]), x)
    slope = x @ y / (x @ x or 1)
    parts = {
        Part.WORDS: Ranking(by_words.nodes, by_words.scores * np.where(is_compared, 1, 1 + weight * slope)),
        Part.MEANING: Ranking(near.nodes, weight * near.scores),
    }
    return replace(summed(parts), parts={**by_words.parts, **parts})


def _reformulated(meaning: Meaning, index: VectorIndex, feedback: Feedback) -> FloatArray | None:
    """The query's vector, moved towards the relevant hits and away from the others (Rocchio 1971)."""
    relevant, irrelevant = index.centroid(feedback.relevant), index.centroid(feedback.irrelevant)
    if relevant is None:
        return None
    vector = _RELEVANT * relevant - (0 if irrelevant is None else _IRRELEVANT * irrelevant)
    return unit(vector + meaning.vector if meaning.trust else vector)
