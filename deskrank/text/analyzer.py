"""Text to terms, for both engines, highlights and page graphs alike.

No Python code runs per token. Compiled calls cut a text into chunks at spaces and plain punctuation,
and each distinct chunk is analysed once.
"""

import string
from functools import cache
from operator import itemgetter
from typing import NamedTuple, TypeAlias
from unicodedata import normalize
from zlib import crc32

import Stemmer

from deskrank.text.languages import STOP_WORDS
from deskrank.text.words import fold, is_unspaced, parts_of, pattern_for, words_of

ANALYZER_VERSION = 2  # raise it whenever the terms made from a text change, so that indexes follow
CAPITALS = "^"  # marks a word that is written in capitals
MAX_WORD_LENGTH = 200  # characters; longer ones are encoded data, and are indexed by their start

# A dot or an at sign ends a chunk, since the names that they string together are known one by one.
_KEPT = (string.ascii_letters + string.digits + "_&-+#").encode()
_SPACES = bytes(byte if byte in _KEPT or byte > 127 else 32 for byte in range(256))
_CACHED_CHUNKS = 300_000

# What a chunk adds to the stems, forms and codes of `Terms`, and the forms of its compounds alone.
_Entry: TypeAlias = tuple[str, str, str, str]
_STEMS, _FORMS, _CODES, _COMPOUNDS = map(itemgetter, range(4))


class Terms(NamedTuple):
    stems: str  # of every word's parts, in order, each followed by a space
    forms: str  # each distinct word as written, folded, with compounds whole
    codes: bytes  # four bytes for each stem: a hash of the unstemmed part, whose lowest bit is its case


class Analyzer(dict[str, _Entry]):
    def __init__(self, language: str) -> None:
        self.stop_words = frozenset(map(fold, STOP_WORDS.get(language, ())))
        self._stem, self._is_english = Stemmer.Stemmer(language, 0).stemWord, language == "english"

    def terms(self, text: str) -> Terms:
        chunks = self._chunks(text)
        codes = "".join(map(_CODES, chunks)).encode("latin-1")
        return Terms("".join(map(_STEMS, chunks)), "".join(set(map(_FORMS, chunks))), codes)

    def stems(self, text: str) -> str:
        return "".join(map(_STEMS, self._chunks(text)))

    def stems_and_forms(self, text: str) -> tuple[str, str]:
        """Each with a space in front, so that a term is found as a substring."""
        chunks = self._chunks(text)
        return " " + "".join(map(_STEMS, chunks)), " " + "".join(map(_FORMS, chunks))

    def stems_and_compounds(self, text: str) -> tuple[str, str]:
        chunks = self._chunks(text)
        return "".join(map(_STEMS, chunks)), "".join(map(_COMPOUNDS, chunks))

    def stem(self, part: str) -> str:
        return self._part(part)[0][:-1]

    def spans(self, text: str) -> list[tuple[int, int, str]]:
        """The start, end and stem of each part. It takes a step for each word, so keep the text short."""
        spans = []
        for found in pattern_for(text).finditer(text):
            word, (start, end) = found[0], found.span()
            if word.isalpha() and word[1:].islower():
                spans.append((start, end, self[word][0][:-1]))
                continue
            for part in parts_of(word):
                start = max(text.find(part, start, end), start)
                spans.append((start, min(start + len(part), end), self[part][0][:-1]))
                start = min(start + len(part), end - 1)
        return spans

    def _chunks(self, text: str) -> list[_Entry]:
        if len(self) > _CACHED_CHUNKS:
            self.clear()
        return list(map(self.__getitem__, text.encode(errors="replace").translate(_SPACES).decode().split()))

    def __missing__(self, chunk: str) -> _Entry:
        """A chunk holds words, and a word parts. Each is in turn looked up as a chunk."""
        if (
            chunk.isascii()
            and chunk.isalnum()
            and (chunk[1:].islower() or chunk.isupper() or chunk.isdigit())
        ):
            entry = self._part(chunk)
        elif (words := words_of(chunk)) != [chunk]:
            entry = self[words[0]] if len(words) == 1 else self._several(words)
        elif len(parts := parts_of(chunk)) > 1:
            entry = self._compound(chunk, parts)
        else:
            entry = self._part(parts[0])
        self[chunk] = entry
        return entry

    def _several(self, words: list[str]) -> _Entry:
        columns = zip(*map(self.__getitem__, words), ("", "", "", ""), strict=True)
        stems, forms, codes, compounds = map("".join, columns)
        return stems, forms, codes, compounds

    def _compound(self, word: str, parts: list[str]) -> _Entry:
        entries = list(map(self.__getitem__, parts))
        whole = fold(word) + " " if len(word) <= MAX_WORD_LENGTH and not is_unspaced(word) else ""
        return "".join(map(_STEMS, entries)), whole, "".join(map(_CODES, entries)), whole

    def _part(self, part: str) -> _Entry:
        form = lower = part[:MAX_WORD_LENGTH].lower()
        if lower.isascii():
            stem = self._stem(lower) or lower
        else:
            form = fold(lower) or lower
            # Most stemmers need the accents, but none needs ligatures or the full-width alphabet.
            plain = self._is_english or (form.isascii() and lower > "\u1fff")
            stem = fold(self._stem(form if plain else normalize("NFC", lower))) or form
        stems = stem + " "
        forms = "" if form in self.stop_words else stems if form == stem else form + " "
        if part.isupper() and len(part) > 1:
            forms += f"{CAPITALS}{form} "
        code = crc32(form.encode()) & ~1 | (not part.islower())
        return stems, forms, code.to_bytes(4, "little").decode("latin-1"), ""


@cache
def analyzer_for(language: str) -> Analyzer:
    return Analyzer(language)
