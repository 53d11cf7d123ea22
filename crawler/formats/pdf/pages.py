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
from crawler.ocr import Scan, ScanLookup, max_scan_scale

if TYPE_CHECKING:
    from PIL.Image import Image

# A scanner, a court or a library may type a stamp on a scan. Covers are shares of the page's area.
_MAX_LINE_CHARACTERS, _MIN_COVER_WITH_LINE = 120, 0.5
_MAX_STAMP_COVER, _MIN_COVER_WITH_STAMP = 0.1, 0.7  # a smaller picture with so much text is a figure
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
            scan = Scan(digest, number, lambda: _render(page, hide_text=bool(lines)))
            scanned = scan_text(scan) if _is_scan(page, lines) else ""
            notes, pinned_files = notes_of(page)
    except pdfium.PdfiumError:
        return Page([], [], [], fault="damaged: the page does not load")
    except Unreadable as error:
        return Page(lines, links, [], fault=str(error))
    label = string(raw.FPDF_GetPageLabel, pdf, number - 1).strip()
    return Page(lines, links, [*(scanned or "").splitlines(), *notes], label, scanned is None, pinned_files)


def _is_scan(page: pdfium.PdfPage, lines: list[TextRun]) -> bool:
    if not lines:
        kinds = [each.type for each in page.get_objects(max_depth=1)]
        has_picture = raw.FPDF_PAGEOBJ_IMAGE in kinds or raw.FPDF_PAGEOBJ_FORM in kinds
        return has_picture or len(kinds) >= _MIN_OUTLINED_OBJECTS
    area: float = math.prod(page.get_size())
    if sum(len(line.text) for line in lines) < _MAX_LINE_CHARACTERS:
        return _picture_area(page) > _MIN_COVER_WITH_LINE * area
    return (
        sum((line.right - line.left) * line.size for line in lines) < _MAX_STAMP_COVER * area
        and _picture_area(page) > _MIN_COVER_WITH_STAMP * area
        and not _has_ocr_layer(page)
    )


def _picture_area(page: pdfium.PdfPage) -> float:
    """Pictures inside forms count too, since a program that stamps a page often wraps it in one."""
    total = 0.0
    for each in page.get_objects([raw.FPDF_PAGEOBJ_IMAGE]):
        area = 1.0  # a picture is a unit square, which its own matrix and those of its forms scale
        while each is not None:
            a, b, c, d, _, _ = each.get_matrix().get()
            area, each = area * abs(a * d - b * c), each.container
        total += area
    return total


def _has_ocr_layer(page: pdfium.PdfPage) -> bool:
    """Returns whether another program has laid invisible text over the picture."""
    modes = map(raw.FPDFTextObj_GetTextRenderMode, page.get_objects([raw.FPDF_PAGEOBJ_TEXT]))
    return raw.FPDF_TEXTRENDERMODE_INVISIBLE in modes


def _render(page: pdfium.PdfPage, *, hide_text: bool) -> "Image":
    """Renders a page. `hide_text` keeps OCR from reading again what was typed."""
    for text in page.get_objects([raw.FPDF_PAGEOBJ_TEXT]) if hide_text else ():
        raw.FPDFTextObj_SetTextRenderMode(text, raw.FPDF_TEXTRENDERMODE_INVISIBLE)
    scale = min(max_scan_scale(*page.get_size()), _MAX_SCAN_SCALE)
    with closing(page.render(scale=scale, draw_annots=False)) as bitmap:
        picture: Image = bitmap.to_pil().convert("RGB")
    return picture
