"""Finds running heads, running feet and page numbers, and reads the printed number of each page."""

from collections import Counter
from itertools import pairwise

from crawler.formats.pdf.layout import TextRun
from crawler.patterns import lazy_pattern

_MAX_LINES = 3  # in one margin
_MAX_CHARACTERS = 160
_GAP = 1.55  # the least step from a margin to the body, in type sizes
_MIN_REPEATS = 3
_NUMBER = r"\d{1,5}|(?=[ivxlc])c{0,3}(?:xc|xl|l?x{0,3})(?:ix|iv|v?i{0,3})"
_BARE_NUMBER = lazy_pattern(
    rf"(?i)\W*(?:(?:page|p|seite|página|pagina|стр)\.? *)?({_NUMBER})(?: *(?:/|of|von|de|sur|di|из) *\d+)?\W*"
)
_OUTER_NUMBER = lazy_pattern(r"^\d{1,5}(?= )|(?<= )\d{1,5}$")
_DIGITS = lazy_pattern(r"\d+")


def margins(
    pages: list[list[TextRun]], labels: list[str], heading_size: float
) -> list[tuple[list[TextRun], str]]:
    """Finds each page's printed number, and the lines that are no part of its body.

    Such a line stands apart at the top or bottom, and either holds the page's number or recurs on other
    pages. `labels` are the numbers that the file itself gives, which take precedence.
    """
    outer = [[line for line in _outer_lines(lines) if line.size < heading_size] for lines in pages]
    repeats = Counter(shape for lines in outer for shape in set(map(_shape, lines)))
    # A number is the page's if other pages have one at the same height that is as far from their own.
    offsets = Counter(
        offset
        for page, lines in enumerate(outer, 1)
        for offset in {_offset(line, number, page) for line in lines for number in _numbers(line)}
    )
    enough = min(_MIN_REPEATS, max(len(pages), 2))
    known = {offset for (offset, _), count in offsets.items() if count >= enough}
    found = []
    for page, (lines, label) in enumerate(zip(outer, labels, strict=True), 1):
        running, printed = [], ""
        for line in lines:
            own = [n for n in _numbers(line) if offsets[_offset(line, n, page)] >= enough]
            bare = _BARE_NUMBER.fullmatch(line.text)
            if bare:  # the first page of a chapter has it in another place
                own += [n for n in _numbers(line) if int(n) - page in known]
            printed = printed or next(iter(own), "")
            is_number = bare and (bare[1] in (label, str(page)) or not bare[1].isdecimal())
            has_label = label in line.text.split()[:: max(line.text.count(" "), 1)] and not label.isdecimal()
            if own or is_number or has_label or repeats[_shape(line)] >= enough:
                running.append(line)
        found.append((running, label or printed))
    return found


def _outer_lines(lines: list[TextRun]) -> list[TextRun]:
    """Returns the short lines at the top and bottom that a gap parts from the rest."""
    downward = sorted(lines, key=lambda line: -line.bottom)
    outer = dict.fromkeys([*_before_gap(downward), *_before_gap(downward[::-1])])
    return [line for line in outer if len(line.text) <= _MAX_CHARACTERS]


def _before_gap(lines: list[TextRun]) -> list[TextRun]:
    for count, (outer, inner) in enumerate(pairwise(lines[: _MAX_LINES + 1]), 1):
        if abs(outer.bottom - inner.bottom) > _GAP * min(outer.size, inner.size):
            return lines[:count]
    return []


def _shape(line: TextRun) -> tuple[str, float]:
    """Returns what a running line keeps from page to page. A line with no letters must keep everything."""
    has_letters = any(map(str.isalpha, line.text))
    return _DIGITS.sub("0", line.text) if has_letters else line.text, line.bottom // 4


def _numbers(line: TextRun) -> list[str]:
    """Returns the numbers in a line that stand where a page number might."""
    bare = _BARE_NUMBER.fullmatch(line.text)
    return [bare[1]] if bare and bare[1].isdecimal() else _OUTER_NUMBER.findall(line.text)


def _offset(line: TextRun, number: str, page: int) -> tuple[int, float]:
    return int(number) - page, line.bottom // 8
