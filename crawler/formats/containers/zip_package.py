"""Unpacks the XML parts of Office, OpenDocument and EPUB files, within limits."""

import posixpath
import unicodedata
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from lzma import LZMAError
from typing import IO
from urllib.parse import unquote
from xml.etree.ElementTree import Element, ParseError, iterparse

from crawler.model import Unreadable
from crawler.source import Source

_ZIP_ERRORS = (zipfile.BadZipFile, zlib.error, LZMAError, EOFError, NotImplementedError, OSError, ValueError)
_UTF8_FLAG = 1 << 11
LOCKED = "locked by a password: save a copy without one"


class Package:
    def __init__(self, archive: zipfile.ZipFile, source: Source) -> None:
        self.source = source.as_container()
        self._archive = archive
        self._parts = {_plain(_name(part)): part for part in archive.infolist()}

    def __contains__(self, name: str) -> bool:
        return _plain(name) in self._parts

    def names(self) -> list[str]:
        return [_name(part) for part in self._parts.values()]

    def open(self, name: str) -> IO[bytes]:
        part = self._parts.get(_plain(name))
        if part is None:
            raise Unreadable(f"damaged: {name or 'the main part'} is missing")
        if part.flag_bits & 1:
            raise Unreadable(LOCKED)
        # Only for these two does zipfile stop unpacking at the size that the part declares.
        if part.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise Unreadable(f"damaged: {name} is packed by an unknown method")
        self.source.budget.spend(part.file_size)
        return self._archive.open(part)

    def read(self, name: str) -> bytes:
        with zip_errors_as_damage(), self.open(name) as stream:
            return stream.read(self._parts[_plain(name)].file_size)

    def elements(self, name: str) -> Iterator[Element]:
        with self.open(name) as stream:
            yield from xml_elements(stream)

    def tree(self, name: str) -> Element:
        with self.open(name) as stream:
            return xml_tree(stream)

    def optional_tree(self, name: str) -> Element:
        return self.tree(name) if name in self else Element("")


def _name(part: zipfile.ZipInfo) -> str:
    """Returns a part's name, which EPUB requires to be UTF-8 whether or not the zip flags it so."""
    stored = part.orig_filename.encode("utf-8" if part.flag_bits & _UTF8_FLAG else "cp437")
    return stored.decode("utf-8", "replace").replace("\\", "/")


def _plain(name: str) -> str:
    """Normalizes what writers disagree on in a name: case, slashes, escapes and the form of accents."""
    path = posixpath.normpath("/" + unquote(name).replace("\\", "/")).lstrip("/")
    return unicodedata.normalize("NFC", path).lower()


@contextmanager
def open_package(source: Source) -> Iterator[Package]:
    with source.open() as stream, zip_errors_as_damage(), zipfile.ZipFile(stream) as archive:
        yield Package(archive, source)


@contextmanager
def zip_errors_as_damage() -> Iterator[None]:
    try:
        yield
    except _ZIP_ERRORS as error:
        raise Unreadable(f"damaged: {str(error) or 'it ends too early'}") from error


def xml_elements(stream: IO[bytes]) -> Iterator[Element]:
    """Yields each element as it ends. Expat fetches no outside entity, and stops at an entity bomb."""
    try:
        for _, element in iterparse(stream):
            yield element
    except (ParseError, LookupError, ValueError) as error:
        raise Unreadable(f"damaged: bad XML ({error})") from error


def xml_tree(stream: IO[bytes]) -> Element:
    *_, root = xml_elements(stream)
    return root


def resolve(part: str, reference: str) -> str:
    """Returns the name of the part that another refers to."""
    return posixpath.normpath(posixpath.join("/", posixpath.dirname(part), unquote(reference))).lstrip("/")


def name_of(element: Element) -> str:
    """Returns the element's name without its namespace, which differs between versions of one format."""
    return element.tag.rpartition("}")[2]


def attribute(element: Element | None, name: str) -> str:
    """Returns an attribute in any namespace, or else in none."""
    if element is None:
        return ""
    suffix = "}" + name
    return next((value for key, value in element.items() if key.endswith(suffix)), element.get(name, ""))


def texts(root: Element, name: str) -> list[str]:
    return ["".join(element.itertext()) for element in root.iterfind(f".//{{*}}{name}")]


def first_text(root: Element, name: str) -> str:
    return root.findtext(f".//{{*}}{name}", "")
