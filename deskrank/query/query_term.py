"""A word of a query, in the forms by which documents may hold it."""

from collections.abc import Iterator, Sequence
from itertools import chain
from typing import NamedTuple

from deskrank.analysis.analyzer import MAX_WORD_LENGTH, Analyzer, analyzer_for, fits, fitting
from deskrank.analysis.languages import single_languages
from deskrank.analysis.words import EMOJI, fold, is_unspaced, parts_of, pattern_for, unsplit_forms_of
from deskrank.query.parser import Text

MAX_SCORED_VARIANTS = 16  # the rest match, but all score alike
MAX_PREFIX_LENGTH = MAX_WORD_LENGTH // 2  # the engine makes an automaton of it, whose size is limited


class QueryTerm(NamedTuple):
    text: str  # as typed
    stems: tuple[str, ...]  # one for each language or spelling; a compound's parts have spaces between
    unsplit_forms: tuple[str, ...] = ()  # its unstemmed forms, by which a compound holds it whole
    prefix: str = ""  # if set, any word that starts so
    weight: float = 1.0
    pattern: str = ""  # if set, any word that fits it, with * for any letters
    variants: tuple[str, ...] = ()  # other indexed stems and forms that it stands for, the likeliest first
    variant_share: float = 1.0  # what a variant weighs, beside the word as typed
    name_keys: tuple[str, ...] = ()  # of the longer words in file names that start with it

    def is_in(self, stems: str, forms: str) -> bool:
        """Returns whether a text contains the word, given the text's `stems_and_forms`."""
        if self.pattern:
            return any(fitting(forms, self.pattern))
        if self.prefix and (f" {self.prefix}" in forms or f" {self.prefix}" in stems):
            return True
        # This runs for each sentence of each hit, where `any` over a generator takes three times as long.
        for terms, text in (self.stems + self.variants, stems), (self.unsplit_forms + self.variants, forms):
            for term in terms:
                if f" {term} " in text:
                    return True
        return False

    def as_prefix(self) -> "QueryTerm":
        return self._replace(prefix=fold(self.text)[:MAX_PREFIX_LENGTH])


def query_term(word: str, languages: Sequence[str]) -> QueryTerm:
    form = fold(word)
    stems = tuple(map(" ".join, phrase_stems(word, languages))) or (form,)  # an emoji has no stem
    # Compounds are not stemmed, so the other number stands in: iphone finds iPhones.
    other = [form[:-1] if form.endswith("s") else form + "s"] if len(form) > 5 else []
    return QueryTerm(word, stems, () if is_unspaced(word) else (form, *other))


def query_terms(wanted: Text, languages: Sequence[str]) -> list[QueryTerm]:
    """Returns the words of one operand of a query, as far as they are known without an index."""
    if wanted.match == "wildcard":
        return [QueryTerm(wanted.text, (), pattern="*".join(map(fold, wanted.text.split("*"))))]
    if wanted.match == "prefix" and not is_unspaced(wanted.text):
        return [QueryTerm(wanted.text, ()).as_prefix()]
    return [query_term(word, languages) for word in wanted.text.split()]


def phrase_stems(text: str, languages: Sequence[str]) -> list[tuple[str, ...]]:
    """Returns the text's stems, in each language that stems it differently."""
    runs = (tuple(analyzer_for(language).stems(text).split()) for language in single_languages(languages))
    return list(filter(None, dict.fromkeys(runs)))


def highlights(text: str, words: Sequence[QueryTerm], analyzer: Analyzer) -> tuple[tuple[int, int], ...]:
    """Returns the spans of the text that contain these words, in order and not overlapping."""
    stems, forms = analyzer.stems_and_forms(text)
    present = [word for word in words if word.is_in(stems, forms)]
    if not present:
        return ()
    parts = analyzer.spans(text)
    compounds = " " + analyzer.stems_and_compounds(text)[1]
    spans: list[tuple[int, int]] = []
    for word in present:
        in_parts = [] if word.pattern else list(_part_spans(text, parts, word))
        in_compounds = (f" {form} " in compounds for form in chain(word.unsplit_forms, word.variants))
        spans += in_parts
        if word.prefix or not in_parts or any(in_compounds):
            spans += [(start, start + len(form)) for start, form in _wholes(text) if _is_whole(form, word)]
    return _merged(spans)


def _part_spans(text: str, parts: list[tuple[int, int, str]], word: QueryTerm) -> Iterator[tuple[int, int]]:
    """Yields the spans of the parts that have one of the word's stems, or that start with its prefix."""
    sequence = [stem for _, _, stem in parts]
    for run in filter(None, map(str.split, word.stems + word.variants)):
        for at, stem in enumerate(sequence):
            if stem == run[0] and sequence[at : at + len(run)] == run:
                yield parts[at][0], parts[at + len(run) - 1][1]
    if word.prefix:
        yield from ((start, end) for start, end, _ in parts if fold(text[start:end]).startswith(word.prefix))


def _wholes(text: str) -> Iterator[tuple[int, str]]:
    """Yields each unsplit form in the text, as it is written, and where it starts."""
    for found in pattern_for(text).finditer(text):
        start = found.start()
        for form in unsplit_forms_of(found[0]):
            yield start, form
            start += len(form) + 1
    if not text.isascii():
        yield from ((found.start(), found[0]) for found in EMOJI.finditer(text))


def _is_whole(written: str, word: QueryTerm) -> bool:
    """Returns whether a form is the word, fits its pattern, or has its prefix reach past a first part."""
    form = fold(written)
    if word.pattern:
        return fits(form, word.pattern)
    if word.prefix and form.startswith(word.prefix):
        return not fold(parts_of(written)[0]).startswith(word.prefix) or form == word.prefix
    return form in word.unsplit_forms or form in word.variants


def _merged(spans: list[tuple[int, int]]) -> tuple[tuple[int, int], ...]:
    merged: list[tuple[int, int]] = []
    for start, end in sorted(spans):
        if merged and start <= merged[-1][1]:
            merged[-1] = merged[-1][0], max(end, merged[-1][1])
        else:
            merged.append((start, end))
    return tuple(merged)
