"""Reads the places in a PDF that its bookmarks, links and names lead to."""

import ctypes
import math
from typing import NamedTuple

import pypdfium2 as pdfium
import pypdfium2.raw as raw

from crawler.formats.pdf.handles import string
from crawler.formats.pdf.layout import TextRun

# PDFium walks the whole tree of names to reach each one. More than this are a program's own numbering.
_MAX_NAMES = 1000
_TOP_AMONG_PARAMETERS = {raw.PDFDEST_VIEW_FITH: 0, raw.PDFDEST_VIEW_FITBH: 0, raw.PDFDEST_VIEW_FITR: 3}


class Destination(NamedTuple):
    page: int  # from 1
    left: float | None = None
    top: float | None = None

    @property
    def fragment(self) -> str:
        """Returns the place as a URL names it (RFC 8118)."""
        return f"page={self.page}" if self.top is None else f"page={self.page}&view=FitH,{self.top:.0f}"

    def distance(self, line: TextRun) -> float:
        """Returns how far below this place a line starts, or infinity for a line above it."""
        if self.top is None:
            return 0
        drop = self.top - line.bottom
        # A step sideways counts for less, and only serves to tell columns apart.
        return math.inf if drop < -1 else drop + (0 if self.left is None else abs(line.left - self.left) / 8)

    def first_line(self, lines: list[TextRun]) -> int:
        """Returns the position of the line at this place, or `len(lines)` if it is below them all."""
        distances = [self.distance(line) for line in lines]
        nearest = min(distances, default=math.inf)
        return len(lines) if nearest == math.inf else distances.index(nearest)


class OutlineItem(NamedTuple):
    title: str
    level: int  # from 1
    destination: Destination


def bookmarks(pdf: pdfium.PdfDocument) -> list[OutlineItem]:
    return [
        OutlineItem(" ".join(string(raw.FPDFBookmark_GetTitle, item).split()), item.level + 1, place)
        for item in pdf.get_toc()
        if (place := destination(pdf, raw.FPDFBookmark_GetDest(pdf, item)))
    ]


def named_destinations(pdf: pdfium.PdfDocument) -> dict[str, Destination]:
    count = raw.FPDF_CountNamedDests(pdf)
    places = {}
    buffer = ctypes.create_string_buffer(512)
    for index in range(count if count <= _MAX_NAMES else 0):
        size = ctypes.c_long(len(buffer))
        place = destination(pdf, raw.FPDF_GetNamedDest(pdf, index, buffer, size))
        if place and size.value > 0:
            places[buffer.raw[: size.value].decode("utf-16-le", "replace").rstrip("\0")] = place
    return places


def destination(pdf: pdfium.PdfDocument, handle: object) -> Destination | None:
    index = raw.FPDFDest_GetDestPageIndex(pdf, handle)
    if not 0 <= index < len(pdf):
        return None
    parameters = (ctypes.c_float * 4)()
    view = raw.FPDFDest_GetView(handle, ctypes.c_ulong(), parameters)
    # A coordinate that is left out reads as 0.
    if view == raw.PDFDEST_VIEW_XYZ:
        return Destination(index + 1, parameters[0] or None, parameters[1] or None)
    if view in _TOP_AMONG_PARAMETERS:
        return Destination(index + 1, None, parameters[_TOP_AMONG_PARAMETERS[view]] or None)
    return Destination(index + 1)
