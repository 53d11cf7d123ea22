"""Adds what is near a query in meaning to what its words found."""

from dataclasses import replace

from deskrank.search.ranking.fuse import fuse
from deskrank.search.ranking.model import Criteria, Ranking
from deskrank.search.ranking.sections import best_of_each


def with_meaning(criteria: Criteria, by_words: Ranking) -> Ranking:
    """Documents by their words and by their nearest sections together."""
    meaning = criteria.meaning
    if not meaning or not meaning.weight:
        return by_words
    near = best_of_each(criteria, Ranking(*meaning.nearest))
    near = Ranking(near.nodes, meaning.weight * near.scores)
    fused = fuse([(1, by_words), (near.scores.max(initial=0), near)])
    return replace(fused, parts={"words": by_words, "meaning": near})


def sections_with_meaning(criteria: Criteria, by_words: Ranking) -> Ranking:
    meaning = criteria.meaning
    if not meaning or not meaning.weight:
        return by_words
    near = Ranking(*meaning.nearest)
    return fuse([(1, by_words), (meaning.weight * near.scores.max(initial=0), near)])
