"""Text to terms, for both engines, highlights and page graphs alike.

No Python code runs per token. Compiled calls cut a text into chunks at spaces and plain punctuation,
and each distinct chunk is analysed once.
"""

import string
from functools import cache
from operator import itemgetter
from typing import NamedTuple, TypeAlias
from zlib import crc32

import Stemmer

from deskrank.text.languages import STOP_WORDS
from deskrank.text.words import JOINERS, fold, parts_of, pattern_for, wholes_of, words_of

CAPITALS = "^"  # marks a word that is written in capitals
LONGEST_WORD = 200  # characters; longer ones are encoded data, and are indexed by their start

_KEPT = (string.ascii_letters + string.digits + JOINERS + "+#").encode()
_SPACES = bytes(byte if byte in _KEPT or byte > 127 else 32 for byte in range(256))
_CACHED_CHUNKS = 300_000
_Entry: TypeAlias = tuple[str, str, bytes, str]
_STEMS, _FORMS, _CODES, _COMPOUNDS = map(itemgetter, range(4))


class Terms(NamedTuple):
    stems: str  # of every word's parts, in order, with spaces between
    forms: str  # the words as written, folded, with compounds whole
    codes: bytes  # four bytes for each stem: a hash of the unstemmed part, whose lowest bit is its case


class Analyzer(dict[bytes, _Entry]):
    """Maps a chunk to its share of `Terms`. Not for use by two threads at once, as the stemmer is not."""

    def __init__(self, language: str) -> None:
        self.stop_words = frozenset(map(fold, STOP_WORDS.get(language, ())))
        self._stem = Stemmer.Stemmer(language, 0).stemWord
        self._parts: dict[str, _Entry] = {}

    def terms(self, text: str) -> Terms:
        chunks = self._chunks(text)
        return Terms(
            "".join(map(_STEMS, chunks)), "".join(map(_FORMS, chunks)), b"".join(map(_CODES, chunks))
        )

    def stems(self, text: str) -> str:
        return "".join(map(_STEMS, self._chunks(text)))

    def compounds(self, text: str) -> str:
        """The forms of those words that have several parts."""
        return "".join(map(_COMPOUNDS, self._chunks(text)))

    def stem(self, part: str) -> str:
        return self._part(part)[0][:-1]

    def spans(self, text: str) -> list[tuple[int, int, str]]:
        """The start, end and stem of each part. It takes a step for each word, so keep the text short."""
        spans = []
        for found in pattern_for(text).finditer(text):
            word, (start, end) = found[0], found.span()
            if entry := self._parts.get(word) if word.islower() and word.isalpha() else None:
                spans.append((start, end, entry[0][:-1]))
                continue
            for part in parts_of(word):
                start = max(text.find(part, start, end), start)
                spans.append((start, min(start + len(part), end), self.stem(part)))
                start = min(start + len(part), end - 1)
        return spans

    def _chunks(self, text: str) -> list[_Entry]:
        if len(self) > _CACHED_CHUNKS:
            self.clear()
            self._parts.clear()
        return list(map(self.__getitem__, text.encode(errors="replace").translate(_SPACES).split()))

    def __missing__(self, chunk: bytes) -> _Entry:
        text = chunk.decode()
        bare = chunk.strip(b"._-")
        if bare != chunk:
            entry = self[bare]
        elif chunk.isalnum() and (chunk[1:].islower() or chunk.isdigit()):
            entry = self._part(text)
        else:
            entry = _joined(list(map(self._word, words_of(text))))
        self[chunk] = entry
        return entry

    def _word(self, word: str) -> _Entry:
        parts = parts_of(word)
        if len(parts) == 1:
            return self._part(parts[0])
        stems, _, codes, _ = _joined(list(map(self._part, parts)))
        forms = compounds = ""
        for whole in wholes_of(word):
            if whole in parts:
                forms += self._part(whole)[1]
            elif len(whole) <= LONGEST_WORD:
                compounds += fold(whole) + " "
        return stems, forms + compounds, codes, compounds

    def _part(self, part: str) -> _Entry:
        entry = self._parts.get(part)
        if entry is None:
            lower = part[:LONGEST_WORD].lower()
            form, stem = lower, self._stem(lower) or lower
            if not lower.isascii():
                form = fold(lower) or lower
                # Stemmers need the accents, but not ligatures or the full-width alphabet.
                stem = (
                    (self._stem(form) or form) if form.isascii() and lower > "\u1fff" else fold(stem) or form
                )
            forms = "" if form in self.stop_words else form + " "
            if part.isupper() and len(part) > 1:
                forms += f"{CAPITALS}{form} "
            code = crc32(form.encode()) & ~1 | (not part.islower())
            entry = self._parts[part] = stem + " ", forms, code.to_bytes(4, "little"), ""
        return entry


def _joined(entries: list[_Entry]) -> _Entry:
    if len(entries) == 1:
        return entries[0]
    stems, forms, codes, compounds = zip(*entries, strict=True) if entries else ((),) * 4
    return "".join(stems), "".join(forms), b"".join(codes), "".join(compounds)


@cache
def analyzer_for(language: str) -> Analyzer:
    return Analyzer(language)
