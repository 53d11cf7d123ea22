"""Reads the files that are embedded in a PDF, such as an invoice's data or the parts of a portfolio."""

import ctypes
from collections.abc import Iterator
from contextlib import closing, contextmanager
from functools import partial

import pypdfium2 as pdfium
import pypdfium2.raw as raw

from crawler.formats.containers.inner import InnerFile
from crawler.formats.pdf.handles import opened, string
from crawler.formats.pdf.pages import Page
from crawler.model import Unreadable
from crawler.source import Source


def embedded_files(pdf: pdfium.PdfDocument, pages: list[Page], source: Source) -> list[InnerFile]:
    """Returns the document's own files, and those pinned to its pages.

    Each is unpacked when it is asked for, by which time `pdf` is closed.
    """
    places = [(0, index) for index in range(raw.FPDFDoc_GetAttachmentCount(pdf))]
    places += [(number, index) for number, page in enumerate(pages, 1) for index in page.pinned_files]
    files = []
    for place in places:
        with _attachment(pdf, *place) as attachment:
            if attachment:
                name = string(raw.FPDFAttachment_GetName, attachment)
                files.append(InnerFile(name, partial(_load, source, *place)))
    return files


@contextmanager
def _attachment(pdf: pdfium.PdfDocument, page_number: int, index: int) -> Iterator[object]:
    """Yields the file of one of a page's annotations, or for page 0 one of the document's own."""
    if not page_number:
        yield raw.FPDFDoc_GetAttachment(pdf, index)
        return
    with closing(pdf[page_number - 1]) as page:
        annotation = raw.FPDFPage_GetAnnot(page, index)
        attachment = raw.FPDFAnnot_GetFileAttachment(annotation)
        raw.FPDFPage_CloseAnnot(annotation)
        yield attachment


def _load(source: Source, page_number: int, index: int) -> bytes:
    with opened(source.read()) as pdf, _attachment(pdf, page_number, index) as attachment:
        size = ctypes.c_ulong()
        if not raw.FPDFAttachment_GetFile(attachment, None, 0, size):
            raise Unreadable("damaged: the PDF names the file, but does not hold it")
        source.budget.spend(size.value)
        buffer = ctypes.create_string_buffer(size.value)
        raw.FPDFAttachment_GetFile(attachment, buffer, size.value, size)
        return buffer.raw
