"""PDF files, through PDFium."""

import ctypes
import math
import re
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import closing
from statistics import mode
from urllib.parse import quote

import pypdfium2 as pdfium
import pypdfium2.raw as raw

from crawler.formats.builder import DocumentBuilder
from crawler.formats.containers.zip_package import LOCKED
from crawler.formats.pdf.layout import TextRun, in_reading_order
from crawler.formats.pdf.paragraphs import Paragraph, body_size, paragraphs_by_page
from crawler.model import Document, Problem, Unreadable
from crawler.source import Source

# PDFium writes a hyphen that ends a line as one of these, and leaves out the line break.
_LINE_END_HYPHENS = "\x02\ufffe"
_WORD_OR_BREAK = re.compile(rf"\n|[^\s{_LINE_END_HYPHENS}]+[{_LINE_END_HYPHENS}]?")
# PDFium takes this preference for the order of pages as one for words, and reverses Latin text.
_RIGHT_TO_LEFT = re.compile(rb"(/Direction\s*)/R2L")
_REFUSALS = {raw.FPDF_ERR_PASSWORD: LOCKED, raw.FPDF_ERR_SECURITY: "locked by DRM"}
_HEADING_SCALE = 1.15  # of the body's type size
_HEADING_CHARACTERS = 200


def read(source: Source) -> Iterator[Document | Problem]:
    try:
        pdf = pdfium.PdfDocument(_RIGHT_TO_LEFT.sub(rb"\1/L2R", source.read()))
    except pdfium.PdfiumError as error:
        raise Unreadable(_REFUSALS.get(error.err_code, "damaged: not a whole PDF")) from error
    builder = DocumentBuilder()
    pages: list[list[TextRun]] = []
    notes: list[list[str]] = []
    problems = []
    with closing(pdf):
        for index in range(len(pdf)):
            try:
                with closing(pdf[index]) as page:
                    rows = _lines(page)
                    lines, page_notes = in_reading_order(rows), _annotations(builder, page, rows)
            except pdfium.PdfiumError:
                lines, page_notes = [], []
                problems.append(Problem(f"page {index + 1}", "damaged: the page does not load"))
            pages.append(lines)
            notes.append(page_notes)
        if not any(pages) and not any(notes):
            raise Unreadable("damaged: no page loads" if problems else "no text, only images: it needs OCR")
        _add_pages(builder, pages, notes, _outline(pdf))
        _add_properties(builder, pdf)
    yield from problems
    yield builder.finish(source.id, title_from_heading=False)


def _lines(page: pdfium.PdfPage) -> list[list[TextRun]]:
    """The words of each line, in the order they are drawn."""
    lines: list[list[TextRun]] = [[]]
    with closing(page.get_textpage()) as text_page:
        handle = text_page.raw
        text = _characters(text_page)
        angles = (raw.FPDFText_GetCharAngle(handle, index) for index in range(0, len(text), 50))
        turns = mode([round(max(angle, 0) / (math.pi / 2)) for angle in angles] or [0])
        first, last = raw.FS_RECTF(), raw.FS_RECTF()
        for found in _WORD_OR_BREAK.finditer(text):
            word = found[0]
            is_broken = word[-1] in _LINE_END_HYPHENS
            if word != "\n":
                raw.FPDFText_GetLooseCharBox(handle, found.start(), first)
                raw.FPDFText_GetLooseCharBox(handle, found.end() - 1, last)
                lines[-1].append(_text_run(word[:-1] + "-" if is_broken else word, first, last, turns))
            if word == "\n" or is_broken:
                lines.append([])
    return [line for line in lines if line]


def _text_run(word: str, first: raw.FS_RECTF, last: raw.FS_RECTF, turns: int) -> TextRun:
    """Places a word by its outer characters' boxes, on a page drawn `turns` quarter turns clockwise."""
    match turns:
        case 1:
            return TextRun(word, -first.top, -last.bottom, first.left, first.right - first.left)
        case 3:
            return TextRun(word, first.bottom, last.top, -first.right, first.right - first.left)
    bottom = first.bottom
    return TextRun(word, min(first.left, last.left), max(first.right, last.right), bottom, first.top - bottom)


def _characters(text_page: pdfium.PdfTextPage) -> str:
    """The page's text, with one character for each of PDFium's, so that an offset finds its box."""
    text: str = text_page.get_text_range()
    count = text_page.count_chars()
    if len(text) == count:
        return text
    codes = (raw.FPDFText_GetUnicode(text_page.raw, index) for index in range(count))
    return "".join(chr(code) if 0 < code <= 0x10FFFF else " " for code in codes)


def _annotations(builder: DocumentBuilder, page: pdfium.PdfPage, rows: list[list[TextRun]]) -> list[str]:
    """Notes the page's links, and returns its comments and what was typed into its form."""
    notes = []
    for index in range(raw.FPDFPage_GetAnnotCount(page)):
        annotation = raw.FPDFPage_GetAnnot(page, index)
        subtype = raw.FPDFAnnot_GetSubtype(annotation)
        if subtype == raw.FPDF_ANNOT_LINK:
            if target := _link_target(page.pdf, raw.FPDFAnnot_GetLink(annotation)):
                builder.link(target, _words_under(annotation, rows), placed=False)
        elif subtype != raw.FPDF_ANNOT_POPUP:
            key = b"V" if subtype == raw.FPDF_ANNOT_WIDGET else b"Contents"
            if raw.FPDFAnnot_GetValueType(annotation, key) == raw.FPDF_OBJECT_STRING:
                notes.append(_string("utf-16-le", raw.FPDFAnnot_GetStringValue, annotation, key))
        raw.FPDFPage_CloseAnnot(annotation)
    return [note for note in dict.fromkeys(notes) if note.strip()]


def _link_target(pdf: pdfium.PdfDocument, link: object) -> str:
    action = raw.FPDFLink_GetAction(link)
    if raw.FPDFAction_GetType(action) == raw.PDFACTION_URI:
        return _string("utf-8", raw.FPDFAction_GetURIPath, pdf, action)
    return quote(_string("utf-8", raw.FPDFAction_GetFilePath, action))


def _words_under(annotation: object, rows: list[list[TextRun]]) -> str:
    box = raw.FS_RECTF()
    raw.FPDFAnnot_GetRect(annotation, box)
    bottom, top = sorted((box.bottom, box.top))
    words = (word for row in rows if bottom < row[0].bottom + row[0].size / 2 < top for word in row)
    return " ".join(word.text for word in words if box.left < (word.left + word.right) / 2 < box.right)


def _string(codec: str, getter: Callable[..., int], *arguments: object) -> str:
    """Gets a string from PDFium, which is asked for its size and then to fill a buffer."""
    size = getter(*arguments, None, 0)
    buffer = ctypes.create_string_buffer(size)
    getter(*arguments, ctypes.cast(buffer, ctypes.POINTER(ctypes.c_ushort)), size)
    return buffer.raw.decode(codec, "replace").rstrip("\0")


def _outline(pdf: pdfium.PdfDocument) -> dict[int, dict[str, int]]:
    """For each page's number, the letters and level of the bookmarks that lead there."""
    outline: dict[int, dict[str, int]] = defaultdict(dict)
    for bookmark in pdf.get_toc():
        destination = bookmark.get_dest()
        if destination and (index := destination.get_index()) is not None:
            title = _string("utf-16-le", raw.FPDFBookmark_GetTitle, bookmark)
            outline[index + 1][_letters(title)] = bookmark.level + 1
    return outline


def _letters(text: str) -> str:
    """Only the letters, folded, as a bookmark may leave out its section's number."""
    return "".join(filter(str.isalpha, text)).casefold()


def _add_pages(
    builder: DocumentBuilder,
    pages: list[list[TextRun]],
    notes: list[list[str]],
    outline: dict[int, dict[str, int]],
) -> None:
    heading_size = _HEADING_SCALE * body_size(pages)
    for number, (paragraphs, page_notes) in enumerate(zip(paragraphs_by_page(pages), notes, strict=True), 1):
        builder.page = number
        large = [each for each in paragraphs if each.size > heading_size and _may_be_heading(each)]
        if large and number == 1:
            builder.title = max(large, key=lambda paragraph: round(paragraph.size)).text
        for paragraph in paragraphs:
            level = outline[number].get(_letters(paragraph.text), 0) if _may_be_heading(paragraph) else 0
            builder.add(paragraph.text, level=level or (2 if paragraph in large else 0))
        for note in page_notes:
            builder.add(note)


def _may_be_heading(paragraph: Paragraph) -> bool:
    return len(paragraph.text) < _HEADING_CHARACTERS and len(_letters(paragraph.text)) > 1


def _add_properties(builder: DocumentBuilder, pdf: pdfium.PdfDocument) -> None:
    keys = b"Title", b"Author", b"Keywords", b"CreationDate", b"Subject"
    builder.set_properties(*(_string("utf-16-le", raw.FPDF_GetMetaText, pdf, key) for key in keys))
