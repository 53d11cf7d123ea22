"""Finds a PDF's headings, by its outline and else by their type, and the terms that it defines."""

import math
from collections import Counter, defaultdict
from itertools import pairwise

from crawler.formats.pdf.destinations import OutlineItem
from crawler.formats.pdf.layout import TextRun
from crawler.model import Kind
from crawler.patterns import lazy_pattern

HEADING_SCALE = 1.15  # of the body's type size
_MAX_LINES, _MAX_CHARACTERS = 3, 200
_MAX_LEVEL = 9
_MAX_PREFIX = 10  # letters that a heading may have before its bookmark's, as in "Appendix B"
_NOT_LETTERS = lazy_pattern(r"[\W\d_]+")
_NO_BOOKMARK = lazy_pattern(r"(?i)(page|slide|folie|seite|scan|img)?[\W\d_]*|.*\.(pdf|jpe?g|png|tiff?|docx?)")
_WORD = lazy_pattern(r"[^\W\d_]{2}")
_CAPTION = lazy_pattern(r"(?i)(fig(ure)?|table|listing)\.? ?\d")
_NO_HEADING = lazy_pattern(rf"{_CAPTION.pattern}.*|.*[,;=]|.* \S+ \S+ \S+ \S+\.")
_NUMBERED = lazy_pattern(r"(\d{1,2}|[A-Z](?=\.\d))(\.\d+)*\.? [^\Wa-z\d]")
_MIN_CERTAIN = 5
_MAX_COVER_CHARACTERS = 300
_MAX_TERM_CHARACTERS = 50
_DEFINITION = lazy_pattern(r"[A-Z][a-z]*,?(?: \S+)?(?: [a-z]+,?){3}")
_BULLET = lazy_pattern(r"[^\w\\.$-]|\W |\(?\w{1,2}[.)] ")

Style = tuple[int, bool]  # a type size, and whether it is bold


def body_size(pages: list[list[TextRun]]) -> float:
    """Returns the type size of most of the text."""
    characters: defaultdict[float, int] = defaultdict(int)
    for lines in pages:
        for line in lines:
            characters[round(line.size, 1)] += len(line.text)
    return max(characters, key=characters.__getitem__, default=0)


def mark_headings(pages: list[list[TextRun]], outline: list[OutlineItem], body: float) -> None:
    """Makes each heading one line of its kind and level, and marks defined terms."""
    for bookmark in outline:
        if not _NO_BOOKMARK.fullmatch(bookmark.title):
            _mark_bookmark(pages[bookmark.destination.page - 1], bookmark)
    for lines in pages:
        _mark_by_type(lines, body)
        _mark_terms(lines)
    _unmark_labels(pages[1:])
    if pages:
        _unmark_byline(pages[0], body)
    _set_levels(pages, body)


def _mark_bookmark(lines: list[TextRun], bookmark: OutlineItem) -> None:
    """Marks the lines that print a bookmark's title, or else puts the title where it leads."""
    wanted = _letters(bookmark.title)
    first = bookmark.destination.first_line(lines)
    for start in [*range(first, len(lines)), *reversed(range(first))]:
        if count := _lines_spelling(wanted, lines[start : start + _MAX_LINES]):
            lines[start : start + count] = [_heading(lines[start : start + count], bookmark.level)]
            return
        if start == first and _opens_with(lines[start], bookmark) and not _runs_on(lines, start):
            gloss = lines[start]._replace(text=lines[start].text.removeprefix(f"{bookmark.title} "))
            name = lines[start]._replace(text=bookmark.title)
            lines[start : start + 1] = _heading([name], bookmark.level), _heading([gloss], bookmark.level + 1)
            return
    top = lines[min(first, len(lines) - 1)].bottom if lines else 0
    while first < len(lines) and lines[first].kind is Kind.HEADING and lines[first].level < bookmark.level:
        first += 1
    lines.insert(first, TextRun(bookmark.title, 0, 0, top, 0, kind=Kind.HEADING, level=bookmark.level))


def _lines_spelling(wanted: str, lines: list[TextRun]) -> int:
    """Counts the lines, from the first, that spell a title. A bookmark may leave out its number."""
    letters = ""
    for count, line in enumerate(lines, 1):
        if line.kind is not Kind.PROSE:
            break
        letters += _letters(line.text)
        if letters == wanted:
            return count
        has_prefix = lines[0].text[0].isupper() and len(letters) - len(wanted) <= _MAX_PREFIX
        if has_prefix and letters.endswith(wanted) and not line.text.endswith("."):
            return count
    return 0


def _opens_with(line: TextRun, bookmark: OutlineItem) -> bool:
    """Returns whether a line is a bookmark's title and a short gloss, as in a reference manual."""
    is_placed = bookmark.destination.top is not None and line.kind is Kind.PROSE
    return is_placed and line.text.startswith(f"{bookmark.title} ") and ". " not in line.text


def _runs_on(lines: list[TextRun], index: int) -> bool:
    """Returns whether the next line starts right below this one, as in a paragraph."""
    line, below = lines[index], lines[min(index + 1, len(lines) - 1)]
    return 0 < line.bottom - below.bottom < 1.5 * line.size and below.left < line.left + line.size


def _letters(text: str) -> str:
    return _NOT_LETTERS.sub("", text).casefold()


def _heading(lines: list[TextRun], level: int) -> TextRun:
    text = "\n".join(line.text for line in lines)
    size = max(line.size for line in lines)
    return lines[0]._replace(text=text, size=size, kind=Kind.HEADING, level=level)


def _mark_by_type(lines: list[TextRun], body: float) -> None:
    """Marks a few lines of large type, and bold lines that stand alone. Their level is not known yet."""
    start = 0
    while start < len(lines):
        first, end = lines[start], start + 1
        is_large = first.size > HEADING_SCALE * body
        if first.kind is Kind.PROSE and (is_large or (first.is_bold and first.size > 0.9 * body)):
            while end < len(lines) and _is_same_block(lines[end - 1], lines[end], is_large):
                end += 1
            heading = _heading(lines[start:end], 0)
            is_short = end - start <= _MAX_LINES + is_large and len(heading.text) < _MAX_CHARACTERS
            is_placed = is_large or _stands_alone(lines, start, end)
            if (
                is_short
                and is_placed
                and _WORD.search(heading.text)
                and not _is_in_figure(lines[end : end + 2])
            ):
                lines[start:end], end = [heading], start + 1
        start = end


def _is_in_figure(following: list[TextRun]) -> bool:
    """Returns whether a caption or an axis's numbers follow, as they follow a chart's title and labels."""
    if following and _CAPTION.match(following[0].text):
        return True
    return len(following) > 1 and not any(_WORD.search(line.text) for line in following)


def _is_same_block(above: TextRun, line: TextRun, is_large: bool) -> bool:
    is_alike = abs(line.size - above.size) < 0.08 * above.size and (is_large or line.is_bold)
    return line.kind is Kind.PROSE and is_alike and 0 < above.bottom - line.bottom < 1.5 * line.size


def _stands_alone(lines: list[TextRun], start: int, end: int) -> bool:
    """Returns whether some lines have space above them and text below, and are no caption or sentence."""
    step = lines[start - 1].bottom - lines[start].bottom if start else -1
    has_space = not 0 <= step < 1.5 * lines[start].size
    return has_space and end < len(lines) and not _NO_HEADING.fullmatch(lines[end - 1].text)


def _mark_terms(lines: list[TextRun]) -> None:
    """Marks each short line that has space above it, and an indented sentence close below it."""
    for index, (line, below) in enumerate(pairwise(lines)):
        is_hanging = (
            len(line.text) <= _MAX_TERM_CHARACTERS
            and 1.5 * line.size < below.left - line.left < 8 * line.size
            and 0 < line.bottom - below.bottom < 1.5 * line.size
        )
        if is_hanging and line.kind is below.kind is Kind.PROSE and _DEFINITION.match(below.text):
            has_space = not index or lines[index - 1].bottom - line.bottom > 1.3 * max(line.size, below.size)
            if (
                has_space
                and not line.text.endswith((".", ".)", ":", ",", "{"))
                and not _BULLET.match(line.text)
            ):
                lines[index] = line._replace(kind=Kind.TERM)


def _set_levels(pages: list[list[TextRun]], body: float) -> None:
    """Gives a heading with no bookmark the level of bookmarked ones in its type, or else one by its size."""
    places = _heading_places(pages)
    headings = [lines[index] for lines, index in places]
    votes = Counter((_style(line), line.level) for line in headings if line.level)
    outlined = {style: level for (style, level), _ in reversed(votes.most_common())}
    by_type = sorted({_style(line) for line in headings if not line.level}, reverse=True)
    ranks = {style: rank for rank, style in enumerate(by_type, 1)}
    parent = 0  # the level of the last bookmark
    path: list[int] = []  # the ranks of the headings between that bookmark and here
    for (lines, index), line in zip(places, headings, strict=True):
        is_distinct = line.size > HEADING_SCALE * body
        if level := line.level or (is_distinct and outlined.get(_style(line))):
            parent, path = level, []
        else:
            path = [*(rank for rank in path if rank < ranks[_style(line)]), ranks[_style(line)]]
            level = parent + len(path)
        lines[index] = line._replace(level=min(level, _MAX_LEVEL))


def _unmark_labels(pages: list[list[TextRun]]) -> None:
    """Treats other large light type as figures' labels, where headings are bookmarked or numbered."""
    places = _heading_places(pages)
    headings = [lines[index] for lines, index in places]
    certain = [_style(line) for line in headings if line.level or _NUMBERED.match(line.text)]
    styles = set(certain)
    for (lines, index), line in zip(places, headings, strict=True):
        if len(certain) >= _MIN_CERTAIN and index and not line.is_bold and _style(line) not in styles:
            lines[index] = line._replace(kind=Kind.PROSE)


def _heading_places(pages: list[list[TextRun]]) -> list[tuple[list[TextRun], int]]:
    return [
        (lines, index) for lines in pages for index, line in enumerate(lines) if line.kind is Kind.HEADING
    ]


def _unmark_byline(lines: list[TextRun], body: float) -> None:
    """Authors and dates stand under a title in large type, but head no text of their own."""
    largest = max((line.size for line in lines), default=0)
    is_cover = sum(len(line.text) for line in lines) < _MAX_COVER_CHARACTERS
    following = math.inf  # the size of the next line if that is a heading, and else 0
    for index, line in reversed(list(enumerate(lines))):
        if line.kind is not Kind.HEADING:
            following = following if is_cover else 0
        elif not line.level and line.size < min(largest, following + body / 20):
            lines[index] = line._replace(kind=Kind.PROSE)
        else:
            following = line.size


def _style(line: TextRun) -> Style:
    return round(line.size), line.is_bold
