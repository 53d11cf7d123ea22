"""Text relevance: BM25 over several fields, with word pairs, exact forms and whole names."""

import re
from collections.abc import Iterator, Mapping
from itertools import pairwise

from deskrank.index.analysis import name_of
from deskrank.index.engine import Best, Combined, Constant, Match, Term
from deskrank.search.interpretation import Interpretation
from deskrank.text.analyzer import CAPITALS
from deskrank.text.sought import Sought
from deskrank.text.words import fold

W = dict(
    body=1,
    form=0.3,
    caps=0.3,
    title=0.4,
    headings=0.3,
    terms=0.3,
    anchors=0.3,
    pair=0.2,
    pair_title=0.1,
    pair_headings=0.1,
    pair_terms=0.1,
    pair_anchors=0.1,
    t=0.3,
    h=0.3,
    d=0.3,
    a=0.3,
    compound=1,
    whole=1,
)
_FIELDS = "title", "headings", "terms", "anchors"
_MOST_COMPLETIONS = 12


def relevance(query: Interpretation, added: Mapping[Sought, float] | None = None) -> Match:
    """`added` holds the words that feedback adds, or weighs more, with their weights."""
    parts = [part for word in query.words for part in word_relevance(query, word)]
    parts += [*_pairs(query), *_names(query)]
    parts += [Term("body", (word.stems[0],), weight) for word, weight in (added or {}).items()]
    return Combined(parts)


def word_relevance(query: Interpretation, word: Sought) -> Iterator[Match]:
    if word.prefix:
        yield Constant(query.holding(word), word.weight / 2)
        common = query.snapshot.text.words("forms", word.prefix)[:_MOST_COMPLETIONS]
        for field in "forms", "title":
            yield Best(
                [term for form, _ in common for term in _weighted(query, field, form, word.weight / 2)]
            )
    for field in "body", *_FIELDS:
        weight = W[field] * word.weight
        terms = [
            term
            for stem in word.stems
            for term in _weighted(query, field, stem, weight * (W["compound"] if " " in stem else 1))
        ]
        terms += [
            t
            for whole in word.wholes
            for t in _weighted(query, "forms" if field == "body" else field, whole, weight * W["whole"])
        ]
        yield from [Best(terms)] if len(terms) > 1 else terms
    yield from _weighted(query, "forms", fold(word.text), W["form"] * word.weight)
    if word.text.isupper():
        yield from _weighted(query, "forms", CAPITALS + fold(word.text), W["caps"] * word.weight)


def _weighted(query: Interpretation, field: str, words: str, weight: float) -> list[Term]:
    """A term that scores `weight` times BM25's saturation.

    The engine's idf is divided out: it is the field's own, and a word that is rare among titles is no
    rarer for that.
    """
    snapshot, run = query.snapshot, tuple(words.split())
    frequencies = [snapshot.frequency(field, word) for word in run]
    if not run or not all(frequencies):
        return []
    return [Term(field, run, weight / sum(map(snapshot.idf, frequencies)))]


def _pairs(query: Interpretation) -> Iterator[Match]:
    for pair in pairwise(query.typed):
        weight = sum(word.weight for word in pair if word in query.words)
        if weight and all(word.weight for word in pair):
            for phrase in query.side_by_side(list(pair)):
                for field in "body", *_FIELDS:
                    share = W["pair" if field == "body" else "pair_" + field]
                    yield from _weighted(query, field, " ".join(phrase.words), share * weight)


def _names(query: Interpretation) -> Iterator[Match]:
    """The whole query is a title, a heading, a defined term or the text of a link."""
    weight = sum(word.weight for word in query.words)
    for phrase in query.side_by_side(query.typed):
        for mark in "thda":
            name = f"{mark}:{name_of(phrase.words)}"
            if query.snapshot.frequency("names", name):
                yield Constant(Term("names", (name,)), W[mark] * weight)
