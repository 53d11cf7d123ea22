"""Puts the words of a PDF page into lines, and the lines of its columns into reading order.

Most programs draw one column after the other, which needs no mending. Some draw straight across.
"""

from itertools import pairwise
from statistics import median
from typing import NamedTuple

from crawler.model import CELL_BREAK, Kind
from crawler.patterns import lazy_pattern

MIN_GUTTER = 0.8  # the least gap between columns, in type sizes
_SECTION_GAP = 4  # a step down of so many type sizes ends the columns
MIN_COLUMN_CHARACTERS = 16  # narrower columns are those of a table, which is read across
_MAX_CELL_CHARACTERS = 60  # of a label or a value
_MIN_COLUMN_LINES, _MIN_PROSE_WORDS = 5, 7
_MAX_CELLS = 400  # a page with more short lines is a chart or a map
_FIGURES = lazy_pattern(r"(?:[A-Z]{1,3}[ -]?|Rs\.? ?|[-−$€£¥₹#] ?){0,2}\d")
_DIGIT, _LETTER = lazy_pattern(r"\d"), lazy_pattern(r"[^\W\d]")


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


def with_values_beside_labels(lines: list[TextRun]) -> list[TextRun]:
    """Makes one row of a label and the values that are printed to its right, whenever they were drawn.

    A value is mostly figures, or follows a colon. Pages with columns of prose are left alone.
    """
    cells = [index for index, line in enumerate(lines) if len(line.text) <= _MAX_CELL_CHARACTERS]
    if not 1 < len(cells) <= _MAX_CELLS or _has_right_column(lines):
        return lines
    rows = dict(enumerate(lines))
    for printed_line in _side_by_side(cells, lines):
        label = printed_line[0]
        for index in printed_line[1:]:
            row, value = rows[label], lines[index]
            if _is_value_of(row, value, lines[index - 1]):
                text = row.text + CELL_BREAK + value.text
                rows[label] = row._replace(text=text, right=value.right, kind=Kind.ROW)
                del rows[index]
            else:
                label = index
    return list(rows.values())


def _has_right_column(lines: list[TextRun]) -> bool:
    prose = [line for line in lines if line.text.count(" ") >= _MIN_PROSE_WORDS - 1]
    middle = (min(line.left for line in lines) + max(line.right for line in lines)) / 2
    return sum(line.left > 0.9 * middle for line in prose) >= _MIN_COLUMN_LINES


def _side_by_side(indexes: list[int], lines: list[TextRun]) -> list[list[int]]:
    """Returns each group of several lines that stand at one height, from left to right."""
    groups: list[list[int]] = []
    for index in sorted(indexes, key=lambda index: lines[index].bottom):
        if groups and lines[index].bottom - lines[groups[-1][0]].bottom < 0.3 * lines[index].size:
            groups[-1].append(index)
        else:
            groups.append([index])
    return [sorted(group, key=lambda index: lines[index].left) for group in groups if len(group) > 1]


def _is_value_of(label: TextRun, value: TextRun, drawn_before: TextRun) -> bool:
    is_alike = min(label.size, value.size) > 0.7 * max(label.size, value.size)
    if not is_alike or value.left < label.right or len(_LETTER.findall(label.text)) < 2:
        return False
    if label.text.endswith(":") and value.left - label.right > MIN_GUTTER * value.size:
        return ":" not in value.text or value.text[0].isdecimal()
    has_own_heading = (
        0 < drawn_before.bottom - value.bottom < 2.5 * value.size
        and abs(drawn_before.left - value.left) < value.size
        and not _DIGIT.search(drawn_before.text)
    )
    if has_own_heading or not _FIGURES.match(value.text):
        return False
    return len(_LETTER.findall(value.text)) < 1.5 * len(_DIGIT.findall(value.text))


def joined(words: list[TextRun]) -> TextRun:
    """Joins words into one line."""
    # The word of middle size, as a footnote mark or a symbol may be any size and height.
    typical = sorted(words, key=lambda word: word.size)[len(words) // 2]
    left, right = min(words[0].left, words[-1].left), max(words[0].right, words[-1].right)
    return TextRun(" ".join([word.text for word in words]), left, right, typical.bottom, typical.size)
