"""How well a section matches: BM25 in its text, in its own heading, and in the headings above it.

Every weight is relative to a word's BM25 score in the text. The idf is that among sections, since in one
book every word has the same idf among documents.
"""

from collections.abc import Iterator, Mapping
from itertools import pairwise

from deskrank.index.engines.matches import Boolean, Constant, DisMax, Match, Term
from deskrank.index.engines.terms import Named, name_of, name_term
from deskrank.query.resolved import ResolvedQuery
from deskrank.rank.section_terms import SectionTerms

_ANYWHERE = {"text": 1.0, "context": 0.7, "asides": 0.05}  # the best of these counts
_BESIDES = {"headings": 0.6, "anchors": 0.4}  # and each of these
_NAME = {Named.HEADING: 1.0, Named.TERM: 1.0, Named.ROW: 0.7, Named.LINK: 0.7, Named.LINKS: 0.7}
_PAIR = 0.4


def section_relevance(query: ResolvedQuery) -> Match:
    """The match that scores sections."""
    return query.remember(_section_relevance)


def _section_relevance(query: ResolvedQuery) -> Match:
    terms = [SectionTerms(query, word) for word in query.words]
    weights = [one.idf() for one in terms]
    words = list(map(word_relevance, terms, weights))
    name = name_of(" ".join(word.text for word in query.typed))
    names = [
        Constant(Term("names", (name_term(way, name),)), share * sum(weights)) for way, share in _NAME.items()
    ]
    # A few keywords often name a heading. In a question, such a pair is more often chance.
    return Boolean([*words, *names, *([] if query.is_question else _pairs(query, weights))])


def _pairs(query: ResolvedQuery, weights: list[float]) -> Iterator[Match]:
    """Neighbours in the query that are neighbours in a section's own heading too."""
    index = query.snapshot.sections
    for pair, weight in zip(pairwise(query.words), map(sum, pairwise(weights)), strict=True):
        for phrase in query.side_by_side(pair, "headings"):
            if all(index.text.doc_freq("headings", word) for word in phrase.words):
                yield Constant(phrase, _PAIR * weight)


def word_relevance(terms: SectionTerms, weight: float = 1.0) -> Match:
    """One word's part of that. A single occurrence in the text scores about `weight`."""

    def in_fields(shares: Mapping[str, float]) -> list[Match]:
        return [match for field, share in shares.items() for match in terms.matches(field, share * weight)]

    groups = [in_fields(_ANYWHERE), *(in_fields({field: share}) for field, share in _BESIDES.items())]
    return Boolean([DisMax(group) for group in groups if group])


def sections_holding(query: ResolvedQuery) -> Match:
    """The sections whose own words include any of the query's."""
    words = [SectionTerms(query, word) for word in query.words]
    return Boolean(
        [match for terms in words for field in ("text", "asides") for match in terms.matches(field)]
    )
