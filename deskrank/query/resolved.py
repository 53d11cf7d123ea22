"""A query as it applies to one index: the words to seek, and the conditions that hits must meet."""

import datetime
import unicodedata
from collections import Counter
from collections.abc import Sequence
from functools import cached_property
from itertools import dropwhile, pairwise

import numpy as np

from deskrank.analysis.analyzer import analyzer_for
from deskrank.analysis.languages import ARTICLES, single_languages
from deskrank.analysis.words import fold, is_grouped_number
from deskrank.arrays import BoolArray, IntArray, values_at
from deskrank.index.engines.matches import (
    EVERYTHING,
    Boolean,
    Constant,
    Match,
    Term,
)
from deskrank.index.snapshot import Snapshot
from deskrank.query.filters import filter_match, hint, names_an_object_type
from deskrank.query.parser import (
    MAX_QUERY_LENGTH,
    BooleanClause,
    Clause,
    Field,
    Text,
    fields_in,
    parse,
    positive,
)
from deskrank.query.query_term import QueryTerm, phrase_stems, query_term
from deskrank.query.question_words import asking_words
from deskrank.query.time_preference import TimePreference
from deskrank.query.variants import Run, is_rare_together, occurs, with_variants
from deskrank.query.vocabulary import respelled
from deskrank.query.word_resolver import WordResolver

_REPEAT_POWER = 0.7  # a word typed n times weighs n to this power
_MOST_KEYWORDS = 5
_SHORTEST_PARTIAL = 2
_EXACT_BITS = 20  # The engine adds scores as 32-bit floats.


class ResolvedQuery:
    """A query in one index's terms. With `partial`, its last word may be unfinished."""

    def __init__(self, snapshot: Snapshot, text: str, language: str, *, partial: bool = False) -> None:
        self._query = parse(text)
        text = unicodedata.normalize("NFC", text[:MAX_QUERY_LENGTH])
        self.snapshot, self.text, self._language = snapshot, text, language
        self.languages = single_languages(snapshot.generation["languages"] or [language])
        self._stop_words = analyzer_for(language).stop_words | analyzer_for(self.languages[0]).stop_words
        self._resolver = WordResolver(snapshot, self.languages, self._stop_words)
        self.time = TimePreference(snapshot, text, self._query, self.languages, datetime.date.today())
        self.typed = list(map(self._with_spellings, self._resolver.weighed_words(text, self.time.wanted)))
        """Every word in the order typed, weighted by its idf. One that occurs nowhere has no weight."""
        if partial and self.typed and _may_be_unfinished(self.typed[-1], text):
            self.typed[-1] = self._resolver.weighed(self.typed[-1].as_prefix())

    def with_words(self, words: Sequence[QueryTerm]) -> "ResolvedQuery":
        """Makes a query of these words, which keeps this one's filters and demands no word."""
        query = ResolvedQuery(self.snapshot, "", self._language)
        query.typed, query.text = list(words), " ".join(word.text for word in words)
        query.conditions = query.filters = self.filters
        return query

    def _with_spellings(self, word: QueryTerm) -> QueryTerm:
        """Lets each word of a date match that date, however it is written."""
        if runs := self.time.spellings_of(word.text):
            return self._resolver.weighed(with_variants(word, runs))._replace(variant_share=1)
        return word

    @cached_property
    def words(self) -> list[QueryTerm]:
        """Returns the distinct words that rank, without stop words unless there is nothing else."""
        content_words = [word for word in self.typed if not self.is_stop(word)] or self.typed
        if len(content_words) < len(self.typed) and not self.demands:
            asking = asking_words(self.text, self.languages)
            content_words = [word for word in content_words if fold(word.text) not in asking] or content_words
        counts = Counter((word.stems, word.prefix, word.pattern) for word in content_words)
        firsts = {
            (word.stems, word.prefix, word.pattern): word for word in reversed(content_words) if word.weight
        }
        return [
            firsts[key]._replace(weight=firsts[key].weight * count**_REPEAT_POWER)
            for key, count in counts.items()
            if key in firsts
        ]

    @cached_property
    def phrases(self) -> list[QueryTerm]:
        """Returns what a summary should show whole: quoted phrases, numbers and the `sentence`."""
        weight = max((word.weight for word in self.words), default=0)
        quoted = [wanted.text for wanted in self._query.wanted if wanted.match == "phrase"]
        runs = {text: self._resolver.variants.phrase(text, "body") for text in quoted if " " in text}
        if self.sentence:
            runs[self.text] = self.sentence
        phrases = [QueryTerm(text, tuple(map(" ".join, own)), weight=weight) for text, own in runs.items()]
        # Sections keep no positions, so they cannot tell whether a number's groups stand together.
        return phrases + [
            word for word in self.words if any(map(is_grouped_number, word.stems + word.variants))
        ]

    @cached_property
    def sentence(self) -> list[Run]:
        """Returns the query as a phrase, if some text has it and its stop words tell that text apart."""
        inner = list(dropwhile(lambda word: fold(word.text) in ARTICLES, self.typed))
        if len(inner) < 2 or not any(map(self.is_stop, inner)) or not all(word.weight for word in inner):
            return []
        runs = phrase_stems(" ".join(word.text for word in inner), self.languages)
        return [run for run in runs if is_rare_together(self.snapshot, run) and occurs(self.snapshot, run)]

    def query_term(self, word: str) -> QueryTerm:
        return query_term(word, self.languages)

    def is_stop(self, word: QueryTerm) -> bool:
        """Returns whether it is a stop word. One in capitals (IT), or demanded (+it, "the who"), is not."""
        shouted = len(word.text) > 1 and word.text.isupper() and word.text not in ("AND", "OR", "NOT")
        counts = shouted or word.prefix or word.text in self._demanded_stop_words
        return fold(word.text) in self._stop_words and not counts

    @cached_property
    def _demanded_stop_words(self) -> set[str]:
        runs = (leaf.text.split() for clause in self._query.conditions for leaf in positive(clause))
        return {word for run in runs if self._stop_words.issuperset(map(fold, run)) for word in run}

    @property
    def absent(self) -> list[QueryTerm]:
        """Returns the words that would rank, but occur nowhere. The "much" of "how much" only asks."""
        asking = {word for before, word in pairwise(self.text.lower().split()) if before == "how"}
        unmatched = (
            word for word in dict.fromkeys(self.typed) if not word.weight and word.text not in asking
        )
        return [word for word in unmatched if not self.is_stop(word) and not self.time.has(word.text)]

    def match_for(self, word: QueryTerm, field: str = "body") -> Match:
        """Matches the objects whose own text contains the word."""
        return self._resolver.match_for(word, field)

    def side_by_side(self, words: Sequence[QueryTerm], field: str = "body") -> list[Term]:
        """Returns the words as a phrase, in each language that stems them differently."""
        return [
            Term(field, run) for run in phrase_stems(" ".join(word.text for word in words), self.languages)
        ]

    @cached_property
    def conditions(self) -> list[Match]:
        return [Constant(self._match(clause), 0) for clause in self._query.conditions]

    @cached_property
    def word_conditions(self) -> list[Match]:
        """Returns the conditions that ask for no type, since an author's authority comes from papers."""
        pairs = zip(self._query.conditions, self.conditions, strict=True)
        return [match for clause, match in pairs if not self._asks_for_type(clause)]

    @property
    def asks_for_type(self) -> bool:
        return any(map(self._asks_for_type, self._query.conditions))

    @property
    def is_question(self) -> bool:
        """Returns whether the query reads as a sentence, and not as a few keywords that are all meant."""
        return len(self.words) > _MOST_KEYWORDS or sum(map(self.is_stop, self.typed)) >= 2

    @cached_property
    def filters(self) -> list[Match]:
        """Returns the conditions that demand no words. Each member of a composed page or tree meets them."""
        pairs = zip(self._query.conditions, self.conditions, strict=True)
        return [match for clause, match in pairs if not any(positive(clause))]

    @cached_property
    def demands(self) -> list[Clause]:
        return [clause for clause in self._query.conditions if any(positive(clause))]

    def is_met_by(self, nodes: list[int]) -> bool:
        """Returns whether these objects together contain the words that are demanded."""
        among = self.snapshot.among(nodes)

        def met(clause: Clause) -> bool:
            if not isinstance(clause, BooleanClause):
                return self.snapshot.text.count(Boolean(must=[among, self._match(clause)])) > 0
            found = map(met, clause.clauses)
            return all(found) if clause.operator == "and" else any(found) == (clause.operator == "or")

        return all(map(met, self.demands))

    @property
    def soft_word_matches(self) -> list[Match]:
        """Returns for each soft word a match of the objects that contain it."""
        hard = {leaf for clause in self._query.conditions for leaf in positive(clause)}
        return [self._match(leaf) for leaf in self._query.wanted if leaf not in hard]

    def term_matrix(self, nodes: IntArray) -> BoolArray:
        """Tells for each of the nodes which of `words` it contains.

        Each word scores its own power of two, so that one search answers for many words.
        """
        among, columns = self.snapshot.among(nodes), [np.zeros((len(nodes), 0), bool)]
        for start in range(0, len(self.words), _EXACT_BITS):
            words = self.words[start : start + _EXACT_BITS]
            bits = 1 << np.arange(len(words))
            match = Boolean(list(map(Constant, map(self.match_for, words), bits.tolist())), [among])
            found, sums = self.snapshot.search(match, len(nodes))
            columns.append(values_at(found, sums, nodes).astype(int)[:, None] & bits > 0)
        return np.hstack(columns)

    @cached_property
    def notes(self) -> list[str]:
        """Names what was left out of the query, and each word or filter that matches nothing."""
        fields = dict.fromkeys(field for clause in self._query.conditions for field in fields_in(clause))
        empty = (field for field in fields if not self.snapshot.text.count(self._match(field)))
        notes = [*self._query.notes, *self._resolver.notes(), *(hint(self.snapshot, one) for one in empty)]
        notes += self.time.notes(Boolean(list(map(self.match_for, self.words))))
        if self.absent and self.words:
            notes.append(f"Nothing in the index contains {' or '.join(f'“{w.text}”' for w in self.absent)}.")
        return notes

    def suggestion(self) -> str | None:
        return respelled(self.snapshot, self.text, self.absent)

    def _match(self, clause: Clause, *, refused: bool = False) -> Match:
        match clause:
            case Text():
                return self._resolver.condition(clause, refused=refused)
            case Field():
                return filter_match(self.snapshot, clause)
            case BooleanClause("not", clauses):
                parts = [self._match(inner, refused=not refused) for inner in clauses]
                return Boolean(must=[EVERYTHING], must_not=parts)
            case BooleanClause(operator, clauses):
                parts = [self._match(inner, refused=refused) for inner in clauses]
                return Boolean(must=parts) if operator == "and" else Boolean(should=parts)

    def _asks_for_type(self, clause: Clause) -> bool:
        return any(names_an_object_type(self.snapshot, field) for field in fields_in(clause))


def _may_be_unfinished(word: QueryTerm, text: str) -> bool:
    is_plain = len(word.text) >= _SHORTEST_PARTIAL and "." not in word.text and not word.pattern
    return is_plain and text.endswith(word.text)
