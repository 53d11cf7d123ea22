"""Extracts the files that are embedded in an Office document as OLE objects."""

import posixpath
import re
import struct
import zlib
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import partial

from crawler.decode import decode_part
from crawler.formats.containers import compound_file
from crawler.formats.containers.compound_file import Storage, open_compound_file
from crawler.formats.containers.inner import InnerFile
from crawler.formats.containers.zip_package import Package
from crawler.model import Unreadable
from crawler.patterns import lazy_pattern
from crawler.source import Source

# The stream that marks each old format.
MAIN_STREAMS = {"worddocument": "doc", "workbook": "xls", "book": "xls", "powerpoint document": "ppt"}

_MAIN_PARTS = {b"word/": "docx", b"ppt/": "pptx", b"xl/": "xlsx"}
_MAIN_FOLDER = lazy_pattern(rb"(?s)PK\x03\x04.{26}(word/|ppt/|xl/)")  # in the name of a zip's member
# What Windows' Packager writes before a file: sizes and flags, its label, and two of its paths.
_PACKAGER_HEADER = lazy_pattern(rb"(?s).{6}([^\0]*)\0[^\0]*\0.{8}[^\0]*\0(.{4})")
_RECORD = struct.Struct("<2HI")
_OBJECT_RECORD = 0x1011


def files_in_parts(package: Package, names: Iterable[str]) -> Iterator[InnerFile]:
    """Yields the files that these parts of a zipped document hold.

    An object such as an equation holds none.
    """
    for name in dict.fromkeys(names):
        file_name = posixpath.basename(name)
        if posixpath.splitext(name)[1] not in ("", ".bin"):
            yield InnerFile(file_name, partial(package.read, name))
            continue
        with suppress(Unreadable):  # the document still shows a damaged object's picture
            yield from _files_in_compound(
                package.source, package.read(name), posixpath.splitext(file_name)[0]
            )


def files_in_rtf(source: Source, objects: Iterable[bytes]) -> Iterator[InnerFile]:
    """Yields the files that these OLE 1 objects hold ([MS-OLEDS] 2.2.5)."""
    for number, data in enumerate(objects, 1):
        at = 8  # past the version and the format
        for _ in "class", "topic", "item":
            at += 4 + int.from_bytes(data[at : at + 4], "little")
        native = data[at : at + 4 + int.from_bytes(data[at : at + 4], "little")]  # with its length
        if data[12:20].lower() == b"package\0":
            yield from _packaged_file(native, f"object{number}")
        else:
            yield from _files_in_compound(source, native[4:], f"object{number}")


def files_in_slides(source: Source, records: bytes) -> Iterator[InnerFile]:
    """Yields the files in a presentation's ExOleObjStg records ([MS-PPT] 2.10.34)."""
    at = number = 0
    while at + _RECORD.size <= len(records):
        instance, kind, size = _RECORD.unpack_from(records, at)
        start, at = at + _RECORD.size, at + _RECORD.size + size
        if kind == _OBJECT_RECORD:
            number, content = number + 1, records[start:at]
            with suppress(zlib.error):
                if instance >> 4:  # compressed, behind its full length
                    length = int.from_bytes(content[:4], "little")
                    source.budget.spend(length)
                    content = zlib.decompressobj().decompress(content[4:], length + 1)
                yield from _files_in_compound(source, content, f"object{number}")


def _files_in_compound(source: Source, content: bytes, stem: str) -> Iterator[InnerFile]:
    if content.startswith(compound_file.SIGNATURE):
        with suppress(Unreadable), open_compound_file(source._replace(content=content)) as storage:
            if extension := old_format_of(storage):
                yield _file(f"{stem}.{extension}", content)
            else:
                yield from files_in_object(storage, stem)


def old_format_of(storage: Storage) -> str:
    return next((extension for stream, extension in MAIN_STREAMS.items() if stream in storage), "")


def files_in_object(storage: Storage, stem: str) -> Iterator[InnerFile]:
    if extension := old_format_of(storage):
        yield InnerFile(f"{stem}.{extension}", storage.as_file)
    elif packaged := storage.stream("\x01ole10native"):
        yield from _packaged_file(packaged, stem)
    elif (content := storage.stream("contents")).startswith(b"%PDF-"):
        yield _file(f"{stem}.pdf", content)
    elif folder := _MAIN_FOLDER.search(content := storage.stream("package")):
        yield _file(f"{stem}.{_MAIN_PARTS[folder[1]]}", content)


def _packaged_file(packaged: bytes, stem: str) -> Iterator[InnerFile]:
    if header := _PACKAGER_HEADER.match(packaged):
        size = int.from_bytes(header[2], "little")
        if header.end() + size <= len(packaged):  # or else another program wrote the stream
            name = re.split(r"[/\\]", decode_part(header[1]))[-1]
            yield _file(name or stem, packaged[header.end() : header.end() + size])


def _file(name: str, content: bytes) -> InnerFile:
    return InnerFile(name, lambda: content)
