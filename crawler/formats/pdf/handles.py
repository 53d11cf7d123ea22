"""Opens a PDF with PDFium, and gets strings out of it."""

import ctypes
import threading
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager

import pypdfium2 as pdfium
import pypdfium2.raw as raw

from crawler.formats.containers.zip_package import LOCKED
from crawler.model import Unreadable

_LOCK = threading.Lock()  # PDFium is not safe in threads, even with a document to each
_REFUSALS = {raw.FPDF_ERR_PASSWORD: LOCKED, raw.FPDF_ERR_SECURITY: "locked by DRM"}
_NO_PREFERENCES = (
    b"%PDF-1.4\n1 0 obj<</Type/Catalog/ViewerPreferences<<>>/Pages 2 0 R>>endobj\n"
    b"2 0 obj<</Type/Pages/Kids[3 0 R]/Count 1>>endobj\n3 0 obj<</Type/Page>>endobj\ntrailer<</Root 1 0 R>>"
)


@contextmanager
def opened(content: bytes) -> Iterator[pdfium.PdfDocument]:
    """Opens a PDF. No other thread uses PDFium until the block ends, so a generator must not yield in it."""
    with _LOCK:
        try:
            pdf = pdfium.PdfDocument(content)
        except pdfium.PdfiumError as error:
            raise Unreadable(_REFUSALS.get(error.err_code, "damaged: not a whole PDF")) from error
        with closing(pdf):
            # PDFium takes a preference for pages from right to left as one for words, and reverses them.
            with closing(pdfium.PdfDocument(_NO_PREFERENCES)) as plain:
                raw.FPDF_CopyViewerPreferences(pdf, plain)
            if pdf.get_formtype() == raw.FORMTYPE_ACRO_FORM:
                pdf.init_forms()
            yield pdf


def string(getter: Callable[..., int], *arguments: object, codec: str = "utf-16-le") -> str:
    """Gets a string from PDFium, which is asked for its size and then to fill a buffer."""
    size = getter(*arguments, None, 0)
    buffer = ctypes.create_string_buffer(size)
    pointer = ctypes.cast(buffer, ctypes.POINTER(ctypes.c_ushort)) if codec == "utf-16-le" else buffer
    getter(*arguments, pointer, size)
    return buffer.raw.decode(codec, "replace").rstrip("\0")
