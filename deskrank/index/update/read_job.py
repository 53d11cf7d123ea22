"""The workers' first job, which turns files into records."""

import os
import time
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import lru_cache
from itertools import groupby
from operator import itemgetter
from typing import TYPE_CHECKING, NamedTuple, TypeVar

from crawler import formats
from crawler.model import Document, Link, Problem, Unreadable, Via
from crawler.source import Bookmark, Limits, Source
from crawler.walk import File
from deskrank.index.storage.records import Packer, implied, is_short_row, shared_links, shared_row
from deskrank.index.storage.row_groups import MAX_ROWS
from deskrank.index.storage.rows import OUT_OF_MEMORY, UNOPENED, Record, RowGroup, first_row

if TYPE_CHECKING:
    from deskrank.index.storage.side_store import SideStore

_RECORDS_PER_MESSAGE = 2000
_BYTES_PER_MESSAGE = 4 << 20
_MOST_PROBLEMS = 100  # listed for one file; the rest are counted
_BURST_SECONDS = 0.05

T = TypeVar("T")


class _End(NamedTuple):
    """The last item of a file."""

    reason: str  # why it could be read no further, if it was not read to its end
    readers: list[str] | None


Item = Document | Problem | _End


class ReadJob(NamedTuple):
    files: list[tuple[int, File]]  # each with its number in the store
    limits: Limits
    mappings: tuple[str, ...]
    language: str
    round: int  # labels that nothing uses are dropped between rounds, so each starts afresh
    failure: str = ""  # set for a file that killed its reader, which is then indexed by name alone
    scans: "SideStore | None" = None  # if OCR is on
    slices: tuple[bytes, ...] = ()  # of its one file, if `read_pages` has read that file's pages
    bookmark: Bookmark | None = None  # of its one file, which may only have grown


class SliceJob(NamedTuple):
    """Some pages of a PDF that would keep one worker busy while the others wait."""

    path: str
    limits: Limits
    start: int
    step: int


class FileResult(NamedTuple):
    number: int
    reason: str  # why it gave no text
    problems: list[str]
    readers: list[str] | None  # the keys of `formats.versions` that it used, if that is known
    is_addition: bool = False  # it holds only what follows the bookmark


class ReadBatch(NamedTuple):
    records: list[Record]
    groups: list[RowGroup]
    labels: list[tuple[int, str]]
    results: list[FileResult]  # of the files that are now complete


@lru_cache(maxsize=1)
def _packer(language: str, round: int) -> Packer:
    return Packer(language)


def read_files(job: ReadJob) -> Iterator[ReadBatch]:
    packer = _packer(job.language, job.round)
    batch, size = ReadBatch([], [], [], []), 0
    shared: set[str] = set()
    read = _in_bursts((entry, item) for entry in job.files for item in _items(entry[1], job))
    for (number, file), items in groupby(read, itemgetter(0)):
        for item in _pack_file(number, file, map(itemgetter(1), items), packer, shared):
            if isinstance(item, FileResult):
                batch.results.append(
                    item._replace(is_addition=bool(job.bookmark and job.bookmark.is_followed))
                )
            elif isinstance(item, RowGroup):
                batch.groups.append(item)
            else:
                batch.records.append(item)
                size += sum(len(block.data) for block in item.blocks)
            count = len(batch.records) + MAX_ROWS * len(batch.groups)
            if count >= _RECORDS_PER_MESSAGE or size >= _BYTES_PER_MESSAGE:
                yield batch._replace(labels=packer.labels.take_new())
                batch, size = ReadBatch([], [], [], []), 0
    yield batch._replace(labels=packer.labels.take_new())


def read_pages(job: SliceJob) -> Iterator[bytes]:
    with suppress(Exception):  # the file's reader then meets the same error, and names its cause
        from crawler.formats.pdf.slices import read_slice  # loads PDFium

        yield read_slice(Source.of_file(job.path, job.limits), job.start, job.step)


def _in_bursts(items: Iterable[T]) -> Iterator[T]:
    """Gives the same items, made some at a time.

    Reading for a while and then packing for a while keeps each one's code in the processor's cache, which
    saves a seventh of the time that the PostgreSQL manual takes to index.
    """
    burst: list[T] = []
    start = time.monotonic()
    for item in items:
        burst.append(item)
        if time.monotonic() - start > _BURST_SECONDS:
            yield from burst
            burst, start = [], time.monotonic()
    yield from burst


def _pack_file(
    number: int, file: File, items: Iterable[Item], packer: Packer, shared: set[str]
) -> Iterator[Record | RowGroup | FileResult]:
    objects, reason = _FileObjects(number, file, packer, shared), ""
    problems: list[str] = []
    readers: list[str] | None = None
    try:
        for item in items:
            if isinstance(item, Document):
                yield from objects.add(item)
            elif isinstance(item, Problem):
                problems.append(f"{item.position}: {item.reason}")
            else:
                reason, readers = item
        yield from objects.flush()
    except Exception as error:  # an object that cannot be packed costs this one file
        reason = cause_of(error)
    count = objects.count
    if not objects.is_described:
        yield from objects.add(Document(file.path))
    if reason and count:
        reason, problems = "", [f"after {count} objects: {reason}", *problems]
    if len(problems) > _MOST_PROBLEMS:
        problems[_MOST_PROBLEMS:] = [f"and {len(problems) - _MOST_PROBLEMS} more"]
    yield FileResult(number, reason, problems, readers)


class _FileObjects:
    """Numbers and packs the objects of one file. Short rows wait until they fill a group."""

    def __init__(self, number: int, file: File, packer: Packer, shared: set[str]) -> None:
        self._first, self._file, self._packer, self._shared = first_row(number), file, packer, shared
        self._waiting: list[Document] = []
        self.count = 0  # of those that are packed
        self.is_described = False  # by an object that stands for the whole file

    def add(self, document: Document) -> list[Record | RowGroup]:
        file = self._file
        if is_short_row(document, file.path):
            self._waiting.append(document)
            packed = self._shared_records(document) if document.links else []
            return packed + self.flush() if len(self._waiting) == MAX_ROWS else packed
        if document.id == file.path:
            folder = _folder_link(os.path.dirname(file.path), "folder")
            document = document._replace(links=[*document.links, folder])
        packed = self.flush() + self._shared_records(document)
        is_whole = document.id == file.path and not self.is_described
        if not document.shared:
            packed.append(
                self._packer.pack(document, self._first + (0 if is_whole else self.count + 1), file)
            )
        self.count, self.is_described = self.count + 1, self.is_described or is_whole
        return packed

    def flush(self) -> list[Record | RowGroup]:
        rows, self._waiting = self._waiting, []
        if not rows:
            return []
        group = self._packer.pack_rows(rows, self._first + self.count + 1, self._file)
        self.count += len(rows)
        return [group]

    def _shared_records(self, document: Document) -> list[Record | RowGroup]:
        others = _shared_objects(document, self._file.root, self._shared)
        return [self._packer.pack(other, shared_row(other.id), self._file) for other in others]


def _items(file: File, job: ReadJob) -> Iterator[Item]:
    if job.failure:
        yield _End(job.failure, None)
        return
    if file.placeholder:
        yield _End("cloud placeholder: download it to search inside", [])
        return
    readers: set[str] = set()
    source = Source.of_file(file.path, job.limits, job.mappings)
    source = source._replace(
        rules=file.rules, record_use=readers.add, slices=job.slices, bookmark=job.bookmark
    )
    if job.scans:
        from deskrank.index.scan_text import kept_text  # loads SQLite

        source = source._replace(scan_text=kept_text(job.scans, readers.add))
    reason = ""
    try:
        yield from formats.read(source)
    except Exception as error:  # whatever a reader raises costs this one file
        reason = cause_of(error)
    yield _End(reason, sorted(readers))


def cause_of(error: Exception) -> str:
    if isinstance(error, Unreadable):
        return str(error)
    if isinstance(error, MemoryError):
        return OUT_OF_MEMORY
    if isinstance(error, OSError) and error.strerror:
        return f"{UNOPENED}: {error.strerror.lower()}"
    return f"damaged: its reader failed with {error!r:.200}"


def _shared_objects(document: Document, root: str, known: set[str]) -> Iterator[Document]:
    """Gives the document itself if it is shared, and the shared objects that it leads to, each once."""
    if document.shared:
        known.add(document.id)
        yield document
    for link in shared_links(document):
        if link.target not in known and not link.is_to_person:  # `update.people` makes those
            other = implied(link)
            folder = link.target.removeprefix("folder:")
            if other.type == "folder" and len(folder) > len(root):
                other = other._replace(links=[_folder_link(os.path.dirname(folder), "parent")])
            yield from _shared_objects(other, root, known)


def _folder_link(folder: str, link_type: str) -> Link:
    return Link(f"folder:{folder}", Via.SHARED, link_type, os.path.basename(folder) or folder)
