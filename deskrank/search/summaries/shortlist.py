"""Finds the passages that may hold a query's words, without analysing the whole of a long document.

The text is reduced to a sketch of one byte for each character, without case or accents, and searched in
compiled code. The sketch errs only by finding too much, and the analyzer then checks what it found.
"""

from collections.abc import Iterator, Sequence
from functools import cache, lru_cache
from unicodedata import category

import numpy as np

from deskrank.arrays import FloatArray, IntArray, top_k
from deskrank.index.storage.body import BETWEEN, Body
from deskrank.text.query_term import QueryTerm
from deskrank.text.words import fold, is_unspaced, parts_of

_ENOUGH = 1000  # exact occurrences of one word: a commoner one is located in the first part only
_CHUNK = 1 << 16  # bytes that are sketched at a time, to stay within the processor's cache
_STRETCH = 1 << 19  # and that are searched at a time
_SPACE, _BETWEEN = ord(" "), ord(BETWEEN)  # every other code is higher
# By where an occurrence has a word's edge: before it, right after it, or one or three letters further on.
_EDGE_BITS = np.array([1, 2, 4, 8])
_SURENESS = np.array([(3 + 4 * (n & 1) + (n & 2) + (n > 1)) / 10 for n in range(16)], np.float32)
_SPELLED = 6  # letters past a word's start, by which its spellings are told apart


def _code(character: str) -> int:
    if category(character)[0] not in "LNM":
        return _BETWEEN if character == BETWEEN else _SPACE
    point = ord((fold(character) or character)[0])
    return point if point < 128 else 128 + point % 128


_ASCII_CODES = bytes(_code(chr(point)) for point in range(128)) * 2


@cache
def _codes() -> IntArray:
    """By code point, filled in as characters are met."""
    codes = np.zeros(0x110000, np.uint8)
    codes[:128] = list(_ASCII_CODES[:128])
    return codes


def _sketch(text: str) -> bytes:
    if text.isascii():
        return text.encode().translate(_ASCII_CODES)
    points, codes = np.frombuffer(text.encode("utf-32-le", "replace"), "<u4"), _codes()
    sketch = codes.take(points)
    if not sketch.all():
        for point in set(points[sketch == 0].tolist()):
            codes[point] = _code(chr(point))
        sketch = codes.take(points)
    return sketch.tobytes()


@lru_cache(maxsize=256)
def _needles(word: QueryTerm) -> list[bytes]:
    """One of these is in the sketch wherever the word is."""
    form = fold(word.text)
    starts = [word.prefix] if word.prefix else []
    for stem in word.stems:
        if is_unspaced(word.text):
            starts.append(word.text)
        elif " " in stem:
            *firsts, last = map(fold, parts_of(word.text))
            for ending in _starts(stem.split()[-1], last):
                starts += [joint.join([*firsts, ending]) for joint in ("", " ")]
            starts.append(form)
        else:
            starts += _starts(stem, form)
    # One letter can stand for two: ß, æ and œ.
    starts += [start.replace("ss", "s").replace("ae", "a").replace("oe", "o") for start in starts]
    needles = set(map(_sketch, filter(None, starts)))
    return [needle for needle in sorted(needles) if not any(other in needle for other in needles - {needle})]


def _starts(stem: str, form: str) -> list[str]:
    """How the words with this stem start. A stem's last letters are often not theirs: happi, die, visibl."""
    if len(stem) == 3 and stem.endswith("ie"):
        return [stem, stem[0] + "ying"]
    if len(stem) == 3 and stem[-1] in "iy":
        return [stem[:2] + "i", stem[:2] + "y"]
    common = next(stem[:size] for size in range(len(stem), -1, -1) if form.startswith(stem[:size]))
    start = common if len(common) >= len(stem) - 2 and common else stem
    if len(start) == 3 and start[-1] == "e":
        return [start, start[:2] + "ing"]
    return [start[:-1] if len(start) > 3 and start[-1] in "eflisx" else start]


class Sketch:
    """Made a chunk at a time, since decoding a long text whole costs more than searching it."""

    def __init__(self, body: Body) -> None:
        self._encoded = body.encoded
        self._sketch = bytearray(b" ")
        ends, encoded_ends = [], []
        for at, chunk in body.chunks(_CHUNK):
            is_ascii = chunk.isascii()
            sketch = chunk.translate(_ASCII_CODES) if is_ascii else _sketch(chunk.decode())
            breaks = _breaks(sketch)
            ends.append(len(self._sketch) - 1 + breaks)
            encoded_ends.append(at + (breaks if is_ascii else _breaks(chunk)))
            self._sketch += sketch
        self._codes = np.frombuffer(self._sketch, np.uint8)
        self._ends, self._encoded_ends = np.concatenate(ends), np.concatenate(encoded_ends)

    def text_of(self, position: int) -> str:
        ends = self._encoded_ends
        return str(self._encoded[_start(ends, position) : ends.item(position)], "utf-8")

    def may_hold(self, position: int, start: int, end: int, words: Sequence[QueryTerm]) -> bool:
        """Of a stretch of one passage."""
        offset = _start(self._ends, position) + 1
        stretch = self._sketch[offset + start : offset + end]
        return any(needle in stretch for word in words for needle in _needles(word))

    def evidence(self, words: Sequence[QueryTerm]) -> FloatArray:
        """For each word and passage, up to 1: how surely the passage holds the word."""
        evidence = np.zeros((len(words), len(self._ends)), np.float32)
        for row, word in zip(evidence, words, strict=True):
            for needle in _needles(word):
                for starts, sureness in self._occurrences(needle, len(word.text)):
                    np.maximum.at(row, np.searchsorted(self._ends, starts - 1), sureness)
        return evidence

    def spellings(self, word: QueryTerm) -> Iterator[int]:
        """A passage for each different way in which the text goes on from the word's start, the surest first.

        So one "cats" is not lost among a thousand of "catch".
        """
        for needle in _needles(word):
            if not (found := list(self._occurrences(needle, len(word.text)))):
                continue
            starts, sureness = map(np.concatenate, zip(*found, strict=True))
            keys, is_in_word = (
                (self._codes[starts - 1] <= _SPACE).astype(np.int64),
                np.ones(len(starts), bool),
            )
            for more in range(_SPELLED):
                codes = self._codes.take(starts + len(needle) + more, mode="clip")
                is_in_word &= codes > _SPACE
                keys = keys << 8 | codes * is_in_word
            _, firsts = np.unique(keys, return_index=True)
            firsts = firsts[top_k(sureness[firsts], len(firsts))]
            yield from np.searchsorted(self._ends, starts[firsts] - 1).tolist()

    def _occurrences(self, needle: bytes, length: int) -> Iterator[tuple[IntArray, FloatArray]]:
        exact = 0
        for at in range(0, len(self._codes), _STRETCH):
            starts = at + _find(self._codes[at : at + _STRETCH + len(needle) - 1], needle)
            if len(starts):
                yield starts, (sureness := self._sureness(starts, length))
                exact += int(np.count_nonzero(sureness == 1))
            if exact >= _ENOUGH:
                return

    def _sureness(self, starts: IntArray, length: int) -> FloatArray:
        """Highest for a whole word of this length, and next for one with a short ending."""
        is_edge = (
            self._codes.take(starts + np.array([[-1], [length], [length + 1], [length + 3]]), mode="clip")
            <= _SPACE
        )
        sureness: FloatArray = _SURENESS[_EDGE_BITS @ is_edge]
        return sureness


def _breaks(data: bytes) -> IntArray:
    return np.flatnonzero(np.frombuffer(data, np.uint8) == _BETWEEN)


def _start(ends: IntArray, position: int) -> int:
    return ends.item(position - 1) + 1 if position else 0


def _find(codes: IntArray, needle: bytes) -> IntArray:
    """Three of its bytes are compared everywhere, and the others only where those agree."""
    last = len(needle) - 1
    count, middle = max(len(codes) - last, 0), last // 2
    agree = codes[:count] == needle[0]
    for at in middle, last:
        agree &= codes[at : at + count] == needle[at]
    starts = np.flatnonzero(agree)
    for at in range(1, last):
        if at != middle and len(starts):
            starts = starts[codes[starts + at] == needle[at]]
    return starts
