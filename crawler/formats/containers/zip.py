"""Reads zip archives."""

import bz2
import copy
import datetime
import stat
import struct
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import suppress
from functools import partial

from crawler import formats
from crawler.decode import detect_encoding
from crawler.formats.containers.inner import InnerFile
from crawler.formats.containers.members import UNKNOWN_METHOD, is_unpacked, read_members
from crawler.formats.containers.zip_package import LOCKED, zip_errors_as_damage
from crawler.model import Document, Problem, Unreadable
from crawler.source import Source

_ENCRYPTED, _UTF8_NAME = 0x1, 0x800
_UNICODE_PATH_FIELD = 0x7075
_METHODS = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED, zipfile.ZIP_BZIP2, zipfile.ZIP_LZMA)
_SMALL_READ = 4096  # the least packed data that zipfile takes at once


def read(source: Source) -> Iterator[Document | Problem]:
    source = source.as_container()
    with source.open() as stream:
        with zip_errors_as_damage():
            archive = zipfile.ZipFile(stream)
        entries = [entry for entry in archive.infolist() if _is_file(entry)]
        source.budget.spend(_unpacked_size(source, entries), len(entries))
        members = (
            InnerFile(path, partial(_load, source, archive, entry), _date(entry))
            for path, entry in zip(_paths(entries), entries, strict=True)
        )
        yield from read_members(source, members)


def _is_file(entry: zipfile.ZipInfo) -> bool:
    return not entry.filename.endswith(("/", "\\")) and not stat.S_ISLNK(entry.external_attr >> 16)


def _unpacked_size(source: Source, entries: list[zipfile.ZipInfo]) -> int:
    """Returns the size to charge. A picture is hardly read, so it counts only by how much it grows."""
    needed = [entry for entry in entries if is_unpacked(source, entry.filename, entry.file_size)]
    pictures = sum(min(e.compress_size, e.file_size) for e in needed if formats.is_picture(e.filename))
    return sum(entry.file_size for entry in needed) - min(pictures, source.size())


def _paths(entries: list[zipfile.ZipInfo]) -> list[str]:
    """Returns each member's path. Where its encoding is not given, that is guessed from all such together."""
    exact = list(map(_exact_path, entries))
    paths = [path or entry.filename for path, entry in zip(exact, entries, strict=True)]
    unlabelled = [at for at, path in enumerate(paths) if not (exact[at] or path.isascii())]
    if unlabelled:
        with suppress(ValueError):
            stored = "\n".join(paths[at] for at in unlabelled).encode("cp437")
            names = stored.decode(detect_encoding(stored), "replace").split("\n")
            for at, name in list(zip(unlabelled, names, strict=True)):
                paths[at] = name
    return paths


def _exact_path(entry: zipfile.ZipInfo) -> str:
    """Returns the path if it is flagged as UTF-8, or is in a Unicode Path field (APPNOTE 4.6.9)."""
    if entry.flag_bits & _UTF8_NAME:
        return entry.filename
    at = 0
    while at + 4 <= len(entry.extra):
        kind, size = struct.unpack_from("<HH", entry.extra, at)
        field, at = entry.extra[at + 4 : at + 4 + size], at + 4 + size
        if kind == _UNICODE_PATH_FIELD:
            # The checksum no longer fits if a program that knows no such field has renamed the member.
            version_and_checksum = struct.pack("<BI", 1, zlib.crc32(entry.orig_filename.encode("cp437")))
            if field.startswith(version_and_checksum):
                return field[len(version_and_checksum) :].decode(errors="replace")
    return ""


def _date(entry: zipfile.ZipInfo) -> datetime.date | None:
    """Returns a member's date, or None for the format's first day, which programs write for no date."""
    try:
        return datetime.date(*entry.date_time[:3]) if entry.date_time[:3] > (1980, 1, 1) else None
    except ValueError:
        return None


def _load(source: Source, archive: zipfile.ZipFile, entry: zipfile.ZipInfo) -> bytes:
    source.limits.check_size(entry.file_size)
    if entry.flag_bits & _ENCRYPTED:
        raise Unreadable(LOCKED)
    if entry.compress_type not in _METHODS:
        raise Unreadable(UNKNOWN_METHOD)
    with zip_errors_as_damage():
        if entry.compress_type == zipfile.ZIP_BZIP2:
            return _bzip2_content(archive, entry)
        with archive.open(entry) as stream:
            # zipfile unpacks all the LZMA data that it takes in, whatever size the member declares.
            step = _SMALL_READ if entry.compress_type == zipfile.ZIP_LZMA else entry.file_size
            return b"".join(iter(partial(stream.read, step), b""))


def _bzip2_content(archive: zipfile.ZipFile, entry: zipfile.ZipInfo) -> bytes:
    """Stops at the declared size, which zipfile does not: a kilobyte of bzip2 can hold a gigabyte."""
    packed = copy.copy(entry)
    packed.compress_type, packed.file_size = zipfile.ZIP_STORED, entry.compress_size
    del packed.CRC  # it is that of the content, which bzip2 checks itself
    return bz2.BZ2Decompressor().decompress(archive.read(packed), entry.file_size)
