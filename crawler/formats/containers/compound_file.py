"""Reads compound files, the containers of old Office documents, Outlook messages and embedded objects."""

import struct
from collections.abc import Iterator
from contextlib import contextmanager

import olefile
from olefile.olefile import OleDirectoryEntry

from crawler.model import Unreadable
from crawler.source import Source

SIGNATURE = b"\xd0\xcf\x11\xe0"

_CHILD_OFFSET = 76  # in a directory entry ([MS-CFB] 2.6.1)


class Storage:
    """Represents a folder of streams and other storages.

    Names are in lower case, since the format ignores case.
    """

    def __init__(
        self, file: olefile.OleFileIO, source: Source, entry: OleDirectoryEntry, path: list[str]
    ) -> None:
        self._file = file
        self._source = source
        self._path = path
        self._first_child = entry.sid_child
        self._entries = {kid.name.lower(): kid for kid in entry.kids}

    def __contains__(self, name: str) -> bool:
        return name in self._entries

    def stream(self, name: str) -> bytes:
        """Returns a stream's bytes, which are empty if there is no such stream."""
        entry = self._entries.get(name)
        if entry is None or entry.entry_type != olefile.STGTY_STREAM:
            return b""
        with _as_damage():
            _check_size(entry.size, self._source)
            self._source.budget.spend(entry.size)  # streams may share their sectors
            return bytes(self._file.openstream([*self._path, entry.name]).read())

    def storages(self, prefix: str = "") -> list["Storage"]:
        return [
            Storage(self._file, self._source, entry, [*self._path, entry.name])
            for name, entry in sorted(self._entries.items())
            if name.startswith(prefix) and entry.entry_type == olefile.STGTY_STORAGE
        ]

    def as_file(self) -> bytes:
        """Returns a copy of the whole file, whose root lists this storage's entries in place of its own."""
        self._source.budget.spend(self._source.size())
        content = bytearray(self._source.read())
        root = (self._file.first_dir_sector + 1) * self._file.sectorsize
        struct.pack_into("<I", content, root + _CHILD_OFFSET, self._first_child)
        return bytes(content)


@contextmanager
def open_compound_file(source: Source) -> Iterator[Storage]:
    with source.open() as stream:
        with _as_damage():
            _check_header(source)
            file = olefile.OleFileIO(stream)
            _check_size(file.root.size, source)
        yield Storage(file, source.as_container(), file.root, [])


def _check_header(source: Source) -> None:
    sector_shift, *sector_counts = struct.unpack_from("<30xH12xI16xI4xI", source.head(76))
    if sector_shift not in (9, 12):
        raise ValueError("its header gives an impossible size")
    _check_size(max(sector_counts) << sector_shift, source)


def _check_size(size: int, source: Source) -> None:
    """Refuses an impossible size, since olefile would follow a circle of sectors for that long."""
    if size > source.size():
        raise ValueError("a part of it is said to be larger than the whole")


@contextmanager
def _as_damage() -> Iterator[None]:
    try:
        yield
    except (OSError, ValueError, LookupError, OverflowError, struct.error) as error:
        raise Unreadable(f"damaged: {error}") from error
