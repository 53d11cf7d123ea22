"""How a reader asks for the text of a scanned page or a picture, without running OCR itself."""

from collections.abc import Callable
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from PIL.Image import Image

# A reader gives this to `Source.record_use` for a scan whose text is not known yet.
AWAITS_OCR = "awaits ocr"
OCR_ADVICE = "(deskrank index --ocr reads it)"
MAX_SCAN_PIXELS = 3_000_000  # a page of A4 at 175 dpi


class Scan(NamedTuple):
    """A page that is only a picture. Its functions cost something, and work only during the look-up."""

    digest: Callable[[], bytes]  # of the content of the file that holds it
    page: int  # from 1
    render: Callable[[], "Image"]  # in RGB, and of about MAX_SCAN_PIXELS at most


# Gives a scan's text, with a paragraph to a line, or None if OCR has not read it yet.
# Raises `Unreadable` if OCR has failed on it.
ScanLookup = Callable[[Scan], str | None]


def no_ocr(scan: Scan) -> None:
    return None
