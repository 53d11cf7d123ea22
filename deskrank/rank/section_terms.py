"""How a section holds a word of the query. Sections keep stems and whole compounds, but no positions."""

from collections.abc import Iterator
from typing import NamedTuple

from deskrank.analysis.numbers import is_grouped_number
from deskrank.index.engines.matches import AnyOf, Boolean, Constant, Match, Term
from deskrank.query.query_term import MAX_SCORED_VARIANTS, QueryTerm
from deskrank.query.resolved import ResolvedQuery

MAX_COMPLETIONS = 8
_APART = 0.7  # what the parts of a compound weigh together, since they may lie apart


class _Spelling(NamedTuple):
    terms: tuple[str, ...]  # one, or all the parts of a compound
    share: float
    within: list[Match]  # what the section's document must meet


class SectionTerms:
    def __init__(self, query: ResolvedQuery, word: QueryTerm) -> None:
        self._snapshot, self._index, self._word = query.snapshot, query.snapshot.sections, word
        own = [*word.stems, *word.unsplit_forms]
        if word.prefix:
            for form, _ in query.snapshot.text.words("forms", word.prefix)[:MAX_COMPLETIONS]:
                own += [form, *query.query_term(form).stems]
        self._spellings = [
            *(self._spelling(run, 1, whole=is_grouped_number(run)) for run in dict.fromkeys(own)),
            *(
                self._spelling(run, word.variant_share, whole=True)
                for run in word.variants[:MAX_SCORED_VARIANTS]
            ),
        ]

    def idf(self) -> float:
        """Among sections, of the commonest spelling that has the word's full weight."""
        doc_freqs = (
            min(self._index.text.doc_freq("text", term) for term in spelling.terms)
            for spelling in self._spellings
            if spelling.share == 1
        )
        return self._index.idf(max(doc_freqs, default=0))

    def matches(self, field: str, weight: float = 1.0) -> Iterator[Match]:
        """For each spelling that the field has, a match that scores `weight` times BM25's saturation."""
        index = self._index
        for terms, share, within in self._spellings:
            doc_freqs = [index.text.doc_freq(field, term) for term in terms]
            if all(doc_freqs):
                each = share * weight if len(terms) == 1 else _APART * share * weight / len(terms)
                parts = [
                    Term(field, (term,), each / index.idf(n))
                    for term, n in zip(terms, doc_freqs, strict=True)
                ]
                yield parts[0] if len(parts) == 1 else Boolean(must=[*parts, *within])
        # A wildcard may stand for thousands of terms, and seeking them in every field would double its cost.
        if field == "text" and (others := self._word.variants[MAX_SCORED_VARIANTS:]):
            yield Constant(AnyOf(field, others), self._word.variant_share * weight)

    def _spelling(self, run: str, share: float, *, whole: bool) -> _Spelling:
        """With `whole`, parts that lie apart mean nothing, so the document must have them side by side."""
        terms = tuple(run.split())
        if len(terms) == 1 or not whole:
            return _Spelling(terms, share, [])
        nodes, _ = self._snapshot.search(Term("body", terms))
        return _Spelling(terms, share, [self._snapshot.among(nodes)])
