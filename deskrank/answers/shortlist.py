"""Finds the passages that may hold a query's words, without analysing the whole of a long document.

The text is reduced to a sketch of one byte for each character, without case or accents, and searched in
compiled code. The sketch errs only by finding too much, and the analyzer then checks what it found.
"""

from collections.abc import Sequence
from functools import cache, lru_cache
from unicodedata import category

import numpy as np

from deskrank.arrays import FloatArray, IntArray
from deskrank.index.body import BETWEEN, Body
from deskrank.text.sought import Sought
from deskrank.text.words import fold, is_unspaced, parts_of

_MOST_OCCURRENCES = 3000  # of one word; a commoner one is located in the document's first part only
_SPACE = ord(" ")


def _code(character: str) -> int:
    if category(character)[0] not in "LNM":
        return _SPACE
    point = ord((fold(character) or character)[0])
    return point if point < 128 else 128 + point % 128


_ASCII_CODES = bytes(_code(chr(point)) for point in range(128)) * 2


@cache
def _codes() -> IntArray:
    """By code point, filled in as characters are met."""
    codes = np.zeros(0x110000, np.uint8)
    codes[:128] = list(_ASCII_CODES[:128])
    return codes


def _sketch(text: str) -> tuple[bytes, IntArray]:
    """The sketch, and the text's code points."""
    if text.isascii():
        data = text.encode()
        return data.translate(_ASCII_CODES), np.frombuffer(data, np.uint8)
    points, codes = np.frombuffer(text.encode("utf-32-le", "replace"), "<u4"), _codes()
    sketch = codes.take(points).tobytes()
    if 0 in sketch:
        for point in set(points[np.frombuffer(sketch, np.uint8) == 0].tolist()):
            codes[point] = _code(chr(point))
        sketch = codes.take(points).tobytes()
    return sketch, points


@lru_cache(maxsize=256)
def _needles(word: Sought) -> list[tuple[bytes, int]]:
    """What to look for, each with the length that it has when it is the word as typed."""
    form = fold(word.text)
    starts = [word.prefix] if word.prefix else []
    for stem in word.stems:
        if is_unspaced(word.text):
            starts.append(word.text)
        elif " " in stem:
            parts = [fold(part) for part in parts_of(word.text)]
            starts += [joint.join([*parts[:-1], _start(stem.split()[-1], parts[-1])]) for joint in ("", " ")]
            starts.append(form)
        else:
            starts.append(_start(stem, form))
    # One letter can stand for two: ß, æ and œ.
    starts += [start.replace("ss", "s").replace("ae", "a").replace("oe", "o") for start in starts]
    needles = {_sketch(start)[0] for start in starts}
    if len(form) <= 2 and not word.prefix and not is_unspaced(word.text):
        needles = {b" %b " % needle.strip() for needle in needles}
    return [
        (needle, len(form)) for needle in sorted(needles) if not any(o in needle for o in needles - {needle})
    ]


def _start(stem: str, form: str) -> str:
    """How all the words with this stem start. A stem's last letter is often not theirs: happi, hope."""
    common = next(stem[:size] for size in range(len(stem), -1, -1) if form.startswith(stem[:size]))
    start = common if len(common) >= len(stem) - 2 and common else stem
    return start[:-1] if len(start) > 3 and start[-1] in "ie" else start


class Sketch:
    def __init__(self, body: Body) -> None:
        self._text = body.text
        sketch, points = _sketch(body.text)
        self._sketch = b" %b " % sketch
        self._ends = np.append(np.flatnonzero(points == ord(BETWEEN)), len(points))

    def text_of(self, position: int) -> str:
        return self._text[self._ends[position - 1] + 1 if position else 0 : self._ends[position]]

    def evidence(self, words: Sequence[Sought]) -> FloatArray:
        """For each word and passage, up to 1: how surely the passage holds the word."""
        evidence = np.zeros((len(words), len(self._ends)), np.float32)
        codes = np.frombuffer(self._sketch, np.uint8)
        for row, word in zip(evidence, words, strict=True):
            for needle, length in _needles(word):
                if not len(starts := self._find(needle)):
                    continue
                starts += needle[0] == _SPACE
                sureness = np.float32(0.4) + np.float32(0.3) * (codes[starts - 1] == _SPACE)
                sureness += np.float32(0.3) * (codes.take(starts + length, mode="clip") == _SPACE)
                np.maximum.at(row, np.searchsorted(self._ends, starts - 1), sureness)
        return evidence

    def _find(self, needle: bytes) -> IntArray:
        gaps = self._sketch.split(needle, _MOST_OCCURRENCES)[:-1]
        return np.cumsum(np.fromiter(map(len, gaps), np.intp, len(gaps)) + len(needle)) - len(needle)
