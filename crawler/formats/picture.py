"""Reads the caption, keywords and date of a photo or scan, and the text that OCR has found in it."""

import hashlib
import math
import struct
import warnings
from collections.abc import Iterator
from functools import cache, partial

from PIL import Image, ImageOps
from PIL.ImageFile import ImageFile

from crawler.dates import publication_date
from crawler.dates.documents import printed_date
from crawler.formats.builder import DocumentBuilder
from crawler.formats.picture_caption import properties
from crawler.model import Document, Problem, Unreadable
from crawler.ocr import AWAITS_OCR, OCR_ADVICE, Scan, max_scan_scale
from crawler.source import Source

# A picture's extension is often wrong. Pillow's other formats are left out, as some run outside programs.
_FORMATS = ("JPEG", "PNG", "TIFF", "WEBP", "GIF", "BMP")
_DAMAGE = (OSError, ValueError, SyntaxError, EOFError, TypeError, KeyError, OverflowError, struct.error)
_MAX_ICON_SIDE = 256  # of a square picture; any other is an icon up to half of this
_MIN_TEXT_HEIGHT = 12
_MAX_PAGES = 5000


def read(source: Source) -> Iterator[Document | Problem]:
    builder = DocumentBuilder()
    with source.open() as stream, warnings.catch_warnings(action="ignore"):
        try:
            picture = Image.open(stream, formats=_FORMATS)
        except Image.DecompressionBombError as error:
            raise Unreadable("image: too many pixels to read") from error
        except _DAMAGE as error:
            raise Unreadable("image: damaged, or not of a kind that is read") from error
        found = properties(picture)
        problems, awaits_ocr = _add_scanned_text(builder, picture, source)
    title, authors, keywords, place = (
        "; ".join(found.get(name, ())) for name in ("title", "authors", "keywords", "place")
    )
    taken, digitized = (found.get(name, [""])[0] for name in ("taken", "digitized"))
    if date := publication_date(taken):  # A photo of a letter is as old as the letter.
        builder.date = printed_date(builder.passages, saved=date) or date
    builder.set_properties(title, authors, keywords, digitized, *found.get("caption", ()), place)
    if awaits_ocr:
        source.record_use(AWAITS_OCR)
    if not (builder.passages or builder.title or taken or digitized or authors):
        unread = f"image {OCR_ADVICE}" if awaits_ocr else "image"
        raise Unreadable(problems[0].reason if problems else unread)
    yield from problems
    yield builder.finish(source.id)


def _add_scanned_text(
    builder: DocumentBuilder, picture: ImageFile, source: Source
) -> tuple[list[Problem], bool]:
    """Adds what OCR has read. Gives the pages that failed, and whether any has yet to be read."""
    if _is_icon(*picture.size):
        return [], False
    digest = cache(lambda: hashlib.sha256(source.read()).digest())
    count = _page_count(picture)
    problems, awaits_ocr = [], False
    for number in range(1, count + 1):
        try:
            text = source.scan_text(Scan(digest, number, partial(_render, picture, number)))
        except Unreadable as error:
            problems.append(Problem(f"page {number}", str(error)))
            continue
        awaits_ocr |= text is None
        builder.page = number if count > 1 else 0
        for paragraph in (text or "").splitlines():
            builder.add(paragraph)
    return problems, awaits_ocr


def _is_icon(width: int, height: int) -> bool:
    largest = _MAX_ICON_SIDE if width == height else _MAX_ICON_SIDE // 2
    return max(width, height) <= largest or min(width, height) < _MIN_TEXT_HEIGHT


def _page_count(picture: ImageFile) -> int:
    """Counts a TIFF's pages. In other formats, further frames are an animation or a preview."""
    count = 1
    try:
        while picture.format == "TIFF" and count < _MAX_PAGES:
            picture.seek(count)
            count += 1
    except (*_DAMAGE, Image.DecompressionBombError):  # the end, or as far as it can be read
        pass
    return count


def _render(picture: ImageFile, number: int) -> Image.Image:
    try:
        picture.seek(number - 1)
        picture.draft("RGB", _fitted(*picture.size))  # a JPEG then decodes at a fraction of its size
        page = ImageOps.exif_transpose(picture)
        across, down = picture.info.get("dpi", (1, 1))
        stretch = 2 if across > 1.5 * down else 1  # a fax has half as many rows as it should
        if page.mode.startswith("I"):
            page = page.convert("I").point(lambda value: value / 256)
        page = page.convert("RGBA" if page.has_transparency_data else "RGB")
        page = page.resize(_fitted(page.width, stretch * page.height))
    except (*_DAMAGE, Image.DecompressionBombError) as error:
        raise Unreadable("damaged: the picture does not load") from error
    if page.mode == "RGB":
        return page
    # Text on a clear ground may be black or white, and both show on grey.
    return Image.alpha_composite(Image.new("RGBA", page.size, "darkgray"), page).convert("RGB")


def _fitted(width: int, height: int) -> tuple[int, int]:
    scale = min(max_scan_scale(width, height), 1)
    return math.ceil(scale * width), math.ceil(scale * height)
