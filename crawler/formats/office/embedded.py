"""Files that are embedded in an Office document as OLE objects."""

import posixpath
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import partial

from crawler.decode import decode_text
from crawler.formats.containers import compound_file
from crawler.formats.containers.compound_file import Storage, open_compound_file
from crawler.formats.containers.inner import InnerFile
from crawler.formats.containers.zip_package import Package
from crawler.model import Unreadable

# The stream that marks each old format.
MAIN_STREAMS = {"worddocument": "doc", "workbook": "xls", "book": "xls", "powerpoint document": "ppt"}

_MAIN_PARTS = {b"word/": "docx", b"ppt/": "pptx", b"xl/": "xlsx"}
_MAIN_FOLDER = re.compile(rb"(?s)PK\x03\x04.{26}(word/|ppt/|xl/)")  # in the name of a zip's member
# What Windows' Packager writes before a file: sizes and flags, its label, and two of its paths.
_PACKAGER_HEADER = re.compile(rb"(?s).{6}([^\0]*)\0[^\0]*\0.{8}[^\0]*\0(.{4})")


def files_in_parts(package: Package, names: Iterable[str]) -> Iterator[InnerFile]:
    """The files that these parts of a zipped document hold. An object such as an equation holds none."""
    for name in dict.fromkeys(names):
        file_name = posixpath.basename(name)
        if posixpath.splitext(name)[1] not in ("", ".bin"):
            yield InnerFile(file_name, partial(package.read, name))
            continue
        with suppress(Unreadable):  # the document still shows a damaged object's picture
            content = package.read(name)
            if content.startswith(compound_file.SIGNATURE):
                stem = posixpath.splitext(file_name)[0]
                with open_compound_file(package.source._replace(content=content)) as storage:
                    if extension := old_format_of(storage):
                        yield _file(f"{stem}.{extension}", content)
                    else:
                        yield from files_in_object(storage, stem)


def old_format_of(storage: Storage) -> str:
    return next((extension for stream, extension in MAIN_STREAMS.items() if stream in storage), "")


def files_in_object(storage: Storage, stem: str) -> Iterator[InnerFile]:
    if header := _PACKAGER_HEADER.match(packaged := storage.stream("\x01ole10native")):
        size = int.from_bytes(header[2], "little")
        if header.end() + size <= len(packaged):  # or else another program wrote the stream
            name = re.split(r"[/\\]", decode_text(header[1]))[-1]
            yield _file(name or stem, packaged[header.end() : header.end() + size])
    elif (content := storage.stream("contents")).startswith(b"%PDF-"):
        yield _file(f"{stem}.pdf", content)
    elif folder := _MAIN_FOLDER.search(content := storage.stream("package")):
        yield _file(f"{stem}.{_MAIN_PARTS[folder[1]]}", content)


def _file(name: str, content: bytes) -> InnerFile:
    return InnerFile(name, lambda: content)
