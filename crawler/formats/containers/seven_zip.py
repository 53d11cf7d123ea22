"""Reads 7z archives. Members are packed together, so all are unpacked in one pass, into a temporary file."""

import datetime
import io
import tempfile
from collections.abc import Iterator
from functools import partial
from typing import IO, Any, BinaryIO

import py7zr
from py7zr.io import NullIO, Py7zIO, WriterFactory

from crawler.formats.containers.inner import InnerFile, clean_path
from crawler.formats.containers.members import UNKNOWN_METHOD, is_unpacked, read_members
from crawler.formats.containers.zip_package import LOCKED
from crawler.model import Document, Problem, Unreadable
from crawler.source import Source

MAX_FAILED_BLOCKS = 20  # after each, the archive's listing is read again

_Entry = Any  # py7zr's ArchiveFile, which has no annotations


def read(source: Source) -> Iterator[Document | Problem]:
    source = source.as_container()
    with source.open() as stream, tempfile.TemporaryFile() as file:
        try:
            entries = [each for each in _opened(stream).files if not (each.is_directory or each.is_symlink)]
        except Exception as error:  # py7zr raises all kinds on bad input
            raise Unreadable(_cause(error)) from error
        source.budget.spend(sum(entry.uncompressed for entry in entries), len(entries))
        spool = _Spool(file)
        spool.fill(stream, [entry for entry in entries if _is_needed(source, entry)])
        members = (
            InnerFile(entry.filename, partial(_load, source, spool, entry), _date(entry)) for entry in entries
        )
        yield from read_members(source, members)


class _Spool(WriterFactory):
    """Holds the unpacked members, one after the other in one file."""

    def __init__(self, file: IO[bytes]) -> None:
        self._file = file
        self._spans: dict[str, range] = {}
        self._failures: dict[str, str] = {}

    def fill(self, stream: BinaryIO, entries: list[_Entry]) -> None:
        """Unpacks the entries. A failure costs the rest of one block of members that are packed together."""
        for _ in range(MAX_FAILED_BLOCKS):
            if not entries:
                return
            try:
                _opened(stream).extract(targets=[entry.filename for entry in entries], factory=self)
                return
            except Exception as error:
                missing = [entry for entry in entries if clean_path(entry.filename) not in self._spans]
                self._failures |= {clean_path(entry.filename): _cause(error) for entry in missing}
                entries = [entry for entry in missing if entry.folder is not missing[0].folder]

    def create(self, filename: str) -> Py7zIO:
        return _MemberWriter(self._file, self._spans, clean_path(filename))

    def content(self, path: str) -> bytes:
        if path not in self._spans:
            raise Unreadable(self._failures.get(path, "damaged: its name leads out of the archive"))
        self._file.seek(self._spans[path].start)
        return self._file.read(len(self._spans[path]))


class _MemberWriter(NullIO):
    def __init__(self, file: IO[bytes], spans: dict[str, range], path: str) -> None:
        self._file = file
        self._spans = spans
        self._path = path
        self._start = file.seek(0, io.SEEK_END)

    def write(self, data: bytes | bytearray) -> int:
        return self._file.write(data)

    def close(self) -> None:
        """Records the member. py7zr calls this only if the member is whole and sound."""
        self._spans[self._path] = range(self._start, self._file.tell())


def _opened(stream: BinaryIO) -> py7zr.SevenZipFile:
    stream.seek(0)
    return py7zr.SevenZipFile(stream)


def _is_needed(source: Source, entry: _Entry) -> bool:
    is_safe = ".." not in entry.filename.split("/")  # or py7zr would refuse the whole archive
    return is_safe and entry.uncompressed > 0 and is_unpacked(source, entry.filename, entry.uncompressed)


def _date(entry: _Entry) -> datetime.date | None:
    try:
        return datetime.date.fromtimestamp(entry.lastwritetime.totimestamp()) if entry.lastwritetime else None
    except (ValueError, OverflowError, OSError):
        return None


def _load(source: Source, spool: _Spool, entry: _Entry) -> bytes:
    source.limits.check_size(entry.uncompressed)
    return spool.content(clean_path(entry.filename)) if entry.uncompressed else b""


def _cause(error: Exception) -> str:
    if isinstance(error, py7zr.PasswordRequired):
        return LOCKED
    if isinstance(error, py7zr.UnsupportedCompressionMethodError):
        return UNKNOWN_METHOD
    return f"damaged: {error!s:.200}"
