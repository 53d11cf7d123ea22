"""Text to terms, for both engines, highlights and page graphs alike.

A text is cut into chunks at spaces and plain punctuation, and each distinct chunk is analysed once.
A chunk holds words, and a word parts: `parseHeader` is one word, whose parts are `parse` and `Header`.
"""

import string
from collections.abc import Iterable
from functools import cache
from itertools import chain
from operator import itemgetter
from typing import NamedTuple, TypeAlias
from unicodedata import normalize
from zlib import crc32

import Stemmer

from deskrank.text.languages import STOP_WORDS
from deskrank.text.words import fold, is_unspaced, parts_of, pattern_for, words_of

ANALYZER_VERSION = 4  # raise it whenever the terms made from a text change, so that indexes follow
CAPITALS = "^"  # marks a word that is written in capitals
MAX_WORD_LENGTH = 200  # characters; longer ones are encoded data, and are indexed by their start

# A dot or an at sign ends a chunk, since the names that they string together are known one by one.
_KEPT = (string.ascii_letters + string.digits + "_&-+#").encode()
_PUNCTUATION_TO_SPACE = bytes(byte if byte in _KEPT or byte > 127 else ord(" ") for byte in range(256))
_CACHED_CHUNKS = 300_000

# What a chunk adds to the stems, forms and codes of `Terms`, and the forms of its compounds alone.
# Every term is followed by a space. Codes are bytes held as Latin-1, so that all four join alike.
_Entry: TypeAlias = tuple[str, str, str, str]
_STEMS, _FORMS, _CODES, _COMPOUNDS = map(itemgetter, range(4))


class Terms(NamedTuple):
    stems: str  # of every word's parts, in order, each followed by a space
    forms: str  # each distinct word as written, folded, with compounds whole
    codes: bytes  # four bytes for each stem: a hash of the unstemmed part, whose lowest bit is its case


class Analyzer(dict[str, _Entry]):
    """Analyses text in one language, and is itself the cache of each chunk's entry.

    With `lru_cache` in its place, indexing a manual takes about 5% longer.
    """

    def __init__(self, language: str) -> None:
        self.stop_words = frozenset(map(fold, STOP_WORDS.get(language, ())))
        self._stem = Stemmer.Stemmer(language, maxCacheSize=0).stemWord
        self._is_english = language == "english"

    def terms(self, text: str) -> Terms:
        entries = self._entries(text)
        codes = "".join(map(_CODES, entries)).encode("latin-1")
        return Terms("".join(map(_STEMS, entries)), "".join(set(map(_FORMS, entries))), codes)

    def terms_together(self, texts: Iterable[str]) -> tuple[Terms, list[str]]:
        """The terms of consecutive texts as one, and the stems and compounds of each."""
        runs = list(map(self._entries, texts))
        stems = ["".join(map(_STEMS, run)) for run in runs]
        entries = list(chain.from_iterable(runs))
        codes = "".join(map(_CODES, entries)).encode("latin-1")
        whole = Terms("".join(stems), "".join(set(map(_FORMS, entries))), codes)
        return whole, [own + "".join(map(_COMPOUNDS, run)) for own, run in zip(stems, runs, strict=True)]

    def stems(self, text: str) -> str:
        return "".join(map(_STEMS, self._entries(text)))

    def stems_and_forms(self, text: str) -> tuple[str, str]:
        """The text's stems and forms, with a space on both sides of each, to be searched as substrings."""
        entries = self._entries(text)
        return " " + "".join(map(_STEMS, entries)), " " + "".join(map(_FORMS, entries))

    def stems_and_compounds(self, text: str) -> tuple[str, str]:
        entries = self._entries(text)
        return "".join(map(_STEMS, entries)), "".join(map(_COMPOUNDS, entries))

    def stem(self, part: str) -> str:
        return self._analyze_part(part)[0].removesuffix(" ")

    def spans(self, text: str) -> list[tuple[int, int, str]]:
        """The start, end and stem of each part. It takes a step for each word, so keep the text short."""
        spans = []
        for found in pattern_for(text).finditer(text):
            word, (start, end) = found[0], found.span()
            if word.isalpha() and word[1:].islower():
                spans.append((start, end, self[word][0].removesuffix(" ")))
                continue
            for part in parts_of(word):
                start = max(text.find(part, start, end), start)
                spans.append((start, min(start + len(part), end), self[part][0].removesuffix(" ")))
                start = min(start + len(part), end - 1)
        return spans

    def _entries(self, text: str) -> list[_Entry]:
        if len(self) > _CACHED_CHUNKS:
            self.clear()
        spaced = text.encode(errors="replace").translate(_PUNCTUATION_TO_SPACE).decode()
        return list(map(self.__getitem__, spaced.split()))

    def __missing__(self, chunk: str) -> _Entry:
        """Analyse a new chunk: split it into words, or a word into parts, and look each up in turn."""
        if (
            chunk.isascii()
            and chunk.isalnum()
            and (chunk[1:].islower() or chunk.isupper() or chunk.isdigit())
        ):
            entry = self._analyze_part(chunk)
        elif (words := words_of(chunk)) != [chunk]:
            entry = self[words[0]] if len(words) == 1 else self._analyze_words(words)
        elif len(parts := parts_of(chunk)) > 1:
            entry = self._analyze_compound(chunk, parts)
        else:
            entry = self._analyze_part(parts[0])
        self[chunk] = entry
        return entry

    def _analyze_words(self, words: list[str]) -> _Entry:
        columns = zip(*map(self.__getitem__, words), ("", "", "", ""), strict=True)
        stems, forms, codes, compounds = map("".join, columns)
        return stems, forms, codes, compounds

    def _analyze_compound(self, word: str, parts: list[str]) -> _Entry:
        entries = list(map(self.__getitem__, parts))
        whole = fold(word) + " " if len(word) <= MAX_WORD_LENGTH and not is_unspaced(word) else ""
        return "".join(map(_STEMS, entries)), whole, "".join(map(_CODES, entries)), whole

    def _analyze_part(self, part: str) -> _Entry:
        form = lower = part[:MAX_WORD_LENGTH].lower()
        if lower.isascii():
            stem = self._stem(lower) or lower
        else:
            form = fold(lower) or lower
            # Most stemmers need the accents, but none needs ligatures or the full-width alphabet.
            stem_folded = self._is_english or (form.isascii() and lower > "\u1fff")
            stem = fold(self._stem(form if stem_folded else normalize("NFC", lower))) or form
        stems = stem + " "
        forms = stems if form == stem else form + " "  # one string for both keeps the cache small
        if form in self.stop_words:
            forms = ""
        if part.isupper() and len(part) > 1:
            forms += f"{CAPITALS}{form} "
        case_bit = 0 if part.islower() else 1
        code = (crc32(form.encode()) & ~1) | case_bit
        return stems, forms, code.to_bytes(4, "little").decode("latin-1"), ""


@cache
def analyzer_for(language: str) -> Analyzer:
    return Analyzer(language)
