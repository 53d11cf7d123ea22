"""A query as it applies to one index: the words to seek, and the conditions that hits must meet."""

import unicodedata
from collections import Counter
from collections.abc import Sequence
from functools import cached_property
from itertools import pairwise

import numpy as np

from deskrank.arrays import BoolArray, IntArray, is_among
from deskrank.index.engines.matches import (
    EVERYTHING,
    Boolean,
    Constant,
    Match,
    Prefix,
    Rows,
    Term,
)
from deskrank.index.snapshot import Snapshot
from deskrank.search.query.filters import filter_match, hint, names_an_object_type
from deskrank.search.query.spelling import near_words, respelled
from deskrank.text.analyzer import analyzer_for
from deskrank.text.query import MAX_QUERY_LENGTH, Clause, Field, Group, Text, fields_in, parse, positive
from deskrank.text.query_term import QueryTerm, phrase_stems, query_term
from deskrank.text.words import fold, is_unspaced, parts_of

_REPEAT_POWER = 0.7  # a word typed n times weighs n to this power
_MOST_KEYWORDS = 5
_SHORTEST_PARTIAL = 2


class ResolvedQuery:
    """With `partial`, the last word may be unfinished, as it is while the user types."""

    def __init__(self, snapshot: Snapshot, text: str, language: str, *, partial: bool = False) -> None:
        self._query = parse(text)
        text = unicodedata.normalize("NFC", text[:MAX_QUERY_LENGTH])
        self.snapshot, self.text = snapshot, text
        self.languages = snapshot.generation["languages"] or [language]
        self._stop_words = analyzer_for(language).stop_words | analyzer_for(self.languages[0]).stop_words
        self.typed = [word for wanted in self._query.wanted for word in self._words(wanted)]
        """Every word in the order typed, weighted by its idf. One that occurs nowhere has no weight."""
        last = self.typed[-1] if self.typed else None
        if (
            partial
            and last
            and text.endswith(last.text)
            and len(last.text) >= _SHORTEST_PARTIAL
            and "." not in last.text
        ):
            self.typed[-1] = self._weighed(last._replace(prefix=fold(last.text)))

    @cached_property
    def words(self) -> list[QueryTerm]:
        """Those that rank: each once, and without stop words unless there is nothing else."""
        content_words = [word for word in self.typed if not self.is_stop(word)] or self.typed
        counts = Counter((word.stems, word.prefix) for word in content_words)
        firsts = {(word.stems, word.prefix): word for word in reversed(content_words) if word.weight}
        return [
            firsts[key]._replace(weight=firsts[key].weight * count**_REPEAT_POWER)
            for key, count in counts.items()
            if key in firsts
        ]

    @cached_property
    def phrases(self) -> list[QueryTerm]:
        """Each quoted phrase as one compound word, so that a summary can look for it whole."""
        weight = max((word.weight for word in self.words), default=0)
        quoted = (wanted.text for wanted in self._query.wanted if wanted.match == "phrase")
        return [
            self.query_term(text.replace(" ", "-"))._replace(weight=weight) for text in quoted if " " in text
        ]

    def query_term(self, word: str) -> QueryTerm:
        return query_term(word, self.languages)

    def is_stop(self, word: QueryTerm) -> bool:
        """Capitals make a word count, as they do in IT or WHERE. So does demanding it: +it, "the who"."""
        shouted = len(word.text) > 1 and word.text.isupper() and word.text not in ("AND", "OR", "NOT")
        counts = shouted or word.prefix or word.text in self._demanded_stop_words
        return fold(word.text) in self._stop_words and not counts

    @cached_property
    def _demanded_stop_words(self) -> set[str]:
        runs = (leaf.text.split() for clause in self._query.conditions for leaf in positive(clause))
        return {word for run in runs if self._stop_words.issuperset(map(fold, run)) for word in run}

    @property
    def absent(self) -> list[QueryTerm]:
        """The words that would rank, but occur nowhere."""
        return [word for word in dict.fromkeys(self.typed) if not word.weight and not self.is_stop(word)]

    def match_for(self, word: QueryTerm, field: str = "body") -> Match:
        """Objects whose own text holds the word."""
        other = "forms" if field == "body" else field
        if word.prefix:
            return Boolean(
                [Prefix(field, word.prefix), Prefix(other, word.prefix), *self._terms(word, field, other)]
            )
        return Boolean(self._terms(word, field, other))

    def side_by_side(self, words: Sequence[QueryTerm], field: str = "body") -> list[Term]:
        """The words as a phrase, in each language that stems them differently."""
        return self._phrase(" ".join(word.text for word in words), field)

    @cached_property
    def conditions(self) -> list[Match]:
        return [Constant(self._match(clause), 0) for clause in self._query.conditions]

    @cached_property
    def word_conditions(self) -> list[Match]:
        """Those that do not ask for a type: an author's authority comes from papers."""
        pairs = zip(self._query.conditions, self.conditions, strict=True)
        return [match for clause, match in pairs if not self._asks_for_type(clause)]

    @property
    def asks_for_type(self) -> bool:
        return any(map(self._asks_for_type, self._query.conditions))

    @property
    def is_question(self) -> bool:
        """Whether it reads as a sentence, and not as a few keywords that are all meant."""
        return len(self.words) > _MOST_KEYWORDS or sum(map(self.is_stop, self.typed)) >= 2

    @cached_property
    def filters(self) -> list[Match]:
        """The conditions that demand no words. Each member of a composed page or tree must meet them."""
        pairs = zip(self._query.conditions, self.conditions, strict=True)
        return [match for clause, match in pairs if not any(positive(clause))]

    @cached_property
    def demands(self) -> list[Clause]:
        return [clause for clause in self._query.conditions if any(positive(clause))]

    def is_met_by(self, nodes: list[int]) -> bool:
        """Whether these objects together hold the words that are demanded."""
        among = Rows(self.snapshot.rows[nodes].tolist())

        def met(clause: Clause) -> bool:
            if not isinstance(clause, Group):
                return self.snapshot.text.count(Boolean(must=[among, self._match(clause)])) > 0
            found = map(met, clause.clauses)
            return all(found) if clause.operator == "and" else any(found) == (clause.operator == "or")

        return all(map(met, self.demands))

    @property
    def plain_words_held(self) -> list[Match]:
        """For each soft word, the objects that hold it."""
        hard = {leaf for clause in self._query.conditions for leaf in positive(clause)}
        return [self._match(leaf) for leaf in self._query.wanted if leaf not in hard]

    def term_matrix(self, nodes: IntArray) -> BoolArray:
        """For each of the nodes, which of `words` it holds."""
        among = Rows(self.snapshot.rows[nodes].tolist())
        held = np.zeros((len(nodes), len(self.words)), bool)
        for column, word in enumerate(self.words):
            found, _ = self.snapshot.search(Boolean(must=[among, self.match_for(word)]), len(nodes))
            held[:, column] = is_among(nodes, found)
        return held

    @cached_property
    def notes(self) -> list[str]:
        """Hints on what was left out of the query, and on each filter that matches nothing."""
        fields = dict.fromkeys(field for clause in self._query.conditions for field in fields_in(clause))
        empty = (field for field in fields if not self.snapshot.text.count(self._match(field)))
        return [*self._query.notes, *(hint(self.snapshot, field) for field in empty)]

    def suggestion(self) -> str | None:
        return respelled(self.snapshot, self.text, self.absent)

    def _words(self, wanted: Text) -> list[QueryTerm]:
        if wanted.match in ("prefix", "fuzzy"):
            return [self._weighed(self._expanded(wanted))]
        words = []
        for text in wanted.text.split():
            word = self._weighed(self.query_term(text))
            parts = parts_of(text)
            if word.weight or len(parts) < 2:
                words.append(word)
            else:  # a compound that occurs nowhere, or a sentence in a script without spaces
                pieces = map("".join, pairwise(parts)) if is_unspaced(text) else parts
                words += [self._weighed(self.query_term(piece)) for piece in pieces]
        return words

    def _expanded(self, wanted: Text) -> QueryTerm:
        word = self.query_term(wanted.text)
        if wanted.match == "prefix" and not is_unspaced(wanted.text):
            return QueryTerm(word.text, (), prefix=fold(word.text))
        if wanted.match == "fuzzy":
            near = [word, *(self.query_term(other) for other in near_words(self.snapshot, word.text))]
            stems = dict.fromkeys(stem for other in near for stem in other.stems)
            return QueryTerm(
                word.text,
                tuple(stems),
                tuple(dict.fromkeys(w for other in near for w in other.unsplit_forms)),
            )
        return word

    def _weighed(self, word: QueryTerm) -> QueryTerm:
        snapshot = self.snapshot
        if word.prefix or any(" " in stem for stem in word.stems):
            doc_freq = snapshot.text.count(self.match_for(word))
        else:
            doc_freq = max(
                (snapshot.doc_freq(field, term) for field, (term,), _ in self._terms(word, "body", "forms")),
                default=0,
            )
        return word._replace(weight=snapshot.idf(doc_freq) if doc_freq else 0.0)

    @staticmethod
    def _terms(word: QueryTerm, stem_field: str, whole_field: str) -> list[Term]:
        stems = [Term(stem_field, tuple(stem.split())) for stem in word.stems]
        return stems + [Term(whole_field, (whole,)) for whole in word.unsplit_forms]

    def _phrase(self, text: str, field: str) -> list[Term]:
        return [Term(field, run) for run in phrase_stems(text, self.languages)]

    def _match(self, clause: Clause) -> Match:
        match clause:
            case Text(text, how, in_title):
                field = "title" if in_title else "body"
                if how == "phrase" and " " in text:
                    return Boolean(self._phrase(text, field))
                return self.match_for(self._expanded(clause), field)
            case Field():
                return filter_match(self.snapshot, clause)
            case Group(operator, clauses):
                parts = list(map(self._match, clauses))
                if operator == "not":
                    return Boolean(must=[EVERYTHING], must_not=parts)
                return Boolean(must=parts) if operator == "and" else Boolean(should=parts)

    def _asks_for_type(self, clause: Clause) -> bool:
        return any(names_an_object_type(self.snapshot, field) for field in fields_in(clause))
