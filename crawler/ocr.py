"""Lets a reader ask for the text of a scanned page or a picture, without running OCR itself."""

import math
from collections.abc import Callable
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from PIL.Image import Image

# A reader gives this to `Source.record_use` for a scan whose text is not known yet.
AWAITS_OCR = "awaits ocr"
OCR_ADVICE = "(deskrank index --ocr reads it)"
MAX_SCAN_PIXELS = 3_000_000  # a page of A4 at 175 dpi

_PAGE_ASPECT = 1.4  # height over width
_MAX_PAGES_IN_SCAN = 6


class Scan(NamedTuple):
    """Represents a page that is only a picture.

    Its functions cost something, and work only during the look-up.
    """

    digest: Callable[[], bytes]  # of the content of the file that holds it
    page: int  # from 1
    render: Callable[[], "Image"]  # in RGB, and at `max_scan_scale` at most


# Gives a scan's text, with a paragraph to a line, or None if OCR has not read it yet.
# Raises `Unreadable` if OCR has failed on it.
ScanLookup = Callable[[Scan], str | None]


def max_scan_scale(width: float, height: float) -> float:
    """Returns the scale that gives MAX_SCAN_PIXELS to each page's length, as of a scrolled screenshot."""
    width, height = max(width, 1), max(height, 1)
    pages = min(max(height // (_PAGE_ASPECT * width), 1), _MAX_PAGES_IN_SCAN)
    return math.sqrt(pages * MAX_SCAN_PIXELS / (width * height))


def no_ocr(scan: Scan) -> None:
    return None
