"""The workers' first job: files in, records out."""

import os
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

from crawler import formats
from crawler.model import Document, Link, Problem, Unreadable, Via
from crawler.source import Limits, Source
from crawler.walk import File
from deskrank.index.storage.records import Packer, Record, implied, shared_links, shared_row
from deskrank.index.storage.rows import UNOPENED, first_row

_RECORDS_PER_MESSAGE = 2000
_BYTES_PER_MESSAGE = 4 << 20
_MOST_PROBLEMS = 100  # listed for one file; the rest are counted

Item = Document | Problem | str  # a file's last item is why it could be read no further, or is empty


class ReadJob(NamedTuple):
    files: list[tuple[int, File]]  # each with its number in the store
    limits: Limits
    mappings: tuple[str, ...]
    language: str
    round: int  # labels that nothing uses are dropped between rounds, so each starts afresh
    failure: str = ""  # set for a file that killed its reader, which is then indexed by name alone


class FileResult(NamedTuple):
    number: int
    reason: str  # why it gave no text
    problems: list[str]
    readers: list[str] | None  # the keys of `formats.versions` that it used, unless its reader died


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
    for number, file in job.files:
        for item in _read_file(number, file, job, packer, shared):
            if isinstance(item, FileResult):
                results.append(item)
                continue
            records.append(item)
            size += len(item.body)
            if len(records) >= _RECORDS_PER_MESSAGE or size >= _BYTES_PER_MESSAGE:
                yield ReadBatch(records, packer.labels.take_new(), results)
                records, results, size = [], [], 0
    yield ReadBatch(records, packer.labels.take_new(), results)


def _read_file(
    number: int, file: File, job: ReadJob, packer: Packer, shared: set[str]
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
    readers: set[str] = set()
    try:
        for item in _items(file, job, readers):
            if isinstance(item, str):
                reason = item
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
    yield FileResult(number, reason, problems, None if job.failure else sorted(readers))


def _items(file: File, job: ReadJob, readers: set[str]) -> Iterator[Item]:
    if job.failure or file.placeholder:
        yield job.failure or "cloud placeholder: download it to search inside"
        return
    try:
        source = Source.of_file(file.path, job.limits, job.mappings)
        yield from formats.read(source._replace(record_use=readers.add))
    except Exception as error:  # whatever a reader raises costs this one file
        yield cause_of(error)
    else:
        yield ""


def cause_of(error: Exception) -> str:
    if isinstance(error, Unreadable):
        return str(error)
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
