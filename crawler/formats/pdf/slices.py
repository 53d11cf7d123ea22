"""Lets several processes read the pages of one PDF, each a slice: every second page, or every third.

A page is read without regard to the others. All that takes the whole book is left to the reader, which
also reads any page that no slice holds.
"""

import hashlib
import pickle
from collections.abc import Callable, Iterable

from crawler.formats.pdf.handles import opened
from crawler.formats.pdf.layout import TextRun
from crawler.formats.pdf.pages import Page, load_page_tree, read_page
from crawler.ocr import no_ocr
from crawler.source import Source


def read_slice(source: Source, start: int, step: int) -> bytes:
    """Returns the pages `[start::step]` for `Source.slices`, except the scans.

    Only this module unpacks them.
    """
    content = source.read()
    digest = hashlib.sha256(content).digest()
    with opened(content) as pdf:
        load_page_tree(pdf)
        numbers = range(1, len(pdf) + 1)[start::step]
        pages = {number: read_page(pdf, number, no_ocr, lambda: digest) for number in numbers}
    # Plain tuples pickle several times as fast as named ones.
    packed = [
        (number, [tuple(line) for line in page.lines], page._replace(lines=[]))
        for number, page in pages.items()
        if not page.awaits_ocr
    ]
    return pickle.dumps((digest, packed))


def sliced_pages(slices: Iterable[bytes], digest: Callable[[], bytes]) -> dict[int, Page]:
    """Returns the pages by their numbers, from those slices that were read when the file had this digest."""
    found: dict[int, Page] = {}
    for read_from, packed in map(pickle.loads, slices):
        if read_from == digest():
            for number, lines, page in packed:
                found[number] = page._replace(lines=list(map(TextRun._make, lines)))
    return found
