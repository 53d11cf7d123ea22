"""The workers' first job: files in, records out."""

import os
import time
from collections.abc import Iterable, Iterator
from functools import lru_cache
from itertools import groupby
from operator import itemgetter
from typing import TYPE_CHECKING, NamedTuple, TypeVar

from crawler import formats
from crawler.model import Document, Link, Problem, Unreadable, Via
from crawler.source import Limits, Source
from crawler.walk import File
from deskrank.index.storage.records import Packer, implied, shared_links, shared_row
from deskrank.index.storage.rows import OUT_OF_MEMORY, UNOPENED, Record, first_row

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
    slices: tuple[bytes, ...] = ()  # of its one file, if `slice_job` has read that file's pages


class FileResult(NamedTuple):
    number: int
    reason: str  # why it gave no text
    problems: list[str]
    readers: list[str] | None  # the keys of `formats.versions` that it used, if that is known


class ReadBatch(NamedTuple):
    records: list[Record]
    labels: list[tuple[int, str]]
    results: list[FileResult]  # of the files that are now complete


@lru_cache(maxsize=1)
def _packer(language: str, round: int) -> Packer:
    return Packer(language)


def read_files(job: ReadJob) -> Iterator[ReadBatch]:
    packer = _packer(job.language, job.round)
    records: list[Record] = []
    results: list[FileResult] = []
    shared: set[str] = set()
    size = 0
    read = _in_bursts((entry, item) for entry in job.files for item in _items(entry[1], job))
    for (number, file), items in groupby(read, itemgetter(0)):
        for item in _pack_file(number, file, map(itemgetter(1), items), packer, shared):
            if isinstance(item, FileResult):
                results.append(item)
                continue
            records.append(item)
            size += sum(len(block.data) for block in item.blocks)
            if len(records) >= _RECORDS_PER_MESSAGE or size >= _BYTES_PER_MESSAGE:
                yield ReadBatch(records, packer.labels.take_new(), results)
                records, results, size = [], [], 0
    yield ReadBatch(records, packer.labels.take_new(), results)


def _in_bursts(items: Iterable[T]) -> Iterator[T]:
    """The same items, made some at a time.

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
) -> Iterator[Record | FileResult]:
    def pack(document: Document, row: int) -> Iterator[Record]:
        if document.id == file.path:
            folder = _folder_link(os.path.dirname(file.path), "folder")
            document = document._replace(links=[*document.links, folder])
        for other in _shared_objects(document, file.root, shared):
            yield packer.pack(other, shared_row(other.id), file)
        if not document.shared:
            yield packer.pack(document, row, file)

    row, reason, described = first_row(number), "", False
    problems: list[str] = []
    readers: list[str] | None = None
    try:
        for item in items:
            if isinstance(item, _End):
                reason, readers = item
            elif isinstance(item, Problem):
                problems.append(f"{item.position}: {item.reason}")
            else:
                whole = item.id == file.path and not described
                yield from pack(item, first_row(number) if whole else row + 1)
                row, described = row + 1, described or whole
    except Exception as error:  # an object that cannot be packed costs this one file
        reason = cause_of(error)
    if not described:
        yield from pack(Document(file.path), first_row(number))
    if reason and row > first_row(number):
        reason, problems = "", [f"after {row - first_row(number)} objects: {reason}", *problems]
    if len(problems) > _MOST_PROBLEMS:
        problems[_MOST_PROBLEMS:] = [f"and {len(problems) - _MOST_PROBLEMS} more"]
    yield FileResult(number, reason, problems, readers)


def _items(file: File, job: ReadJob) -> Iterator[Item]:
    if job.failure:
        yield _End(job.failure, None)
        return
    if file.placeholder:
        yield _End("cloud placeholder: download it to search inside", [])
        return
    readers: set[str] = set()
    source = Source.of_file(file.path, job.limits, job.mappings)
    source = source._replace(record_use=readers.add, slices=job.slices)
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
    """The document itself if it is shared, and the shared objects that it leads to, each once."""
    if document.shared:
        known.add(document.id)
        yield document
    for link in shared_links(document):
        if link.target not in known:
            other = implied(link)
            folder = link.target.removeprefix("folder:")
            if other.type == "folder" and len(folder) > len(root):
                other = other._replace(links=[_folder_link(os.path.dirname(folder), "parent")])
            yield from _shared_objects(other, root, known)


def _folder_link(folder: str, link_type: str) -> Link:
    return Link(f"folder:{folder}", Via.SHARED, link_type, os.path.basename(folder) or folder)
