"""Reads the lines of text on a page, and where they stand.

Each call into PDFium costs as much as reading several characters, so a line is placed by four of its
characters. Only the lines and pages that need it are measured word by word.
"""

import ctypes
import math
from itertools import groupby, pairwise
from statistics import median, mode

import pypdfium2 as pdfium
import pypdfium2.raw as raw

from crawler.formats.pdf.glyphs import mended
from crawler.formats.pdf.layout import (
    MIN_COLUMN_CHARACTERS,
    MIN_GUTTER,
    TextRun,
    in_reading_order,
    joined,
    with_values_beside_labels,
)
from crawler.formats.superscripts import raised
from crawler.model import CELL_BREAK, Kind
from crawler.patterns import lazy_pattern

# PDFium writes a hyphen that ends a line as one of these, and leaves out the line break.
_LINE_END_HYPHENS = "\x02\ufffe"
_LINE = lazy_pattern(f"[^ \n{_LINE_END_HYPHENS}][^\n{_LINE_END_HYPHENS}]*[{_LINE_END_HYPHENS}]?")
_WORD = lazy_pattern("[^ ]+")
_SPACES = lazy_pattern(" +")
_RIGHT_TO_LEFT = lazy_pattern("[\u0590-\u08ff\ufb1d-\ufdff\ufe70-\ufefc]")
_SPACED_LETTERS = lazy_pattern(r" [^\W\d] [^\W\d](?: |$)")
_SPACED_RUN = lazy_pattern(r"(?<![^ ])\w{1,2}(?: +[^ ]{1,2}(?![^ ])){2,}")
_BOLD = lazy_pattern(rb"(?i)bold|black|heavy|demi|-medi\b|bx\d|cmb\d")
_MAX_BOLD_CHARACTERS = 80  # longer lines are not headings, so their font is not asked for
_GUTTER_SAMPLE = 7  # one long line in so many is searched for a gap between columns
_MAX_LETTER_SPACING = 0.45  # in type sizes; letters further apart are a table's cells or a list of names
# PDFium may overlook spaces in a line that has one so narrow, in type sizes. Measuring every letter is slow,
# so the wider limit holds only once it has done so on the page.
_TIGHT_SPACE, _SUSPECT_SPACE = 0.17, 0.26
_MIN_SPACE = 0.1  # in type sizes; a narrower gap is kerning
_MAYBE_GLUED = lazy_pattern(r"[^ ]{5,}")
_MAYBE_NOTE_MARK = lazy_pattern(r"\d(?<=[^\W\d]{2}\d)\d{0,2}(?:[,–-]\d{1,3})*(?!\w)")
_CURRENCY = r"(?:[$€£¥₹]|Rs\.?|USD|EUR|GBP|CHF|INR|JPY)"
_AMOUNT_AT_END = lazy_pattern(
    rf"(?:\d[.,]\d\d|{_CURRENCY} ?[\d.,]*\d|\d ?{_CURRENCY})(?: ?{_CURRENCY}| [A-Z]{{2,3}}){{0,2}}$"
)

Span = tuple[int, int]


def upright_text(page: pdfium.PdfPage) -> pdfium.PdfTextPage:
    """Turns a page until its text is upright, since PDFium orders words as the page is shown."""
    text_page = page.get_textpage()
    rotation = -90 * _quarter_turns(text_page) % 360
    if page.get_rotation() == rotation or not text_page.count_chars():
        return text_page
    text_page.close()
    page.set_rotation(rotation)
    return page.get_textpage()


def lines_of(text_page: pdfium.PdfTextPage) -> list[TextRun]:
    """Returns the lines in reading order, placed as on the upright page."""
    return _PageText(text_page).lines()


def _quarter_turns(text_page: pdfium.PdfTextPage) -> int:
    """Returns how far clockwise most of the text is drawn."""
    count = text_page.count_chars()
    angles = (raw.FPDFText_GetCharAngle(text_page.raw, index) for index in range(0, count, count // 9 + 1))
    return mode([round(angle / (math.pi / 2)) % 4 if angle > 0 else 0 for angle in angles] or [0])


class _PageText:
    def __init__(self, text_page: pdfium.PdfTextPage) -> None:
        self._handle, self._turns = text_page.raw, _quarter_turns(text_page)
        self._text = _characters(text_page).replace("\r\n", " \n")
        self._rectangle = raw.FS_RECTF()
        self._font = ctypes.create_string_buffer(128)
        self._tight_space = _TIGHT_SPACE

    def lines(self) -> list[TextRun]:
        spans = [
            (line.start(), line.start() + len(line[0].rstrip(" "))) for line in _LINE.finditer(self._text)
        ]
        edge = MIN_COLUMN_CHARACTERS
        middles = [(start + edge, end - edge) for start, end in spans if end - start > 2 * edge]
        if _RIGHT_TO_LEFT.search(self._text):
            lines = [self._mixed_direction_line(span) for span in spans]
        elif any(self._has_gap(*span) for span in middles[::_GUTTER_SAMPLE]):
            rows = [self._words(span) for span in spans]
            lines = in_reading_order(rows)
            if len(lines) == len(rows):  # a table, and no columns
                lines = [self._line(*span) for span in spans]
        else:
            lines = [self._line(*span) for span in spans]
        return with_values_beside_labels([line for line in lines if line.text])

    def _line(self, start: int, end: int) -> TextRun:
        first, last = self._box(start), self._box(end - 1)
        middle = (start + end) // 2
        space = self._text.find(" ", middle, end)
        between = self._box(middle if space < 0 else space - 1)
        # The character of middle size, as a footnote mark or a symbol may be any size and height.
        size, bottom, _, _ = sorted((first, between, last))[1]
        text = self._text[start:end]
        if _MAYBE_NOTE_MARK.search(text):
            text = _MAYBE_NOTE_MARK.sub(lambda mark: self._note_mark(start + mark.start(), mark[0]), text)
        if _SPACED_LETTERS.search(text):
            text = _SPACED_RUN.sub(lambda run: self._closed_up(start + run.start(), run[0]), text)
        elif _ends_in_amount(text) and len(cells := self._cells(start, text)) > 1:
            return TextRun(CELL_BREAK.join(cells), first[2], last[3], bottom, size, kind=Kind.ROW)
        elif space > 0 and 0 < self._box(space + 1)[2] - between[3] < self._tight_space * size:
            text = _MAYBE_GLUED.sub(lambda word: self._parted(start + word.start(), word[0], size), text)
        may_be_bold = end - start <= _MAX_BOLD_CHARACTERS and text[0].isalnum() and not text[0].islower()
        is_bold = may_be_bold and self._is_bold(end - 1) and self._is_bold(start)
        # A table's header is bold too, but has more gaps than the one after a heading's number.
        is_bold = is_bold and not self._has_gap(start + text.find(" ") + 1, end - 1)
        return TextRun(_plain(text), min(first[2], last[2]), max(first[3], last[3]), bottom, size, is_bold)

    def _note_mark(self, start: int, digits: str) -> str:
        """Raises the digits that end a word, if they are smaller than its letters and stand higher."""
        (size, bottom, _, _), (word_size, word_bottom, _, _) = self._box(start), self._box(start - 1)
        return raised(digits) if size < 0.9 * word_size and bottom > word_bottom + 0.2 * word_size else digits

    def _cells(self, start: int, text: str) -> list[str]:
        """Cuts a line at its wide gaps."""
        gaps = [
            gap for gap in _SPACES.finditer(text) if self._has_gap(start + gap.start(), start + gap.end())
        ]
        starts, ends = [0, *(gap.end() for gap in gaps)], [*(gap.start() for gap in gaps), len(text)]
        return [cell for left, right in zip(starts, ends, strict=True) if (cell := _plain(text[left:right]))]

    def _parted(self, start: int, word: str, size: float) -> str:
        """Puts back the spaces that PDFium overlooked in a tightly set line."""
        boxes = map(self._box, range(start, start + len(word)))
        is_apart = [after[2] - before[3] > _MIN_SPACE * size for before, after in pairwise(boxes)]
        if not 0 < 2 * sum(is_apart) < len(word):  # with so many gaps, it is letter-spaced
            return word
        self._tight_space = _SUSPECT_SPACE
        return word[0] + "".join(
            f" {letter}" if apart and letter.isalpha() else letter
            for letter, apart in zip(word[1:], is_apart, strict=True)
        )

    def _words(self, span: Span) -> list[TextRun]:
        words = []
        for word in _WORD.finditer(self._text, *span):
            size, bottom, left, right = self._box(word.start())
            _, _, last_left, last_right = self._box(word.end() - 1)
            words.append(TextRun(_plain(word[0]), min(left, last_left), max(right, last_right), bottom, size))
        return words

    def _has_gap(self, start: int, end: int) -> bool:
        """Returns whether any space in this stretch is as wide as the gap between columns."""
        for space in _SPACES.finditer(self._text, start, end):
            size, _, left, _ = self._box(space.end())
            if left - self._box(space.start() - 1)[3] > MIN_GUTTER * size:
                return True
        return False

    def _mixed_direction_line(self, span: Span) -> TextRun:
        """Restores the order of a phrase in the other script, which PDFium reverses along with the line."""
        if not _RIGHT_TO_LEFT.search(self._text, *span):
            return self._line(*span)
        words = [word for word in self._words(span) if word.text]
        lettered = [word.text for word in words if any(map(str.isalpha, word.text))]
        is_right_to_left = 2 * sum(bool(_RIGHT_TO_LEFT.search(word)) for word in lettered) >= len(lettered)

        def runs_against(word: TextRun) -> bool:
            return word.text in lettered and bool(_RIGHT_TO_LEFT.search(word.text)) != is_right_to_left

        words.sort(key=lambda word: word.left, reverse=is_right_to_left)
        ordered: list[TextRun] = []
        for is_against, run in groupby(words, runs_against):
            ordered += list(run)[:: -1 if is_against else 1]
        return joined(words)._replace(text=" ".join(word.text for word in ordered))

    def _closed_up(self, start: int, text: str) -> str:
        """Removes the spaces between the letters of letter-spaced words. Other text is left alone."""
        places = [place for place, character in enumerate(text) if character != " "]
        if len(places) < 4 or len(places) > 1.5 * len(text.split()) or sum(map(str.isalpha, text)) < 4:
            return text
        boxes = [self._box(start + place) for place in places]
        gaps = [(after[2] - before[3]) / max(after[0], 1) for before, after in pairwise(boxes)]
        spacing = median(gaps)
        if not 0 < spacing < _MAX_LETTER_SPACING:
            return text
        letters = [text[place] for place in places]
        return letters[0] + "".join(
            f" {letter}" if gap > spacing + 0.15 else letter
            for letter, gap in zip(letters[1:], gaps, strict=True)
        )

    def _box(self, index: int) -> tuple[float, float, float, float]:
        """Returns a character's type size, bottom, left and right."""
        box = self._rectangle
        raw.FPDFText_GetLooseCharBox(self._handle, index, box)
        match self._turns:
            case 0:
                return box.top - box.bottom, box.bottom, box.left, box.right
            case 1:
                return box.right - box.left, box.left, -box.top, -box.bottom
            case 2:
                return box.top - box.bottom, -box.top, -box.right, -box.left
        return box.right - box.left, -box.right, box.bottom, box.top

    def _is_bold(self, index: int) -> bool:
        size = raw.FPDFText_GetFontInfo(self._handle, index, self._font, len(self._font), None)
        return 0 < size <= len(self._font) and bool(_BOLD.search(self._font.value))


def _ends_in_amount(text: str) -> bool:
    return not text[-1].islower() and bool(_AMOUNT_AT_END.search(text, len(text) - 16))


def _plain(text: str) -> str:
    return mended(text[:-1] + "-" if text[-1] in _LINE_END_HYPHENS else text).strip()


def _characters(text_page: pdfium.PdfTextPage) -> str:
    """Returns the page's text, with one character for each of PDFium's, so that an offset finds its box."""
    text: str = text_page.get_text_range()
    count = text_page.count_chars()
    if len(text) == count:
        return text
    codes = (raw.FPDFText_GetUnicode(text_page.raw, index) for index in range(count))
    return "".join(chr(code) if 0 < code <= 0x10FFFF else " " for code in codes)
