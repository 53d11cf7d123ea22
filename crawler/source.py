"""The bytes that a reader reads: a file on disk, or something unpacked from one."""

import io
import os
from collections.abc import Callable, Iterable
from typing import BinaryIO, NamedTuple

from crawler.model import Document, Problem, Unreadable

MEGABYTE = 1 << 20


class Limits(NamedTuple):
    """Set in the `[limits]` table of the settings, which the refusals name."""

    file_megabytes: int = 512  # of a file that is read whole; streamed formats have no limit
    unpacked_megabytes: int = 1024
    nesting: int = 8  # attachments and compressed files inside each other


class Source(NamedTuple):
    id: str  # an absolute path, or `path#key` for something inside a file
    name: str  # the file name, whose extension tells the format
    content: bytes | None = None  # None for a file on disk, whose path is `id`
    depth: int = 0
    limits: Limits = Limits()
    mappings: tuple[str, ...] = ()  # the folders that hold table mappings; a later one takes precedence
    # Is told each key of `formats.versions` that the reading depends on.
    record_use: Callable[[str], object] = lambda key: None

    @classmethod
    def of_file(cls, path: str, limits: Limits | None = None, mappings: tuple[str, ...] = ()) -> "Source":
        return cls(path, os.path.basename(path), limits=limits or Limits(), mappings=mappings)

    def open(self) -> BinaryIO:
        return open(self.id, "rb") if self.content is None else io.BytesIO(self.content)

    def head(self, size: int = 4096) -> bytes:
        with self.open() as stream:
            return stream.read(size)

    def read(self) -> bytes:
        if self.content is not None:
            return self.content
        with self.open() as stream:
            if os.fstat(stream.fileno()).st_size > self.limits.file_megabytes * MEGABYTE:
                raise Unreadable(f"too large: over {self.limits.file_megabytes} MB (limits.file_megabytes)")
            return stream.read()

    def inner(self, id: str, name: str, content: bytes) -> "Source":
        """An attachment, or what a compressed file unpacks to."""
        if self.depth >= self.limits.nesting:
            raise Unreadable(f"nested too deeply: over {self.limits.nesting} levels (limits.nesting)")
        return self._replace(id=id, name=name, content=content, depth=self.depth + 1)


Reader = Callable[[Source], Iterable[Document | Problem]]
