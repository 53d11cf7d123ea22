"""Reads tar archives, plain or compressed, in one pass."""

import datetime
import io
import tarfile
from collections.abc import Iterator
from functools import partial
from typing import IO, Self, cast

from crawler.formats.containers import compressed
from crawler.formats.containers.inner import InnerFile
from crawler.formats.containers.members import read_members
from crawler.model import Document, Problem, Unreadable
from crawler.source import Budget, Source

_ERRORS = (tarfile.TarError, ValueError, OverflowError, *compressed.ERRORS)


def read(source: Source) -> Iterator[Document | Problem]:
    source = source.as_container()
    damaged_offsets: list[int] = []

    class Header(tarfile.TarInfo):
        """Notes the blocks that are no headers, which `ignore_zeros` passes over in silence."""

        @classmethod
        def fromtarfile(cls, archive: tarfile.TarFile) -> Self:
            try:
                return super().fromtarfile(archive)
            except tarfile.HeaderError as error:
                if not damaged_offsets and type(error).__name__ in (
                    "InvalidHeaderError",
                    "TruncatedHeaderError",
                ):
                    damaged_offsets.append(archive.offset)
                raise

    with source.open() as packed:
        unpacked = compressed.unpacked(packed)
        stream = cast(IO[bytes], _Metered(unpacked, source.budget, can_skip=unpacked is cast(object, packed)))
        try:
            with tarfile.TarFile(
                fileobj=stream, tarinfo=Header, ignore_zeros=True, encoding="utf-8"
            ) as archive:
                yield from read_members(source, _members(source, archive))
        except _ERRORS as error:
            raise Unreadable(f"damaged: {error}") from error
    for offset in damaged_offsets:
        yield Problem(f"byte {offset}", "damaged: a member's header cannot be read")


class _Metered:
    """Charges the budget for a stream. In a compressed one, even what is skipped has to be unpacked."""

    def __init__(self, stream: io.BufferedIOBase, budget: Budget, *, can_skip: bool) -> None:
        self._stream = stream
        self._budget = budget
        self._can_skip = can_skip

    def read(self, size: int) -> bytes:
        if size < 0:
            raise tarfile.ReadError("a header gives a negative size")
        self._budget.spend(size)
        return self._stream.read(size)

    def seek(self, offset: int) -> int:
        if offset < self.tell():
            raise tarfile.ReadError("a header gives a wrong size")
        if not self._can_skip:
            self._budget.spend(offset - self.tell())
        return self._stream.seek(offset)

    def tell(self) -> int:
        return self._stream.tell()

    def seekable(self) -> bool:
        return True


def _members(source: Source, archive: tarfile.TarFile) -> Iterator[InnerFile]:
    while entry := archive.next():
        source.budget.spend(0, files=1)
        if entry.isfile():
            yield InnerFile(entry.name, partial(_load, source, archive, entry), _date(entry))


def _date(entry: tarfile.TarInfo) -> datetime.date | None:
    try:
        return datetime.date.fromtimestamp(entry.mtime) if entry.mtime > 0 else None
    except (ValueError, OverflowError, OSError):
        return None


def _load(source: Source, archive: tarfile.TarFile, entry: tarfile.TarInfo) -> bytes:
    source.limits.check_size(entry.size)
    if entry.issparse():  # its holes are not in the stream
        source.budget.spend(entry.size)
    try:
        stream = archive.extractfile(entry)
        return stream.read() if stream else b""
    except _ERRORS as error:
        raise Unreadable(f"damaged: {error}") from error
