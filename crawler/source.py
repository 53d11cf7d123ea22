"""Gives a reader its bytes, from a file on disk or from something unpacked from one."""

import codecs
import io
import os
import posixpath
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass
from typing import BinaryIO, NamedTuple

from crawler.ignore import FileRules
from crawler.model import Document, Problem, Unreadable
from crawler.ocr import ScanLookup, no_ocr

MEGABYTE = 1 << 20
_BOMB_RATIO = 200  # documents pack up to about fiftyfold, and bombs a thousandfold

BOOKMARK = "bookmark:"  # starts the key that such a reader gives `Source.record_use` at the file's end


@dataclass
class Bookmark:
    """Lets a reader go on from where it stopped, in a file that has only grown since."""

    key: str  # which the last reading recorded
    ids: Collection[str]  # of the objects that it gave
    is_followed: bool = False  # the reader sets this if it gives only what has been added


class Limits(NamedTuple):
    """Holds the `[limits]` table of the settings, which the refusals name."""

    file_megabytes: int = 512  # of a file that is read whole; streamed formats have no limit
    unpacked_megabytes: int = 1024
    nesting: int = 8  # archives, attachments and compressed files inside each other
    inner_files: int = 100_000

    def check_size(self, size: int) -> None:
        """Raises `Unreadable` if a file of so many bytes may not be read whole."""
        if size > self.file_megabytes * MEGABYTE:
            raise Unreadable(f"too large: over {self.file_megabytes} MB (limits.file_megabytes)")


class Budget:
    """Limits what may be unpacked from one file, at all depths together.

    A file that packs like a bomb gets only a tenth of the limit on size.
    """

    def __init__(self, packed_bytes: int, limits: Limits) -> None:
        limit = limits.unpacked_megabytes * MEGABYTE
        self._max_bytes = min(limit, max(limit // 10, packed_bytes * _BOMB_RATIO))
        self._max_files = limits.inner_files
        self._bytes = self._files = 0

    def spend(self, size: int, files: int = 0) -> None:
        """Counts bytes and files that are to be unpacked, or raises `Unreadable` if they do not fit."""
        if self._bytes + size > self._max_bytes:
            megabytes = self._max_bytes / MEGABYTE
            raise Unreadable(f"too large: unpacks to over {megabytes:.4g} MB (limits.unpacked_megabytes)")
        if self._files + files > self._max_files:
            raise Unreadable(f"too large: holds over {self._max_files:,} files (limits.inner_files)")
        self._bytes += size
        self._files += files


@dataclass
class Wanted:
    """Represents the one inner file that a reading is after."""

    id: str
    found: "Source | None" = None
    path: str = ""  # by which a pattern can exclude it, if it is a member or an attachment


class Source(NamedTuple):
    id: str  # an absolute path, or `path#key` for something inside a file
    name: str  # the file name, whose extension tells the format
    content: bytes | None = None  # None for a file on disk, whose path is `id`
    depth: int = 0
    limits: Limits = Limits()
    mappings: tuple[str, ...] = ()  # the folders that hold table mappings; a later one takes precedence
    # Is told each key of `formats.versions` that the reading depends on.
    record_use: Callable[[str], object] = lambda key: None
    scan_text: ScanLookup = no_ocr  # looks up what OCR has read
    inner_path: str = ""  # where it is below the file on disk, if every container were a folder
    rules: FileRules = FileRules()
    shared_budget: Budget | None = None  # set by the outermost container
    wanted: Wanted | None = None
    slices: Sequence[bytes] = ()  # pages that other processes have read, from `formats.pdf.slices`
    bookmark: Bookmark | None = None  # where the last reading of the file on disk stopped

    @classmethod
    def of_file(cls, path: str, limits: Limits | None = None, mappings: tuple[str, ...] = ()) -> "Source":
        return cls(path, os.path.basename(path), limits=limits or Limits(), mappings=mappings)

    def open(self) -> BinaryIO:
        return open(self.id, "rb") if self.content is None else io.BytesIO(self.content)

    def size(self) -> int:
        return os.path.getsize(self.id) if self.content is None else len(self.content)

    def head(self, size: int = 4096) -> bytes:
        with self.open() as stream:
            return stream.read(size)

    def head_text(self, size: int = 4096) -> str:
        """Returns the start as text, well enough to tell a format by."""
        head = self.head(size)
        is_wide = head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
        return head.decode("utf-16" if is_wide else "utf-8-sig", errors="replace")

    def read(self) -> bytes:
        if self.content is not None:
            return self.content
        with self.open() as stream:
            self.limits.check_size(os.fstat(stream.fileno()).st_size)
            return stream.read()

    @property
    def budget(self) -> Budget:
        """Returns the budget of the outermost container, or else a new one."""
        return self.shared_budget or Budget(self.size(), self.limits)

    def as_container(self) -> "Source":
        """Returns the same source, with one budget for all that is inside it."""
        return self._replace(shared_budget=self.budget)

    def inner(self, id: str, name: str, content: bytes) -> "Source":
        """Returns the source of a member, attachment or message.

        What a compressed file unpacks to keeps its id.
        """
        if self.depth >= self.limits.nesting:
            raise Unreadable(f"nested too deeply: over {self.limits.nesting} levels (limits.nesting)")
        path = self.inner_path
        if id != self.id:
            path = posixpath.join(path, id[len(self.id) + 1 :])
        inner = self._replace(
            id=id, name=name, content=content, depth=self.depth + 1, inner_path=path, slices=()
        )
        if self.wanted and self.wanted.id == id != self.id:
            self.wanted.found = inner
        return inner

    def leads_to_wanted(self, id: str) -> bool:
        """Returns whether the inner file with this id is worth unpacking. All are, unless one is wanted."""
        return not self.wanted or f"{self.wanted.id}#".startswith((f"{id}#", f"{id}/"))


Reader = Callable[[Source], Iterable[Document | Problem]]
