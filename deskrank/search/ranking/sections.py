"""The retriever of sections, and what a document gains from its best one."""

import numpy as np

from deskrank.arrays import FloatArray, IntArray, distinct, is_among
from deskrank.index.engines.matches import Boolean
from deskrank.index.engines.terms import PROSE_TYPES
from deskrank.rank.context import Criteria, Ranking, scaled
from deskrank.rank.section_relevance import section_relevance

_UNSEEN = 0.7  # of the last score fetched: the guess for a document whose sections all fell short of that
_QUESTION_SHARE, _KEYWORD_SHARE = 0.7, 0.25  # of a long document's score, that comes from its best section
_HALF_SHARE_SECTIONS = 1  # with this many besides the best, the share is half of that


def section_share(criteria: Criteria, nodes: IntArray) -> FloatArray:
    """For each node, how much of its score comes from its best section, and not from its whole text.

    A short document is about one thing, and its whole text has the richer fields. A few keywords are
    more often a name, which titles and link texts tell better than any section does.
    """
    others = np.maximum(criteria.snapshot.sections.counts(nodes) - 1, 0)
    most = _QUESTION_SHARE if criteria.query.is_question else _KEYWORD_SHARE
    shares: FloatArray = most * others / (others + _HALF_SHARE_SECTIONS)
    return shares


def sections_by_words(criteria: Criteria, documents: Ranking, limit: int) -> Ranking:
    """The best sections in scope. Operators apply to documents, so with any only `documents` are searched."""
    snapshot, match = criteria.snapshot, section_relevance(criteria.query)
    if criteria.query.conditions:
        match = Boolean(must=[snapshot.among(documents.nodes), match])
    return Ranking(*snapshot.sections.search(match, limit))


def best_of_each(criteria: Criteria, sections: Ranking) -> Ranking:
    """The documents of these sections, each with the score of its best."""
    owners = criteria.snapshot.sections.nodes_of(sections.nodes)
    nodes = distinct(owners)
    scores = np.zeros(len(nodes))
    np.maximum.at(scores, np.searchsorted(nodes, owners), sections.scores)
    return Ranking(nodes, scores)


def by_best_section(criteria: Criteria, documents: Ranking, limit: int) -> Ranking:
    """Documents by their best sections. A row, or a file with no text, has its score as a whole instead."""
    snapshot = criteria.snapshot
    sections = sections_by_words(criteria, documents, limit)
    found = best_of_each(criteria, Ranking(sections.nodes, scaled(sections.scores)))
    others = Ranking(documents.nodes, scaled(documents.scores)).take(~is_among(documents.nodes, found.nodes))
    is_prose = np.array([name in PROSE_TYPES for name in snapshot.graph.type_names], bool)
    has_sections = is_prose[snapshot.graph.types[others.nodes]] & (snapshot.sections.counts(others.nodes) > 0)
    unseen = _UNSEEN * found.scores.min() if len(sections) == limit else 0
    scores = np.where(has_sections, unseen * others.scores, others.scores)
    return Ranking(np.concatenate([found.nodes, others.nodes]), np.concatenate([found.scores, scores]))
