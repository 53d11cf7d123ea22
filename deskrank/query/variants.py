"""The indexed terms that a typed word or number stands for, besides its own stems."""

import re
from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import groupby, pairwise
from math import prod
from typing import TypeAlias
from unicodedata import normalize

from crawler.patterns import lazy_pattern
from deskrank.analysis.affixes import (
    has_vowel,
    is_compound,
    is_first_part,
    is_inflection,
    uninflected,
    with_particles,
    without_particle,
)
from deskrank.analysis.analyzer import (
    DIGIT_GROUP,
    JOINED_WORDS,
    MAX_WORD_LENGTH,
    Alias,
    analyzer_for,
    target_of,
)
from deskrank.analysis.languages import is_compounding, stemmer_for
from deskrank.analysis.spellings import closed_up, national_number, plain_spellings
from deskrank.analysis.words import amount_spellings, fold, is_amount, is_unspaced, words_of
from deskrank.index.engines.matches import Boolean, Term
from deskrank.index.engines.terms import COMPOUNDING, key
from deskrank.index.snapshot import Snapshot
from deskrank.query.query_term import QueryTerm, phrase_stems, query_term
from deskrank.query.vocabulary import MAX_FITTING, forms_fitting

Run: TypeAlias = tuple[str, ...]

MAX_TOGETHER = 20_000  # objects whose positions are read; words that are commoner say little
MAX_RUNS = 8  # that are carried from one choice to the next

MIN_COMPOUND_TAIL = 5  # letters; a shorter word ends too many others by chance
MIN_NAME_START = 3
MIN_HALF = 3  # letters in each of two words that are also written as one
_MIN_COMPOUND_HEAD = 4
_LONGEST_JOINED = 24
_MIN_TAIL_STEM = 4

MAX_NUMBER_LENGTH = 34  # characters, as in the longest IBAN
MAX_PADDED_DIGITS = 16
MIN_REGROUPED_DIGITS = 6  # in fewer, the grouping is what tells 27.50 from 2,750
MIN_CODE_DIGITS = 3  # with fewer, letters and digits are a name, such as utf8
_GROUPS = lazy_pattern(r"[0-9]+|[^\W\d_]+")


def occurs(snapshot: Snapshot, run: Run, field: str = "body") -> bool:
    if not _all_indexed(snapshot, run, field):
        return False
    return len(run) == 1 or snapshot.text.count(Term(field, run)) > 0


def is_rare_together(snapshot: Snapshot, run: Run, field: str = "body") -> bool:
    """Returns whether few enough objects would contain all the terms by chance to read their positions."""
    size = snapshot.graph.size
    return size * prod(snapshot.doc_freq(field, term) / size for term in run) <= MAX_TOGETHER


def extended(
    snapshot: Snapshot, runs: Sequence[Run], endings: Iterable[Run], field: str = "body"
) -> list[Run]:
    """Extends each run by each indexed ending. Where they would multiply, only those that occur stay."""
    indexed = [ending for ending in dict.fromkeys(endings) if runs and _all_indexed(snapshot, ending, field)]
    longer = [run + ending for run in runs for ending in indexed]
    if len(longer) > MAX_RUNS:
        return [run for run in longer if occurs(snapshot, run, field)][:MAX_RUNS]
    return longer


def _all_indexed(snapshot: Snapshot, run: Run, field: str) -> bool:
    return bool(run) and all(snapshot.doc_freq(field, term) for term in run)


class Variants:
    """Finds them in one index. Each list holds stems and forms, with spaces between the terms of a run."""

    def __init__(self, snapshot: Snapshot, languages: Sequence[str], stop_words: Collection[str]) -> None:
        self._snapshot, self._languages, self._stop_words = snapshot, languages, stop_words

    def respelt(self, word: QueryTerm) -> QueryTerm:
        """Returns the word with its other spellings. It has its full weight with or without its accents."""
        if is_unspaced(word.text) or len(word.text) > MAX_WORD_LENGTH:
            return word
        word = word._replace(stems=_distinct([*word.stems, *self._stems_with_other_accents(word.text)]))
        numbers = number_variants(self._snapshot, word.text, self._languages[0])
        return with_variants(word, [*self._spellings(word), *numbers])

    def widened(self, word: QueryTerm) -> QueryTerm:
        """Returns the word with longer ones that contain it, and with its halves if it may be two words."""
        form = fold(word.text)
        if (noun := without_particle(form)) != form:
            return with_variants(word, self._stems_in_use(noun))
        if not form.isalnum() or is_unspaced(form) or len(form) > MAX_WORD_LENGTH:
            return word
        longer = [*filter(self._is_form, with_particles(form)), *self._compounds(form)]
        others = [*self._halves(form), *self.with_stems(longer)]
        return with_variants(word, others)._replace(name_keys=self._name_keys(word))

    def relatives(self, word: str) -> tuple[list[str], list[str]]:
        """Returns the indexed forms that share an English word's stem: its inflections, and all the others.

        The stemmer takes `expensive` for a form of `expenses`, which someone who quotes it does not mean.
        In the same way, the end of 2,750 is a distant relative of 750.
        """
        form, stem = fold(word), stemmer_for("english")
        if form.isdecimal() and self._is_form(DIGIT_GROUP + form):
            return [form], [DIGIT_GROUP + form]
        if not (form.isascii() and form.isalpha()) or len(form) <= MIN_HALF or form in self._stop_words:
            return [], []
        own, base = stem(form), uninflected(form)
        listed = self._snapshot.text.words("forms", own[: max(len(own) - 1, MIN_HALF)])
        family = [other for other, _ in listed if stem(other) == own]
        near = [
            other for other in family if base in (other, uninflected(other)) or uninflected(other) == form
        ]
        return near, [other for other in family if other not in near]

    def joined(self, text: str, words: Sequence[str]) -> dict[str, list[str]]:
        """Returns the joined spellings of each word that may be written as one with its neighbours.

        So O'Rourke finds ORourke, dish washer finds dishwasher, and 555 0178 finds 5550178. `words` are
        those of the text, in order.
        """
        variants: dict[str, list[str]] = {}
        for first, second in pairwise(words):
            if self._are_halves(fold(first), fold(second)):
                for half in first, second:
                    variants.setdefault(half, []).extend(self._as_one(first + second))
        for found in JOINED_WORDS.finditer(text):
            variants |= dict.fromkeys(words_of(found[0]), self._stems_in_use(closed_up(found[0])))
        for is_number, run in groupby(words, _has_digit):
            if is_number and len(groups := list(run)) > 1:
                variants |= dict.fromkeys(groups, self._regrouped(" ".join(groups)))
        return variants

    def phrase(self, text: str, field: str) -> list[Run]:
        """Returns the runs of stems that a phrase may have, in each language and spelling."""
        words = {word: self.respelt(query_term(word, self._languages)) for word in text.split()}
        found = [tuple(number.split()) for number in self._regrouped(text)]
        for language in self._languages:
            runs: list[Run] = [()]
            for word in text.split():
                if own := phrase_stems(word, [language]):
                    others = self._other_runs(words[word], language)
                    runs = extended(self._snapshot, runs, [*own, *others], field)
            found += filter(None, runs)
        return list(dict.fromkeys(found))

    def with_stems(self, forms: Sequence[str]) -> list[str]:
        """Returns each form, and its stems unless it is a compound. Titles and sections have only those."""
        analyzers, terms = list(map(analyzer_for, self._languages)), []
        for form in forms:
            terms.append(form)
            if form.isalnum():
                terms += [analyzer.stem(form) for analyzer in analyzers]
        return terms

    def _are_halves(self, first: str, second: str) -> bool:
        """Returns whether the two could be one word, as day care and iphone 13 could, but not `not able`."""
        words = [first] if second.isdecimal() else [first, second]
        return all(len(one) >= MIN_HALF and one.isalpha() and one not in self._stop_words for one in words)

    def _as_one(self, word: str) -> list[str]:
        """Returns the terms of two words that are closed up, unless the second would be a mere ending."""
        form = fold(word)
        return self.with_stems([one for one in (form, form + "s") if self._is_form(one)])

    def _halves(self, form: str) -> Iterator[str]:
        """Yields the word as two, wherever those stand side by side."""
        for cut in range(MIN_HALF, len(form) if len(form) <= _LONGEST_JOINED else 0):
            first, second = form[:cut], form[cut:]
            if self._are_halves(first, second) and self._is_form(first) and self._is_form(second):
                yield from self._stems_in_use(f"{first} {second}")

    def _other_runs(self, word: QueryTerm, language: str) -> Iterator[Run]:
        for term in *self._stems_with_other_accents(word.text), *word.variants:
            yield tuple((analyzer_for(language).stems(term) if "-" in term else term).split())

    def _stems_with_other_accents(self, word: str) -> list[str]:
        if self._languages == ["english"]:  # whose stemmer ignores them
            return []
        form = fold(word)
        unaccented = self._stems_in_use(form) if form.isascii() and not word.isascii() else []
        return [*_aliases(self._snapshot, Alias.UNACCENTED, form), *unaccented]

    def _spellings(self, word: QueryTerm) -> Iterator[str]:
        """Yields the word with and without hyphens and apostrophes, and in its plainer spellings."""
        lower = normalize("NFC", word.text.lower())
        stems = word.stems
        if "-" in lower and not closed_up(lower).isdecimal():
            stems = query_term(closed_up(lower), self._languages).stems
            yield from self._stems_in_use(closed_up(lower))
        for plain in plain_spellings(lower):
            yield from self._stems_in_use(plain)
        for stem in stems:
            yield from _aliases(self._snapshot, Alias.VARIANT, stem.lstrip("0"))

    def _regrouped(self, text: str) -> list[str]:
        if not all(map(_has_digit, text.split())):
            return []
        typed = query_term(text, self._languages).stems
        return [run for run in number_variants(self._snapshot, text, self._languages[0]) if run not in typed]

    def _compounds(self, form: str) -> Iterator[str]:
        """Yields the indexed compounds whose last part is the word, and then those whose first part is."""
        languages = list(filter(is_compounding, self._languages))
        if not (languages and form.isascii() and form.isalpha()):
            return
        for language in languages if len(form) >= MIN_COMPOUND_TAIL else ():
            cuts = list(self._cuts(form, language))
            rhymes = {head for head, _ in cuts if head.isalpha() and not has_vowel(head)}
            for head, tail in cuts:
                if is_compound(head, tail, self._is_form, rhymes) and self._is_native(head + tail):
                    yield head + tail
        starting = self._snapshot.text.words("forms", form) if len(form) >= _MIN_COMPOUND_HEAD else []
        for longer, _ in starting[:MAX_FITTING]:
            if is_first_part(form, longer, self._is_form) and self._is_native(longer):
                yield longer

    def _cuts(self, form: str, language: str) -> Iterator[tuple[str, str]]:
        """Yields each indexed form that ends in an inflection of this one, cut where that starts."""
        stem = stemmer_for(language)
        own = stem(form)
        alike = sum(own.startswith(form[:size]) for size in range(1, len(form) + 1))
        shared = form[: max(alike, _MIN_TAIL_STEM)]
        for longer in forms_fitting(self._snapshot, f"*{shared}*"):
            head, start, ending = longer.rpartition(shared)
            if head and is_inflection(start + ending, form, stem):
                yield head, start + ending

    def _is_native(self, form: str) -> bool:
        """Returns whether a text in a compounding language has the form. If most are, that is assumed."""
        in_such_text = Boolean(must=[Term("forms", (form,)), Term("keys", (COMPOUNDING,))])
        return is_compounding(self._languages[0]) or self._snapshot.text.count(in_such_text) > 0

    def _name_keys(self, word: QueryTerm) -> tuple[str, ...]:
        if len(word.text) < MIN_NAME_START:
            return ()
        keys = self._snapshot.text.words("keys", key("name", fold(word.text)))
        stem = analyzer_for(self._languages[0]).stem
        return tuple(found for found, _ in keys if stem(found.partition("=")[2]) not in word.stems)

    def _stems_in_use(self, word: str) -> list[str]:
        return [" ".join(run) for run in phrase_stems(word, self._languages) if occurs(self._snapshot, run)]

    def _is_form(self, form: str) -> bool:
        return self._snapshot.doc_freq("forms", form) > 0


def with_variants(word: QueryTerm, terms: Iterable[str]) -> QueryTerm:
    """Returns the word with these among its variants, unless they are its own."""
    own = {*word.stems, *word.unsplit_forms}
    return word._replace(variants=_distinct(term for term in (*word.variants, *terms) if term not in own))


def _aliases(snapshot: Snapshot, alias: Alias, spelling: str) -> list[str]:
    return [target_of(term) for term, _ in snapshot.text.words("forms", alias.start(spelling))]


def _distinct(terms: Iterable[str]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(terms))


def _has_digit(word: str) -> bool:
    return any(map(str.isdecimal, word))


def number_variants(snapshot: Snapshot, text: str, language: str) -> list[str]:
    """Returns the runs of terms that stand for one typed number, whose groups may be spaced."""
    groups = [group for word in text.split() for group in _GROUPS.findall(fold(word))]
    digits = sum(len(group) for group in groups if group.isdigit())
    if not digits or sum(map(len, groups)) > MAX_NUMBER_LENGTH:
        return []
    amount = re.sub(r" (?=\d{3}\b)", "'", text)
    runs = [run for run in map(tuple, map(str.split, amount_spellings(amount))) if occurs(snapshot, run)]
    if not is_amount(text):
        if " " not in text and digits >= (2 if text.isdecimal() else MIN_CODE_DIGITS):
            runs += _repadded(snapshot, groups, language)
        if digits >= MIN_REGROUPED_DIGITS:
            whole = "".join(groups)
            for number in filter(None, [whole.lstrip("0"), national_number(whole)]):
                runs += _regrouped(snapshot, number, language)
                runs += [(term,) for term in _aliases(snapshot, Alias.VARIANT, number)]
    return list(map(" ".join, runs))


def _repadded(snapshot: Snapshot, groups: Sequence[str], language: str) -> list[Run]:
    """Returns the same groups, each with any number of zeros before it."""
    runs: list[Run] = [()]
    for group in groups:
        runs = extended(snapshot, runs, _paddings(group, language))
    return [run for run in runs if occurs(snapshot, run)]


def _regrouped(snapshot: Snapshot, characters: str, language: str) -> list[Run]:
    """Returns each way to cut the characters into groups that stand side by side somewhere."""
    reached: list[list[Run]] = [[()]]  # by the number of characters that the runs cover
    for end in range(1, len(characters) + 1):
        runs = []
        for start, before in enumerate(reached):
            group = characters[start:end]
            terms = _paddings(group, language) if start == 0 else [(analyzer_for(language).stem(group),)]
            # Only a country's code or an area's is one digit, or a check digit at the end.
            is_inner_digit = len(group) == 1 and end < len(characters)
            runs += extended(snapshot, [run for run in before if len(run) < 2 or not is_inner_digit], terms)
        reached.append([run for run in runs if occurs(snapshot, run)])
    return reached[-1] if characters else []


def _paddings(group: str, language: str) -> list[Run]:
    if not group.isdigit():
        return [(analyzer_for(language).stem(group),)]
    bare = group.lstrip("0") or "0"
    return [(bare.zfill(width),) for width in range(len(bare), max(len(bare), MAX_PADDED_DIGITS) + 1)]
