"""Finds the indexed words that fit a wildcard, or that a mistyped word may have been meant for."""

import re
from collections.abc import Sequence
from itertools import islice
from string import ascii_lowercase

from crawler.patterns import lazy_pattern
from deskrank.analysis.analyzer import fitting
from deskrank.analysis.words import fold
from deskrank.index.snapshot import Snapshot
from deskrank.index.storage.word_list import WordList
from deskrank.query.parser import FIELDS, TITLE_FIELDS
from deskrank.query.query_term import QueryTerm

MAX_FITTING = 10_000  # words that one pattern stands for

_MOST = 20
_MOST_RESPELLED = 5
_SHORT_WORD, _LONG_WORD = 4, 8  # letters
_FILTERS = "|".join(name for name in FIELDS if name not in TITLE_FIELDS)
# A field's name is not respelled, nor is a filter's value.
_FIELD_OR_WORD = lazy_pattern(rf'\b(?:{_FILTERS}):(?:"[^"]*"|\S*)|\w+:(?=\S)|(\w+)', re.IGNORECASE)


def forms_fitting(snapshot: Snapshot, pattern: str) -> list[str]:
    """Returns the indexed forms that fit a pattern, the commonest first."""
    texts = snapshot.remember(WordList, lambda: _word_list(snapshot))
    found = (form for text in texts for form in islice(fitting(text, pattern), MAX_FITTING))
    return list(dict.fromkeys(found))[:MAX_FITTING]


def _word_list(snapshot: Snapshot) -> WordList:
    if not (words := WordList.load(snapshot.folder)):
        words = WordList.of(form for form, _ in snapshot.text.words("forms", ""))
        words.save(snapshot.folder)
    return words


def nearest(word: str, known: Sequence[str], *, long: int = 6) -> list[str]:
    """Returns those within one edit of the word, or two if it is `long`. The nearest come first."""
    from rapidfuzz import process  # Few searches need it.
    from rapidfuzz.distance import OSA

    edits = 1 if len(word) < long else 2
    return [
        near for near, *_ in process.extract(word, known, scorer=OSA.distance, score_cutoff=edits, limit=None)
    ]


def near_words(snapshot: Snapshot, word: str, *, long: int = 6) -> list[str]:
    """Returns the `nearest` indexed words. Of equally near ones, the commonest come first."""
    word = fold(word)
    if len(word) < 3:
        return []
    counts = {found: count for start in _starts(word) for found, count in snapshot.text.words("forms", start)}
    known = sorted(sorted(counts), key=counts.__getitem__, reverse=True)
    return list(islice(snapshot.live("forms", nearest(word, known, long=long)), _MOST))


def _starts(word: str) -> set[str]:
    """Returns how a word starts that differs by at most one edit in its first two letters."""
    one, two, rest = word[0], word[1], word[2:]
    edited = [two + rest, one + rest, two + one + rest, one + rest[0] + two]
    for letter in ascii_lowercase:
        edited += [letter + word, letter + two + rest, one + letter + two, one + letter + rest]
    # Another alphabet's letters cannot be tried in turn, so all that follows the first letter is read.
    return {one + two if word.isascii() else one, *(other[:3] for other in edited)}


def respelled(snapshot: Snapshot, text: str, absent: Sequence[QueryTerm]) -> str | None:
    """Returns the query with each word that occurs nowhere replaced by the likeliest one that does."""
    written = {found[1] for found in _FIELD_OR_WORD.finditer(text)}
    mistyped = [word.text for word in absent if word.text in written and word.text.isalpha()]
    mended = {word: meant for word in mistyped[:_MOST_RESPELLED] if (meant := _meant(snapshot, word))}
    return _FIELD_OR_WORD.sub(lambda found: mended.get(found[1], found[0]), text) if mended else None


def _meant(snapshot: Snapshot, word: str) -> str | None:
    """Returns what a word was probably meant to be. An index lacks many correct words, so this is strict.

    Most short words are one edit from another, as dog is from log. So one is taken for a slip only if it
    has the right letters, swapped or doubled.
    """
    for near in near_words(snapshot, word, long=_LONG_WORD):
        if max(len(near), len(word)) > _SHORT_WORD or set(near) == set(fold(word)):
            return near
    return None
