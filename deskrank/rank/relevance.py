"""Text relevance: BM25 in several fields, with exact forms, word pairs and whole names.

Every weight is relative to a word's BM25 score in the body.
"""

from collections.abc import Collection, Iterator, Mapping
from itertools import pairwise, product

from deskrank.analysis.analyzer import CAPITALS
from deskrank.analysis.wildcards import fits
from deskrank.analysis.words import fold
from deskrank.arrays import FloatArray, IntArray
from deskrank.index.engines.matches import OBJECTS, AnyOf, Boolean, Constant, DisMax, Match, Term
from deskrank.index.engines.terms import Named, key, name_of, name_term
from deskrank.index.snapshot import Snapshot
from deskrank.query.query_term import MAX_SCORED_VARIANTS, QueryTerm
from deskrank.query.resolved import ResolvedQuery
from deskrank.query.runs import is_rare_together

_WORD = {"body": 1.0, "title": 0.6, "headings": 0.2, "anchors": 0.4}
_COMPOUND_FIELDS = {"body": "forms", "title": "title"}
_PAIR = {"body": 0.3, "title": 0.2, "anchors": 0.4}
_NAME = {
    Named.TITLE: 1.5,
    Named.HEADING: 1.0,
    Named.TERM: 2.0,
    Named.ROW: 1.5,
    Named.LINK: 1.5,
    Named.LINKS: 1.5,
}
_AS_WRITTEN, _IN_CAPITALS, _ALL_WORDS = 0.45, 1.0, 0.5
_SENTENCE, _NAME_START, _FOLDER = 3.0, 0.5, 0.3
_AS_TYPED = 1.0  # for a lone word, over its variants
_ADDED_SHARE = 2.5  # what the words from feedback weigh together, beside the typed ones in the body
_DOWNWEIGHTED_SHARE = 0.4
_LENGTH_POWER = 0.1
_MOST_COMPLETIONS = 8


def relevance(query: ResolvedQuery) -> Match:
    """The match that scores text."""
    return query.remember(_relevance)


def _relevance(query: ResolvedQuery, shares: Mapping[str, float] | None = None) -> Match:
    """`shares` scales the weights of some of the words."""
    words = [word._replace(weight=word.weight * (shares or {}).get(word.text, 1)) for word in query.words]
    parts = [part for word in words for part in word_relevance(query, word)]
    return Boolean([*parts, *_pairs(query), *_whole_query(query), *_names(query)])


def reformulated_relevance(
    query: ResolvedQuery, added: Mapping[QueryTerm, float], downweighted: Collection[str]
) -> Match:
    """Relevance to the typed words and to those that feedback adds."""
    typed_weight = sum(word.weight for word in query.words) or 1
    added_weight = sum(weight * query.snapshot.idf_of(word.stems[0]) for word, weight in added.items()) or 1
    scale = _ADDED_SHARE * typed_weight / added_weight
    terms = [Term("body", tuple(word.stems[0].split()), scale * weight) for word, weight in added.items()]
    return Boolean([_relevance(query, dict.fromkeys(downweighted, _DOWNWEIGHTED_SHARE)), *terms])


def length_allowance(snapshot: Snapshot, nodes: IntArray) -> FloatArray:
    """The engine fixes BM25's b at 0.75, which is too hard on a long page with one section on the topic."""
    mean = snapshot.remember(
        length_allowance, lambda: (snapshot.word_counts.sum() or 1) / (snapshot.is_page.sum() or 1)
    )
    allowance: FloatArray = (snapshot.word_counts[nodes] / mean).clip(0.3, 30) ** _LENGTH_POWER
    return allowance


def word_relevance(query: ResolvedQuery, word: QueryTerm) -> Iterator[Match]:
    snapshot = query.snapshot
    if word.prefix:
        yield Constant(query.match_for(word), word.weight / 2)
        common = [form for form, _ in snapshot.text.words("forms", word.prefix)[:_MOST_COMPLETIONS]]
        yield DisMax(
            [term for form in common for term in _weighted(snapshot, "forms", form, word.weight / 2)]
        )
        stems = {stem for form in common for stem in query.query_term(form).stems}
        yield DisMax([term for stem in stems for term in _weighted(snapshot, "title", stem, word.weight / 2)])
    for field, share in _WORD.items():
        places = [(field, stem) for stem in word.stems if field in OBJECTS.ordered or " " not in stem]
        places += [
            (_COMPOUND_FIELDS[field], whole) for whole in word.unsplit_forms if field in _COMPOUND_FIELDS
        ]
        terms = [
            term
            for place in dict.fromkeys(places)
            for term in _weighted(snapshot, *place, share * word.weight)
        ]
        yield from [DisMax(terms)] if len(terms) > 1 else terms
    yield from _weighted(snapshot, "forms", fold(word.text), _AS_WRITTEN * word.weight)
    if word.text.isupper():
        yield from _weighted(snapshot, "forms", CAPITALS + fold(word.text), _IN_CAPITALS * word.weight)
    yield from _variant_relevance(query, word)
    if word.name_keys:
        yield Constant(AnyOf("keys", word.name_keys), _NAME_START * word.weight)
    if folders := [folder for stem in word.stems if snapshot.doc_freq("keys", folder := key("folder", stem))]:
        yield Constant(AnyOf("keys", folders), _FOLDER * word.weight)


def _variant_relevance(query: ResolvedQuery, word: QueryTerm) -> Iterator[Match]:
    """Half for holding any variant, and half by how often the likeliest of them occur."""
    if not word.variants:
        return
    weight = word.variant_share * word.weight
    only_variants = word._replace(stems=(), unsplit_forms=(), prefix="", name_keys=())
    yield Constant(query.match_for(only_variants), weight / 2)
    likeliest = word.variants[:MAX_SCORED_VARIANTS]
    # A pattern is fitted to words as they are written, and their stems stand for more words than those.
    if word.pattern:
        likeliest = tuple(form for form in likeliest if fits(form, word.pattern))
    for fields, share in (
        (("forms",) if word.pattern else ("body", "forms"), 0.5),
        (("title",), _WORD["title"]),
    ):
        places = [(field, run) for field in fields for run in likeliest if field != "forms" or " " not in run]
        yield DisMax([term for place in places for term in _weighted(query.snapshot, *place, share * weight)])


def _weighted(snapshot: Snapshot, field: str, words: str, weight: float) -> list[Term]:
    """A term that scores `weight` times BM25's saturation, if it occurs.

    The engine's idf is divided out: it is the field's own, and a word that is rare among titles is no
    rarer for that.
    """
    run = tuple(words.split())
    doc_freqs = [snapshot.doc_freq(field, word) for word in run]
    return [Term(field, run, weight / sum(map(snapshot.idf, doc_freqs)))] if run and all(doc_freqs) else []


def _pairs(query: ResolvedQuery) -> Iterator[Match]:
    for pair in dict.fromkeys(pairwise(query.typed)):
        content_words = [word for word in pair if not query.is_stop(word)]
        # A pair with a stop word is worth its cost only in a short query, such as "for loop".
        if all(word.weight for word in pair) and (len(content_words) == 2 or len(query.typed) <= 4):
            weight = sum(word.weight for word in content_words or pair)
            for phrase in query.side_by_side(pair):
                for field, share in _PAIR.items():
                    if is_rare_together(query.snapshot, phrase.words, field):
                        yield from _weighted(query.snapshot, field, " ".join(phrase.words), share * weight)


def _whole_query(query: ResolvedQuery) -> Iterator[Match]:
    weight = sum(word.weight for word in query.words)
    if len(query.words) > 1:
        yield Constant(Boolean(must=list(map(query.match_for, query.words))), _ALL_WORDS * weight)
    elif query.words and query.words[0].variant_share < 1:
        as_typed = query.words[0]._replace(variants=(), name_keys=())
        yield Constant(query.match_for(as_typed), _AS_TYPED * weight)
    if sentence := list(map(" ".join, query.sentence)):
        places = product(("body", "title", "anchors"), sentence)
        yield DisMax([t for place in places for t in _weighted(query.snapshot, *place, _SENTENCE * weight)])


def _names(query: ResolvedQuery) -> Iterator[Match]:
    """The objects that the whole query names. A pattern is no name."""
    if not query.words or any(word.pattern for word in query.words):
        return
    weight = sum(word.weight for word in query.words)
    name = name_of(" ".join(word.text for word in query.typed))
    for spelling, likeness in (name, 1), (name[:-1] if name.endswith("s") else name + "s", 0.5):
        for mark, share in _NAME.items():
            term = name_term(mark, spelling)
            if query.snapshot.doc_freq("names", term):
                # A hash alone must not make a hit.
                held = Boolean([query.match_for(query.words[0], field) for field in ("body", "anchors")])
                yield Constant(Boolean(must=[Term("names", (term,)), held]), likeness * share * weight)
