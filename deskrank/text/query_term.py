"""A word of a query, in the forms by which documents may hold it."""

from collections.abc import Sequence
from typing import NamedTuple

from deskrank.text.analyzer import Analyzer, analyzer_for
from deskrank.text.words import fold, is_unspaced, parts_of, pattern_for, unsplit_forms_of


class QueryTerm(NamedTuple):
    text: str  # as typed
    stems: tuple[str, ...]  # one for each language or spelling; a compound's parts have spaces between
    unsplit_forms: tuple[str, ...] = ()  # its unstemmed forms, by which a compound holds it whole
    prefix: str = ""  # if set, any word that starts so
    weight: float = 1.0

    def is_in(self, stems: str, forms: str) -> bool:
        """Whether a text holds the word, given the text's `stems_and_forms`."""
        if self.prefix:
            return f" {self.prefix}" in forms or f" {self.prefix}" in stems
        return any(f" {stem} " in stems for stem in self.stems) or any(
            f" {w} " in forms for w in self.unsplit_forms
        )


def query_term(word: str, languages: Sequence[str]) -> QueryTerm:
    analyzers = [analyzer_for(language) for language in languages]
    stems = dict.fromkeys(analyzer.stems(word).strip() for analyzer in analyzers)
    form = fold(word)
    # Compounds are not stemmed, so the other number stands in: iphone finds iPhones.
    other = [form[:-1] if form.endswith("s") else form + "s"] if len(form) > 5 else []
    return QueryTerm(word, tuple(filter(None, stems)), () if is_unspaced(word) else (form, *other))


def phrase_stems(text: str, languages: Sequence[str]) -> list[tuple[str, ...]]:
    """The text's stems, in each language that stems it differently."""
    runs = dict.fromkeys(tuple(analyzer_for(language).stems(text).split()) for language in languages)
    return list(filter(None, runs))


def highlights(text: str, words: Sequence[QueryTerm], analyzer: Analyzer) -> tuple[tuple[int, int], ...]:
    """The spans of the text that hold these words, in order and not overlapping."""
    stems, forms = analyzer.stems_and_forms(text)
    present = [word for word in words if word.is_in(stems, forms)]
    if not present:
        return ()
    parts = analyzer.spans(text)
    sequence = [stem for _, _, stem in parts]
    spans: list[tuple[int, int]] = []
    compounds = " " + analyzer.stems_and_compounds(text)[1]
    for word in present:
        before = len(spans)
        for run in (stem.split() for stem in word.stems):
            starts = (at for at, stem in enumerate(sequence) if stem == run[0])
            spans += [
                (parts[at][0], parts[at + len(run) - 1][1])
                for at in starts
                if sequence[at : at + len(run)] == run
            ]
        if word.prefix:
            spans += [
                (start, end) for start, end, _ in parts if fold(text[start:end]).startswith(word.prefix)
            ]
        in_compound = any(f" {form} " in compounds for form in word.unsplit_forms)
        if word.prefix or in_compound or len(spans) == before:
            spans += _compound_spans(text, word)
    return _merged(spans)


def _compound_spans(text: str, word: QueryTerm) -> list[tuple[int, int]]:
    """The spans of the compounds that hold the word whole, or that its prefix reaches past a part of."""
    spans = []
    for found in pattern_for(text).finditer(text):
        for form in unsplit_forms_of(found[0]):
            if word.prefix:
                holds = fold(form).startswith(word.prefix)
                holds = holds and not fold(parts_of(form)[0]).startswith(word.prefix)
            else:
                holds = fold(form) in word.unsplit_forms
            if holds:
                start = text.index(form, found.start())
                spans.append((start, start + len(form)))
                break
    return spans


def _merged(spans: list[tuple[int, int]]) -> tuple[tuple[int, int], ...]:
    merged: list[tuple[int, int]] = []
    for start, end in sorted(spans):
        if merged and start <= merged[-1][1]:
            merged[-1] = merged[-1][0], max(end, merged[-1][1])
        else:
            merged.append((start, end))
    return tuple(merged)
