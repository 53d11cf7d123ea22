"""Takes from each page of a PDF all that the reader needs, while the page is loaded."""

import math
from collections.abc import Callable, Sequence
from contextlib import closing
from typing import TYPE_CHECKING, NamedTuple

import pypdfium2 as pdfium
import pypdfium2.raw as raw

from crawler.formats.pdf.annotations import PageLink, links_of, notes_of
from crawler.formats.pdf.handles import string
from crawler.formats.pdf.layout import TextRun
from crawler.formats.pdf.page_text import lines_of, upright_text
from crawler.model import Unreadable
from crawler.ocr import MAX_SCAN_PIXELS, Scan, ScanLookup

if TYPE_CHECKING:
    from PIL.Image import Image

_MAX_STAMP_CHARACTERS = 120  # a scanner or a fax may print a line of real text on the picture
_MIN_SCAN_COVER = 0.5  # of the area of a page that has such a line
_MIN_OUTLINED_OBJECTS = 30  # text may be drawn as shapes, but a few shapes are the rules on a blank page
_MAX_SCAN_SCALE = 300 / 72


class Page(NamedTuple):
    lines: list[TextRun]
    links: list[PageLink]
    notes: list[str]  # comments, the values in a form, and what OCR read
    label: str = ""
    awaits_ocr: bool = False
    pinned_files: Sequence[int] = ()  # the positions of the annotations that hold a file
    fault: str = ""  # why it could not be read


def load_page_tree(pdf: pdfium.PdfDocument) -> None:
    """Has PDFium find every page now, or else it would walk the tree for each link to an unread page."""
    size = raw.FS_SIZEF()
    for index in range(len(pdf)):
        raw.FPDF_GetPageSizeByIndexF(pdf, index, size)


def read_page(
    pdf: pdfium.PdfDocument, number: int, scan_text: ScanLookup, digest: Callable[[], bytes]
) -> Page:
    try:
        with closing(pdf[number - 1]) as page:
            with closing(upright_text(page)) as text_page:
                lines, links = lines_of(text_page), links_of(page, text_page, number)
            scanned = scan_text(Scan(digest, number, lambda: _render(page))) if _is_scan(page, lines) else ""
            notes, pinned_files = notes_of(page)
    except pdfium.PdfiumError:
        return Page([], [], [], fault="damaged: the page does not load")
    except Unreadable as error:
        return Page(lines, links, [], fault=str(error))
    label = string(raw.FPDF_GetPageLabel, pdf, number - 1).strip()
    return Page(lines, links, [*(scanned or "").splitlines(), *notes], label, scanned is None, pinned_files)


def _is_scan(page: pdfium.PdfPage, lines: list[TextRun]) -> bool:
    if sum(len(line.text) for line in lines[:_MAX_STAMP_CHARACTERS]) >= _MAX_STAMP_CHARACTERS:
        return False
    objects = list(page.get_objects(max_depth=1))
    pictures = [each for each in objects if each.type in (raw.FPDF_PAGEOBJ_IMAGE, raw.FPDF_PAGEOBJ_FORM)]
    if not lines:
        return bool(pictures) or len(objects) >= _MIN_OUTLINED_OBJECTS
    bounds = [picture.get_bounds() for picture in pictures if picture.type == raw.FPDF_PAGEOBJ_IMAGE]
    cover: float = sum((right - left) * (top - bottom) for left, bottom, right, top in bounds)
    width, height = page.get_size()
    return bool(cover > _MIN_SCAN_COVER * width * height)


def _render(page: pdfium.PdfPage) -> "Image":
    width, height = page.get_size()
    scale = min(math.sqrt(MAX_SCAN_PIXELS / max(width * height, 1)), _MAX_SCAN_SCALE)
    with closing(page.render(scale=scale, draw_annots=False)) as bitmap:
        picture: Image = bitmap.to_pil().convert("RGB")
    return picture
