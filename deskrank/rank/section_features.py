"""The features of a section. Their weighted sum is the one score by which sections are compared.

As with an object's text, each feature is a match, and values are shares of the query's idf. The idf is
that among sections, since in one book every word has the same idf among documents.
"""

from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import NamedTuple

from deskrank.analysis.words import is_grouped_number
from deskrank.index.engines.matches import AnyOf, Boolean, Boost, Constant, DisMax, Match, Term
from deskrank.index.engines.terms import Named, name_of, name_term
from deskrank.query.query_term import MAX_SCORED_VARIANTS, QueryTerm
from deskrank.query.resolved import ResolvedQuery
from deskrank.rank.context import Features, RankContext

SECTION_FEATURES: Features[Callable[[ResolvedQuery, list["SectionWord"]], Iterator[Match]]] = Features()

_MOST_COMPLETIONS = 8
_APART = 0.7  # The parts of a compound weigh this together, since they may lie apart.
# A word counts where it counts most: in the text, in the headings above it, or in quotes and boilerplate.
_PLACES = {"text": 1.0, "context": 0.7, "asides": 0.05}


def section_parts(context: RankContext) -> Iterator[tuple[str, Match]]:
    """Yields the name of each feature that can have a value, and the match that scores it."""
    words = context.remember(section_words)
    for name, feature in SECTION_FEATURES.items():
        if words and (matches := list(feature(context.query, words))):
            yield name, Boost(Boolean(matches), 1 / sum(word.idf for word in words))


def section_match(context: RankContext) -> Match:
    """Returns the match whose scores are the weighted sum of all the features."""
    weighted = ((match, context.weights[name]) for name, match in section_parts(context))
    return Boolean([Boost(match, weight) for match, weight in weighted if weight])


def sections_containing(context: RankContext) -> Match:
    """Matches the sections whose own words include any of the query's."""
    words = context.remember(section_words)
    return Boolean([match for word in words for field in ("text", "asides") for match in word.bm25(field)])


def section_words(context: RankContext) -> list["SectionWord"]:
    return [SectionWord(context.query, word) for word in context.query.words]


@SECTION_FEATURES.add("the words in its text")
def section_text(query: ResolvedQuery, words: list["SectionWord"]) -> Iterator[Match]:
    for word in words:
        yield DisMax([match for field, share in _PLACES.items() for match in word.bm25(field, share)])


@SECTION_FEATURES.add("the words in its text")
def section_coverage(query: ResolvedQuery, words: list["SectionWord"]) -> Iterator[Match]:
    for word in words:
        yield Constant(Boolean([*word.bm25("text"), *word.bm25("context")]), word.idf)


@SECTION_FEATURES.add("the words in its heading")
def section_heading(query: ResolvedQuery, words: list["SectionWord"]) -> Iterator[Match]:
    return (DisMax(matches) for word in words if (matches := list(word.bm25("headings"))))


@SECTION_FEATURES.add("the words in links to it")
def section_anchors(query: ResolvedQuery, words: list["SectionWord"]) -> Iterator[Match]:
    return (DisMax(matches) for word in words if (matches := list(word.bm25("anchors"))))


@SECTION_FEATURES.add("the words side by side in its heading")
def section_pairs(query: ResolvedQuery, words: list["SectionWord"]) -> Iterator[Match]:
    for first, second in pairwise(words):
        for phrase in query.side_by_side([first.word, second.word], "headings"):
            if all(query.snapshot.sections.text.doc_freq("headings", stem) for stem in phrase.words):
                yield Constant(phrase, first.idf + second.idf)


@SECTION_FEATURES.add("the query names it")
def section_name(query: ResolvedQuery, words: list["SectionWord"]) -> Iterator[Match]:
    name = name_of(" ".join(word.text for word in query.typed))
    for term in (name_term(way, name) for way in Named):
        if query.snapshot.sections.text.doc_freq("names", term):
            yield Constant(Term("names", (term,)), sum(word.idf for word in words))


class _Spelling(NamedTuple):
    terms: tuple[str, ...]  # one, or all the parts of a compound
    share: float
    within: list[Match]  # what the section's document must meet


class SectionWord:
    """A word of the query as sections contain it. They keep stems and whole compounds, but no positions."""

    def __init__(self, query: ResolvedQuery, word: QueryTerm) -> None:
        self._snapshot, self._index, self.word = query.snapshot, query.snapshot.sections, word
        own = [*word.stems, *word.unsplit_forms]
        if word.prefix:
            for form, _ in query.snapshot.text.words("forms", word.prefix)[:_MOST_COMPLETIONS]:
                own += [form, *query.query_term(form).stems]
        variants = word.variants[:MAX_SCORED_VARIANTS]
        self._spellings = [
            *(self._spelling(run, 1, whole=is_grouped_number(run)) for run in dict.fromkeys(own)),
            *(self._spelling(run, word.variant_share, whole=True) for run in variants),
        ]
        doc_freqs = (
            min(self._index.text.doc_freq("text", term) for term in spelling.terms)
            for spelling in self._spellings
            if spelling.share == 1
        )
        self.idf = self._index.idf(max(doc_freqs, default=0))

    def bm25(self, field: str, share: float = 1.0) -> Iterator[Match]:
        """Yields a match for each spelling in the field. It scores this share of BM25."""
        index, weight = self._index, share * self.idf
        for terms, own_share, within in self._spellings:
            doc_freqs = [index.text.doc_freq(field, term) for term in terms]
            if all(doc_freqs):
                each = own_share * weight * (1 if len(terms) == 1 else _APART / len(terms))
                parts = [
                    Term(field, (term,), each / index.idf(doc_freq))
                    for term, doc_freq in zip(terms, doc_freqs, strict=True)
                ]
                yield parts[0] if len(parts) == 1 else Boolean(must=[*parts, *within])
        # A wildcard may stand for thousands of terms, and seeking them in every field would double its cost.
        if field == "text" and (others := self.word.variants[MAX_SCORED_VARIANTS:]):
            yield Constant(AnyOf(field, others), self.word.variant_share * weight)

    def _spelling(self, run: str, share: float, *, whole: bool) -> _Spelling:
        """With `whole`, parts that lie apart mean nothing, so the document must have them side by side."""
        terms = tuple(run.split())
        if len(terms) == 1 or not whole:
            return _Spelling(terms, share, [])
        nodes, _ = self._snapshot.search(Term("body", terms))
        return _Spelling(terms, share, [self._snapshot.among(nodes)])
