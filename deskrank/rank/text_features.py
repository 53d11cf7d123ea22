"""The features of an object's text. Each is a match, so that the engine can add them up while it retrieves.

A feature yields the matches whose scores sum to its value. A word counts by its idf, and the total is
divided by the idf of the whole query. So an object that contains each word once has a `body` of about 1.
"""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import pairwise, product
from math import exp
from typing import NamedTuple

from crawler.patterns import lazy_pattern
from deskrank.analysis.analyzer import CAPITALS, fits
from deskrank.analysis.words import fold
from deskrank.index.engines.matches import OBJECTS, AnyOf, Boolean, Boost, Constant, DisMax, Match, Term
from deskrank.index.engines.terms import Named, key, name_of, name_term
from deskrank.index.snapshot import Snapshot
from deskrank.query.parser import is_message
from deskrank.query.query_term import MAX_SCORED_VARIANTS, QueryTerm
from deskrank.query.resolved import ResolvedQuery
from deskrank.query.variants import is_rare_together
from deskrank.rank.context import Features, RankContext

WORD_FEATURES: Features[Callable[[ResolvedQuery, QueryTerm], Iterator[Match]]] = Features()
QUERY_FEATURES: Features[Callable[[RankContext], Iterator[Match]]] = Features()

_HASHTAG = lazy_pattern(r"(?<![^\s(])#(\w+(?:[/-]\w+)*)")
_MESSAGE_RUN = 3  # words
_LONGEST_MESSAGE = 60  # words
_MOST_COMPLETIONS = 8
_ADDED_SCALE = 40  # A typed word counts in many features, and an added word in one.
_RARE = 10  # documents
_SHORT_QUERY = 4  # words


class TextPart(NamedTuple):
    feature: str
    label: str
    match: Match  # Its scores are the feature's values, for one word or for the whole query.


def text_parts(context: RankContext) -> Iterator[TextPart]:
    """Yields every feature that can have a value, and a word's feature once for each word."""
    query, scale = context.query, 1 / query_idf(context.query)
    for word, (name, feature) in product(query.words, WORD_FEATURES.items()):
        if matches := list(feature(query, word)):
            yield TextPart(name, WORD_FEATURES.labels[name].format(word.text), _sum(matches, scale))
    for name, whole in QUERY_FEATURES.items():
        if (query.words or whole is dated_then) and (matches := list(whole(context))):
            yield TextPart(name, QUERY_FEATURES.labels[name], _sum(matches, scale))


def text_match(context: RankContext) -> Match:
    """Returns the match whose scores are the weighted sum of all the features."""
    weighted = ((part.match, context.weights[part.feature]) for part in text_parts(context))
    return Boolean([Boost(match, weight) for match, weight in weighted if weight])


def word_match(context: RankContext, word: QueryTerm) -> Match:
    """Returns the match that scores one word, in units of its idf."""
    found = ((list(feature(context.query, word)), name) for name, feature in WORD_FEATURES.items())
    return Boolean([_sum(matches, context.weights[name]) for matches, name in found if matches])


def query_idf(query: ResolvedQuery) -> float:
    return sum(word.weight for word in query.words) or 1


@WORD_FEATURES.add("“{}” in the text")
def body(query: ResolvedQuery, word: QueryTerm) -> Iterator[Match]:
    yield from _bm25_of_word(query, word, "body", "forms")
    # A pattern is fitted to words as they are written, and their stems stand for more words than those.
    yield from _bm25_of_others(query, word, ("forms",) if word.pattern else ("body", "forms"))


@WORD_FEATURES.add("“{}” in the title")
def title(query: ResolvedQuery, word: QueryTerm) -> Iterator[Match]:
    yield from _bm25_of_word(query, word, "title", "title")
    yield from _bm25_of_others(query, word, ("title",))


@WORD_FEATURES.add("“{}” in a heading")
def headings(query: ResolvedQuery, word: QueryTerm) -> Iterator[Match]:
    return _bm25_of_word(query, word, "headings")


@WORD_FEATURES.add("“{}” in the text of links to it")
def anchors(query: ResolvedQuery, word: QueryTerm) -> Iterator[Match]:
    return _bm25_of_word(query, word, "anchors")


@WORD_FEATURES.add("“{}” as it was typed")
def exact_form(query: ResolvedQuery, word: QueryTerm) -> Iterator[Match]:
    """Half is for having the form at all, and half for how often."""
    for term in _bm25(query.snapshot, "forms", fold(word.text), word.weight):
        yield from (term, Constant(term, word.weight))


@WORD_FEATURES.add("“{}” as it was typed")
def capitals(query: ResolvedQuery, word: QueryTerm) -> Iterator[Match]:
    if word.text.isupper():
        yield from _bm25(query.snapshot, "forms", CAPITALS + fold(word.text), word.weight)


@WORD_FEATURES.add("“{}” in the name of its file or folder")
def path(query: ResolvedQuery, word: QueryTerm) -> Iterator[Match]:
    if keys := [*word.name_keys, *_folder_keys(query, word)]:
        yield Constant(AnyOf("keys", keys), word.weight)


@WORD_FEATURES.add("it has “{}” at all")
def coverage(query: ResolvedQuery, word: QueryTerm) -> Iterator[Match]:
    """A word counts by the square of its idf here, so that common words cannot make up for a rare one."""
    idfs = [one.weight for one in query.words]
    share = word.weight**2 * sum(idfs) / sum(idf**2 for idf in idfs)
    as_typed = Constant(_has(query, word), share)
    variant = Constant(query.match_for(word), word.variant_share * share) if word.variant_share < 1 else None
    yield DisMax([as_typed, variant]) if variant else as_typed


@WORD_FEATURES.add("few others have “{}”")
def rare_word(query: ResolvedQuery, word: QueryTerm) -> Iterator[Match]:
    """In a large index, idf hardly tells a word of one document from a word of twenty. This does."""
    doc_freq = query.snapshot.text.size / exp(word.weight)
    if doc_freq <= _RARE and len(query.words) > 1:
        yield Constant(_has(query, word), 2 * word.weight / max(doc_freq, 1))


@QUERY_FEATURES.add("it has all the words")
def all_words(context: RankContext) -> Iterator[Match]:
    query = context.query
    yield Constant(Boolean(must=[_has(query, word) for word in query.words]), query_idf(query))


@QUERY_FEATURES.add("the words side by side in the text")
def body_pairs(context: RankContext) -> Iterator[Match]:
    return _pairs(context, "body")


@QUERY_FEATURES.add("the words side by side in its title, or in links to it")
def title_pairs(context: RankContext) -> Iterator[Match]:
    yield from _pairs(context, "title")
    yield from _pairs(context, "anchors")


@QUERY_FEATURES.add("the whole query, word for word")
def sentence(context: RankContext) -> Iterator[Match]:
    """Its stop words count as much as the others, since they are what tells this text apart."""
    query = context.query
    weight = query_idf(query) * len(query.typed) / len(query.words)
    places = product(("body", "title", "anchors"), map(" ".join, query.sentence))
    yield from _best([term for place in places for term in _bm25(query.snapshot, *place, weight)])


@QUERY_FEATURES.add("parts of the pasted message, word for word")
def message_wording(context: RankContext) -> Iterator[Match]:
    """A message's fixed wording finds its page, although the names between differ from user to user."""
    query = context.query
    words = query.typed[:_LONGEST_MESSAGE] if is_message(query.text) else []
    runs = [words[at : at + _MESSAGE_RUN] for at in range(len(words) - _MESSAGE_RUN + 1)]
    for run in runs:
        if all(word.weight for word in run):
            yield Constant(Boolean(query.side_by_side(run)), query_idf(query) / len(runs))


@QUERY_FEATURES.add("the query is its title")
def named_by_title(context: RankContext) -> Iterator[Match]:
    return _named(context, Named.TITLE)


@QUERY_FEATURES.add("the query is one of its headings")
def named_by_heading(context: RankContext) -> Iterator[Match]:
    return _named(context, Named.HEADING)


@QUERY_FEATURES.add("it defines the query")
def named_by_term(context: RankContext) -> Iterator[Match]:
    return _named(context, Named.TERM)


@QUERY_FEATURES.add("the query heads a row of its tables")
def named_by_row(context: RankContext) -> Iterator[Match]:
    return _named(context, Named.ROW)


@QUERY_FEATURES.add("the query is the text of links to it")
def named_by_link(context: RankContext) -> Iterator[Match]:
    return _named(context, Named.LINK)


@QUERY_FEATURES.add("the query is the text of links to it")
def named_by_links(context: RankContext) -> Iterator[Match]:
    """More than one link says so."""
    return _named(context, Named.LINKS)


@QUERY_FEATURES.add("it is dated at the time that the query names")
def dated_then(context: RankContext) -> Iterator[Match]:
    query = context.query
    if dated := query.time.dated():
        if query.time.is_whole_query:
            yield Boost(DisMax(dated), query_idf(query))
        else:
            yield from _scaled_by_subject(query, DisMax(dated))


@QUERY_FEATURES.add("it is named for the year that the query names")
def named_for_year(context: RankContext) -> Iterator[Match]:
    if named := context.query.time.named():
        yield from _scaled_by_subject(context.query, Constant(Boolean(named), 1))


@QUERY_FEATURES.add("it has the tag")
def tagged(context: RankContext) -> Iterator[Match]:
    """A word that was typed as `#tag` prefers what has that tag, and still finds the word."""
    query = context.query
    for tag in dict.fromkeys(_HASHTAG.findall(query.text)):
        if doc_freq := query.snapshot.doc_freq("keys", term := key("tag", fold(tag))):
            yield Constant(Term("keys", (term,)), query.snapshot.idf(doc_freq))


@QUERY_FEATURES.add("the words that feedback added")
def added_words(context: RankContext) -> Iterator[Match]:
    """Counts only beside a typed word, so that feedback stays on the query's subject."""
    query, added = context.query, context.added_words
    if total := sum(weight * query.snapshot.idf_of(word.stems[0]) for word, weight in added.items()):
        scale = _ADDED_SCALE * query_idf(query) / total
        terms = [Term("body", tuple(word.stems[0].split()), scale * weight) for word, weight in added.items()]
        yield Boolean(terms, [Constant(Boolean(list(map(query.match_for, query.words))), 0)])


def _scaled_by_subject(query: ResolvedQuery, match: Match) -> Iterator[Match]:
    """Scales a match by the share of the words, apart from the time's, that an object has.

    So a time decides between objects on the query's subject, and brings in none that are not.
    """
    words = [word for word in query.words if not query.time.has(word.text)] or query.words
    for word in words:
        share = word.weight**2 / sum(one.weight**2 for one in words)
        yield Boost(Boolean(must=[Constant(_has(query, word), 0), match]), share * query_idf(query))


def _has(query: ResolvedQuery, word: QueryTerm) -> Match:
    """Matches the objects that have the word itself, in their text or in the name of a folder."""
    in_text = query.match_for(word._replace(variants=(), name_keys=()) if word.variant_share < 1 else word)
    return Boolean([in_text, AnyOf("keys", keys)]) if (keys := _folder_keys(query, word)) else in_text


def _folder_keys(query: ResolvedQuery, word: QueryTerm) -> list[str]:
    keys = (key("folder", stem) for stem in word.stems)
    return [one for one in keys if query.snapshot.doc_freq("keys", one)]


def _bm25_of_word(
    query: ResolvedQuery, word: QueryTerm, field: str, compound_field: str = ""
) -> Iterator[Match]:
    """Scores the best of the word's own stems, and of its forms as a whole compound."""
    places = [(field, stem) for stem in word.stems if field in OBJECTS.ordered or " " not in stem]
    places += [(compound_field, whole) for whole in word.unsplit_forms if compound_field]
    return _best([t for place in dict.fromkeys(places) for t in _bm25(query.snapshot, *place, word.weight)])


def _bm25_of_others(query: ResolvedQuery, word: QueryTerm, fields: tuple[str, ...]) -> Iterator[Match]:
    """Scores the best of the likeliest other words that it stands for: variants, and completions."""
    others = list(word.variants[:MAX_SCORED_VARIANTS])
    if word.pattern and "forms" in fields:
        others = [form for form in others if fits(form, word.pattern)]
    if word.prefix:
        for form, _ in query.snapshot.text.words("forms", word.prefix)[:_MOST_COMPLETIONS]:
            others += [form, *query.query_term(form).stems]
    places = [(field, run) for field in fields for run in others if field != "forms" or " " not in run]
    weight = word.variant_share * word.weight
    return _best([term for place in dict.fromkeys(places) for term in _bm25(query.snapshot, *place, weight)])


def _bm25(snapshot: Snapshot, field: str, words: str, weight: float) -> list[Term]:
    """Returns a term that scores `weight` times BM25's saturation, or nothing if it does not occur.

    The engine's idf is divided out. It is the field's own, and a word that is rare among titles is no
    rarer for that.
    """
    run = tuple(words.split())
    doc_freqs = [snapshot.doc_freq(field, word) for word in run]
    return [Term(field, run, weight / sum(map(snapshot.idf, doc_freqs)))] if run and all(doc_freqs) else []


def _pairs(context: RankContext, field: str) -> Iterator[Match]:
    for run, weight in context.remember(_neighbours):
        if is_rare_together(context.snapshot, run, field):
            yield from _bm25(context.snapshot, field, " ".join(run), weight)


def _neighbours(context: RankContext) -> list[tuple[tuple[str, ...], float]]:
    """Returns the stems of each two words that were typed side by side, with their idf."""
    query, found = context.query, []
    ranking = {word.text for word in query.words}
    for pair in dict.fromkeys(pairwise(query.typed)):
        content_words = [word for word in pair if word.text in ranking]
        # A pair with a stop word is worth its cost only in a short query, such as "for loop".
        least = 1 if len(query.typed) <= _SHORT_QUERY else 2
        if all(word.weight for word in pair) and len(content_words) >= least:
            weight = sum(word.weight for word in content_words)
            found += [(phrase.words, weight) for phrase in query.side_by_side(pair)]
    return found


def _named(context: RankContext, way: Named) -> Iterator[Match]:
    """Matches the objects that the whole query names. Its other number counts half."""
    query = context.query
    if any(word.pattern for word in query.words):
        return
    name = name_of(" ".join(word.text for word in query.typed))
    for spelling, likeness in (name, 1), (name[:-1] if name.endswith("s") else name + "s", 0.5):
        if query.snapshot.doc_freq("names", term := name_term(way, spelling)):
            # A name is stored as a hash, which alone must not make a hit.
            first_word = Boolean(list(map(partial(query.match_for, query.words[0]), ("body", "anchors"))))
            yield Constant(Boolean(must=[Term("names", (term,)), first_word]), likeness * query_idf(query))


def _best(terms: list[Term]) -> Iterator[Match]:
    yield from [DisMax(terms)] if len(terms) > 1 else terms


def _sum(matches: list[Match], factor: float) -> Match:
    return Boost(matches[0] if len(matches) == 1 else Boolean(matches), factor)
