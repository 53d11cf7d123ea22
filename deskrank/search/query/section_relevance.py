"""How well a section matches: BM25 in its text, in its own heading, and in the headings above it.

Every weight is relative to a word's BM25 score in the text. The idf is that among sections, since in one
book every word has the same idf among documents.
"""

from collections.abc import Iterator, Mapping
from itertools import pairwise

from deskrank.index.engines.matches import Boolean, Constant, DisMax, Match, Term
from deskrank.index.engines.terms import Named, name_of, name_term
from deskrank.index.section_index import SectionIndex
from deskrank.search.query.resolved import ResolvedQuery
from deskrank.text.query_term import QueryTerm

_ANYWHERE = {"text": 1.0, "context": 0.7, "asides": 0.05}  # the best of these counts
_BESIDES = {"headings": 0.6, "anchors": 0.4}  # and each of these
_NAME = {Named.HEADING: 1.0, Named.TERM: 1.0, Named.ROW: 0.7, Named.LINK: 0.7, Named.LINKS: 0.7}
_PAIR = 0.4
_MOST_COMPLETIONS = 8


def section_relevance(query: ResolvedQuery) -> Match:
    """The match that scores sections."""
    weights = [section_idf(query, word) for word in query.words]
    words = [word_relevance(query, word, weight) for word, weight in zip(query.words, weights, strict=True)]
    name = name_of(" ".join(word.text for word in query.typed))
    names = [
        Constant(Term("names", (name_term(way, name),)), share * sum(weights)) for way, share in _NAME.items()
    ]
    return Boolean([*words, *names, *_pairs(query, weights)])


def _pairs(query: ResolvedQuery, weights: list[float]) -> Iterator[Match]:
    """Neighbours in the query that are neighbours in a section's own heading too."""
    index = query.snapshot.sections
    for pair, weight in zip(pairwise(query.words), map(sum, pairwise(weights)), strict=True):
        for phrase in query.side_by_side(pair, "headings"):
            if all(index.text.doc_freq("headings", word) for word in phrase.words):
                yield Constant(phrase, _PAIR * weight)


def word_relevance(query: ResolvedQuery, word: QueryTerm, weight: float = 1.0) -> Match:
    """One word's part of that. A single occurrence in the text scores about `weight`."""
    index, spellings = query.snapshot.sections, _spellings(query, word)

    def in_fields(shares: Mapping[str, float]) -> list[Match]:
        return [m for field, share in shares.items() for m in _in(index, field, spellings, share * weight)]

    groups = [in_fields(_ANYWHERE), *(in_fields({field: share}) for field, share in _BESIDES.items())]
    return Boolean([DisMax(group) for group in groups if group])


def section_idf(query: ResolvedQuery, word: QueryTerm) -> float:
    index = query.snapshot.sections
    doc_freqs = (
        min(index.text.doc_freq("text", term) for term in terms) for terms in _spellings(query, word)
    )
    return index.idf(max(doc_freqs, default=0))


def sections_holding(query: ResolvedQuery) -> Match:
    """The sections whose own words include any of the query's."""
    spellings = [spelling for word in query.words for spelling in _spellings(query, word)]
    return Boolean(
        [match for field in ("text", "asides") for match in _in(query.snapshot.sections, field, spellings, 1)]
    )


def _spellings(query: ResolvedQuery, word: QueryTerm) -> list[list[str]]:
    """Each way in which a section may hold the word: one term, or all the parts of a compound."""
    spellings = [*word.stems, *word.unsplit_forms]
    if word.prefix:
        for form, _ in query.snapshot.text.words("forms", word.prefix)[:_MOST_COMPLETIONS]:
            spellings += [form, *query.query_term(form).stems]
    return [spelling.split() for spelling in dict.fromkeys(spellings)]


def _in(index: SectionIndex, field: str, spellings: list[list[str]], weight: float) -> Iterator[Match]:
    """For each spelling that the field has, a match that scores `weight` times BM25's saturation.

    A section's text has no positions, so a compound's parts may lie apart, and count for less than its whole.
    """
    for terms in spellings:
        doc_freqs = [index.text.doc_freq(field, term) for term in terms]
        if all(doc_freqs):
            share = weight if len(terms) == 1 else 0.7 * weight / len(terms)
            parts = [
                Term(field, (term,), share / index.idf(n)) for term, n in zip(terms, doc_freqs, strict=True)
            ]
            yield parts[0] if len(parts) == 1 else Boolean(must=parts)
