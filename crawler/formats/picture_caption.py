"""Reads what a picture says of itself, in XMP, IPTC, EXIF or PNG's text chunks.

The first of these to say wins.
"""

import io
import re
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress

from PIL import ExifTags, Image, IptcImagePlugin
from PIL.ImageFile import ImageFile

from crawler.dates import parse_date, publication_date
from crawler.decode import decode_text
from crawler.formats.containers.zip_package import name_of, xml_tree
from crawler.patterns import lazy_pattern

_XMP = {
    "title": "title", "description": "caption", "Headline": "caption", "subject": "keywords",
    "PersonInImage": "keywords", "creator": "authors", "DateTimeOriginal": "taken", "DateCreated": "taken",
    "CreateDate": "digitized", "Location": "place", "City": "place", "State": "place", "Country": "place",
}  # fmt: skip
_IPTC = {
    5: "title", 105: "caption", 120: "caption", 25: "keywords", 80: "authors", 55: "taken", 92: "place",
    90: "place", 95: "place", 101: "place",
}  # fmt: skip
_EXIF = {ExifTags.Base.ImageDescription: "caption", ExifTags.Base.Artist: "authors"}
_WINDOWS_EXIF = {
    ExifTags.Base.XPTitle: "title",
    ExifTags.Base.XPSubject: "caption",
    ExifTags.Base.XPComment: "caption",
    ExifTags.Base.XPKeywords: "keywords",
    ExifTags.Base.XPAuthor: "authors",
}
_PNG = {"Title": "title", "Description": "caption", "Author": "authors", "Creation Time": "digitized"}
# What cameras and programs write when the user gave nothing.
_NO_CAPTION = lazy_pattern(
    r"(?i)[\w ]*(digital camera|dsc|camera picture)|default|[a-z]{3}|dcim\W.*|created with .*|\W*"
)
_FIRST_YEAR = 1800  # an earlier date stands for none

Entry = tuple[str, str]  # a property's name, and one of its values


def properties(picture: ImageFile) -> dict[str, list[str]]:
    """Returns the values of title, caption, keywords, authors and place, as far as they are given.

    `taken` is when the scene was photographed and `digitized` when the file was made, both as ISO dates.
    """
    found: dict[str, list[str]] = {}
    for entries in _xmp, _iptc, _exif, _png:
        values = defaultdict(list)
        # Pillow raises errors of many kinds for a damaged block, which must not cost the others.
        with suppress(Exception):
            for name, value in entries(picture):
                text = value.replace("\0", " ").strip()
                if name in ("taken", "digitized"):
                    text = _iso_date(text)
                if text and not (name in ("title", "caption") and _NO_CAPTION.fullmatch(text)):
                    values[name].append(text)
        found = {name: list(dict.fromkeys(texts)) for name, texts in values.items()} | found
    return found


def _iso_date(text: str) -> str:
    """Converts a date of which only the year or the month may be known. IPTC writes zeros for the rest."""
    dashed = re.sub(r"^(\d{4})(\d\d)00$", r"\1-\2", text)
    date = parse_date(text) or publication_date(dashed)
    return date.isoformat() if date and date.year >= _FIRST_YEAR else ""


def _xmp(picture: ImageFile) -> Iterator[Entry]:
    if not (packet := picture.info.get("xmp")):
        return
    for element in xml_tree(io.BytesIO(packet.rstrip(b"\0 "))).iter():
        if name := _XMP.get(name_of(element)):
            yield from ((name, text) for text in element.itertext())
        for key, value in element.items():
            if name := _XMP.get(key.rpartition("}")[2]):
                yield name, value


def _iptc(picture: ImageFile) -> Iterator[Entry]:
    for (record, number), values in (IptcImagePlugin.getiptcinfo(picture) or {}).items():
        if record == 2 and number in _IPTC:
            for value in values if isinstance(values, list) else [values]:
                yield _IPTC[number], decode_text(value or b"")


def _exif(picture: ImageFile) -> Iterator[Entry]:
    # A PNG's own method would decode every pixel, to look for a block behind them.
    exif = Image.Image.getexif(picture)
    taken = exif.get_ifd(ExifTags.IFD.Exif).get(ExifTags.Base.DateTimeOriginal, "")
    yield "taken", str(taken).replace(":", "-", 2)
    for tag, name in _WINDOWS_EXIF.items():
        yield name, bytes(exif.get(tag, b"")).decode("utf-16-le", "replace")
    for tag, name in _EXIF.items():
        if isinstance(value := exif.get(tag), str):  # which Pillow takes for Latin-1
            yield name, decode_text(value.strip("\0").encode("latin-1"))


def _png(picture: ImageFile) -> Iterator[Entry]:
    return ((name, str(picture.info[key])) for key, name in _PNG.items() if key in picture.info)
