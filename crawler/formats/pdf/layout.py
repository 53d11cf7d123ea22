"""Puts the words of a PDF page into lines, and the lines of its columns into reading order.

Most programs draw one column after the other, which needs no mending. Some draw straight across.
"""

from itertools import pairwise
from statistics import median
from typing import NamedTuple

from crawler.model import Kind

MIN_GUTTER = 0.8  # the least gap between columns, in type sizes
_SECTION_GAP = 4  # a step down of so many type sizes ends the columns
MIN_COLUMN_CHARACTERS = 16  # narrower columns are those of a table, which is read across


class TextRun(NamedTuple):
    """Represents a word or a line, and where it stands, in points from the bottom left corner."""

    text: str
    left: float
    right: float
    bottom: float
    size: float
    is_bold: bool = False
    kind: Kind = Kind.PROSE
    level: int = 0  # of a heading


def in_reading_order(rows: list[list[TextRun]]) -> list[TextRun]:
    lines: list[TextRun] = []
    start = 0
    while start < len(rows):
        lefts, rights = _columns(rows, start)
        if _are_prose(lefts) and _are_prose(rights):
            lines += [joined(row) for row in lefts if row] + in_reading_order([row for row in rights if row])
        else:
            lines += map(joined, rows[start : start + max(1, len(lefts))])
        start += max(1, len(lefts))
    return lines


def _columns(rows: list[list[TextRun]], start: int) -> tuple[list[list[TextRun]], list[list[TextRun]]]:
    """Cuts the rows from `start` at the first wide gap in that row, for as long as they leave it clear."""
    lefts: list[list[TextRun]] = []
    rights: list[list[TextRun]] = []
    first = rows[start]
    gaps = (b for a, b in pairwise(first) if b.left - a.right > MIN_GUTTER * b.size > 0)
    if after_gap := next(gaps, None):
        high = after_gap.left - 0.3 * after_gap.size
        low = after_gap.left - MIN_GUTTER * after_gap.size
        for index in range(start, len(rows)):
            row = rows[index]
            left = [word for word in row if word.right <= low]
            right = [word for word in row if word.left >= high]
            step = rows[max(start, index - 1)][0].bottom - row[0].bottom
            if len(left) + len(right) != len(row) or not -1 < step / after_gap.size < _SECTION_GAP:
                break
            lefts.append(left)
            rights.append(right)
    return lefts, rights


def _are_prose(rows: list[list[TextRun]]) -> bool:
    lengths = [sum(letter.isalpha() for word in row for letter in word.text) for row in rows if row]
    return len(lengths) > 1 and median(lengths) >= MIN_COLUMN_CHARACTERS


def joined(words: list[TextRun]) -> TextRun:
    """Joins words into one line."""
    # The word of middle size, as a footnote mark or a symbol may be any size and height.
    typical = sorted(words, key=lambda word: word.size)[len(words) // 2]
    left, right = min(words[0].left, words[-1].left), max(words[0].right, words[-1].right)
    return TextRun(" ".join([word.text for word in words]), left, right, typical.bottom, typical.size)
