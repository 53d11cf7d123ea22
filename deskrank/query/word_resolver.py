"""From typed words to what one index has for them: their terms, their weights and their matches."""

from collections.abc import Collection, Iterator, Sequence
from functools import cache, partial
from itertools import pairwise

from deskrank.analysis.affixes import without_particle
from deskrank.analysis.words import fold, is_amount, is_unspaced, parts_of
from deskrank.index.engines.matches import AnyOf, Boolean, Match, Prefix, Term
from deskrank.index.engines.terms import key
from deskrank.index.snapshot import Snapshot
from deskrank.query.parser import Text
from deskrank.query.query_term import QueryTerm, query_term, query_terms
from deskrank.query.variants import Variants, with_variants
from deskrank.query.vocabulary import MAX_FITTING, forms_fitting, near_words

_VARIANT_SHARE = 0.3


class WordResolver:
    """Finds the terms, weights and matches of one query's words."""

    def __init__(self, snapshot: Snapshot, languages: Sequence[str], stop_words: Collection[str]) -> None:
        self._snapshot, self._languages, self._stop_words = snapshot, languages, stop_words
        self.variants = Variants(snapshot, languages, stop_words)
        self._fitting = cache(partial(forms_fitting, snapshot))
        self._operands: dict[Text, list[QueryTerm]] = {}

    def weighed_words(self, text: str, wanted: Sequence[Text]) -> list[QueryTerm]:
        """Returns the words of the query's operands, in order."""
        words = [word for operand in wanted for word in self._words(operand)]
        joined = self.variants.joined(text, [word.text for word in words if word.stems])
        weighed = []
        for word in words:
            if others := joined.get(word.text):  # all the words together make one match, so each counts fully
                weighed.append(self.weighed(with_variants(word, others))._replace(variant_share=1))
            else:
                weighed += self._whole_or_parts(word)
        return weighed

    def weighed(self, word: QueryTerm) -> QueryTerm:
        """Returns the word with its idf as typed, or that of its variants if it occurs nowhere."""
        if len(word.stems) > 1:  # each language gives a stem, and few of them have the word
            word = word._replace(stems=tuple(filter(self._is_indexed, word.stems)) or word.stems[:1])
        snapshot, own = self._snapshot, word._replace(variants=(), name_keys=())
        if word.prefix or word.pattern or any(" " in stem for stem in word.stems):
            doc_freq = snapshot.text.count(self.match_for(own))
        else:
            terms = _own_terms(word, "body", "forms")
            doc_freq = max((snapshot.doc_freq(field, term) for field, (term,), _ in terms), default=0)
        if doc_freq:
            share = _VARIANT_SHARE if word.variants and not word.pattern else 1
            return word._replace(weight=snapshot.idf(doc_freq), variant_share=share)
        in_folder = AnyOf("keys", [key("folder", stem) for stem in word.stems])
        doc_freq = snapshot.text.count(Boolean([self.match_for(word), in_folder]))
        return word._replace(weight=snapshot.idf(doc_freq) if doc_freq else 0.0, variant_share=1)

    def match_for(self, word: QueryTerm, field: str = "body") -> Match:
        """Matches the objects that contain the word in a field. The body's unstemmed words are in `forms`."""
        fields = ("body", "forms") if field == "body" else (field,)
        if word.pattern and field == "body":
            return AnyOf("forms", self._fitting(word.pattern))
        matches: list[Match] = [*_own_terms(word, field, fields[-1])]
        if word.prefix:
            matches += [Prefix(one, word.prefix) for one in fields]
        if terms := [variant for variant in word.variants if " " not in variant]:
            matches += [AnyOf(one, terms) for one in fields]
        matches += [Term(field, tuple(run.split())) for run in word.variants if " " in run]
        if word.name_keys:
            matches.append(AnyOf("keys", word.name_keys))
        return Boolean(matches)

    def condition(self, operand: Text, *, refused: bool) -> Match:
        """Matches the objects that contain an operand. `-cat` does not refuse catalog.pdf for its name."""
        field = "title" if operand.in_title else "body"
        if operand.match == "phrase" and " " in operand.text:
            match: Match = Boolean([Term(field, run) for run in self.variants.phrase(operand.text, field)])
        else:
            (word,) = self._words(operand)
            match = self.match_for(word._replace(name_keys=()) if refused else word, field)
        is_exact = operand.match == "phrase" or (refused and operand.match == "word")
        distant = list(self._only_distant_relatives(operand.text)) if is_exact else []
        return Boolean(must=[match], must_not=distant) if distant else match

    def notes(self) -> list[str]:
        """Returns a note on each wildcard so far that stood for too many words."""
        patterns = (word for words in self._operands.values() for word in words if word.pattern)
        return [
            f"{word.text} fits very many words, so only the {MAX_FITTING:,} commonest were sought."
            for word in patterns
            if len(self._fitting(word.pattern)) == MAX_FITTING
        ]

    def _is_indexed(self, run: str) -> bool:
        doc_freq = self._snapshot.doc_freq
        return bool(doc_freq("keys", key("folder", run))) or all(
            doc_freq("body", stem) or doc_freq("anchors", stem) for stem in run.split()
        )

    def _only_distant_relatives(self, text: str) -> Iterator[Match]:
        """Matches for each word the objects that have its stem only in other words, such as `expensive`."""
        for near, distant in map(self.variants.relatives, dict.fromkeys(text.split())):
            if distant:
                yield Boolean(must=[AnyOf("forms", distant)], must_not=[AnyOf("forms", near)] if near else [])

    def _words(self, operand: Text) -> list[QueryTerm]:
        if operand not in self._operands:
            words = query_terms(operand, self._languages)
            self._operands[operand] = [self._expanded(word, operand.match) for word in words]
        return self._operands[operand]

    def _expanded(self, word: QueryTerm, match: str) -> QueryTerm:
        if word.pattern:
            return with_variants(word, self.variants.with_stems(self._fitting(word.pattern)))
        if word.prefix:
            return word
        if match == "fuzzy":
            near = [
                word,
                *(query_term(one, self._languages) for one in near_words(self._snapshot, word.text)),
            ]
            return word._replace(
                stems=tuple(dict.fromkeys(stem for other in near for stem in other.stems)),
                unsplit_forms=tuple(dict.fromkeys(form for other in near for form in other.unsplit_forms)),
            )
        word = self.variants.respelt(word)
        return (
            word if match == "phrase" or fold(word.text) in self._stop_words else self.variants.widened(word)
        )

    def _whole_or_parts(self, word: QueryTerm) -> list[QueryTerm]:
        """Returns the word, or its parts if it is a compound or an unspaced sentence that occurs nowhere."""
        word, parts = self.weighed(word), parts_of(without_particle(word.text))
        if word.weight or not word.stems or len(parts) < 2 or is_amount(word.text):
            return [word]
        pieces = map("".join, pairwise(parts)) if is_unspaced(word.text) else parts
        return [self.weighed(self.variants.respelt(query_term(piece, self._languages))) for piece in pieces]


def _own_terms(word: QueryTerm, stem_field: str, form_field: str) -> list[Term]:
    stems = [Term(stem_field, tuple(stem.split())) for stem in word.stems]
    return stems + [Term(form_field, (form,)) for form in word.unsplit_forms]
