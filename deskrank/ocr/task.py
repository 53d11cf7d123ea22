"""OCR as a task of the backlog.

A reader records each scan that it could not look up. A job reads that file again, and runs OCR when the
reader asks for one of them, so a scan in a mailbox or an archive needs nothing more. Once results are
stored, the indexer reads the file a last time, and finds them.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import closing, suppress
from importlib.util import find_spec
from os.path import getmtime, getsize
from typing import NamedTuple

from crawler import formats
from crawler.model import Unreadable
from crawler.ocr import AWAITS_OCR, Scan
from crawler.source import MEGABYTE, Limits, Source
from deskrank.backlog import Job, Result
from deskrank.errors import BadRequest
from deskrank.index.scan_text import FAILED, OCR_STORE, READ_SCAN, UNREAD_SCAN, scan_key, scan_keys
from deskrank.index.storage.side_store import SideStore
from deskrank.index.storage.store import Store
from deskrank.index.update.staging import reading_limits
from deskrank.index_folder import IndexFolder
from deskrank.settings import Settings

_MIN_SCANS_PER_JOB = 4
_MEGABYTES_PER_SCAN = 10  # each job reads its file again, so a large file's jobs take more scans
_SECONDS_PER_SCAN = 180  # a dense page on a slow and busy machine

FileUses = tuple[str, bool, list[str]]  # a path, whether it is offline, and what its reading recorded


def require_engine() -> None:
    if not all(map(find_spec, ("rapidocr", "onnxruntime"))):
        raise BadRequest(
            "OCR is not installed. Run: pip install 'deskrank[ocr]', or turn it off: deskrank index --no-ocr"
        )


class ScanJob(NamedTuple):
    path: str
    keys: frozenset[int]
    limits: Limits


class Recognition:
    name = stage = OCR_STORE

    def __init__(
        self, index_folder: IndexFolder, settings: Settings, reread: Callable[[list[str]], object]
    ) -> None:
        """`reread` updates the index from these files, though they have not changed."""
        self._index_folder, self._settings, self._reread = index_folder, settings, reread
        self._waiting: dict[str, list[int]] = {}

    def survey(self, store: SideStore) -> int:
        stored = set(store.keys())
        files = self._files()
        if outdated := [path for path, offline, uses in files if not offline and _is_outdated(uses, stored)]:
            self._reread(outdated)
            files = self._files()
        store.remove(stored - _needed(files))
        # Copies of a file share their keys, and only one is read.
        holders = {
            key: path for path, offline, uses in files if not offline for key in scan_keys(uses, UNREAD_SCAN)
        }
        self._waiting = defaultdict(list)
        for key, path in holders.items():
            self._waiting[path].append(key)
        return len(holders)

    def prune(self, store: SideStore) -> None:
        """Drops the text of scans that no indexed file holds, as a survey does."""
        store.remove(set(store.keys()) - _needed(self._files()))

    def jobs(self, store: SideStore) -> Iterator[Job]:
        """The newest files come first."""
        require_engine()
        limits = self._settings.limits
        sizes = {}
        for path in self._waiting:
            with suppress(OSError):
                sizes[path] = getmtime(path), getsize(path) / MEGABYTE
        for path, (_, megabytes) in sorted(sizes.items(), key=lambda item: item[1], reverse=True):
            count = max(_MIN_SCANS_PER_JOB, int(megabytes / _MEGABYTES_PER_SCAN))
            keys = self._waiting[path]
            for start in range(0, len(keys), count):
                job = ScanJob(path, frozenset(keys[start : start + count]), reading_limits(limits))
                yield Job(read_scans, job, limits.reader_seconds + count * _SECONDS_PER_SCAN)

    def failed(self, job: Job, cause: str) -> list[Result]:
        missing = job.input.keys - SideStore(self._index_folder, OCR_STORE).get(list(job.input.keys)).keys()
        return [(key, FAILED + cause.encode()) for key in missing]

    def _files(self) -> list[FileUses]:
        with closing(Store(self._index_folder.data)) as store:
            return store.uses_of_files("ocr")


def _needed(files: list[FileUses]) -> set[int]:
    return {key for *_, uses in files for state in (READ_SCAN, UNREAD_SCAN) for key in scan_keys(uses, state)}


def _is_outdated(uses: list[str], stored: set[int]) -> bool:
    """Whether a file has scans that have been read since, or was last read while OCR was off."""
    unread = scan_keys(uses, UNREAD_SCAN)
    return not stored.isdisjoint(unread) if unread else AWAITS_OCR in uses


def read_scans(job: ScanJob) -> Iterator[list[Result]]:
    from deskrank.ocr.engine import recognize  # loads the models' runtime

    wanted = set(job.keys)
    results: list[Result] = []

    def read_if_wanted(scan: Scan) -> None:
        if (key := scan_key(scan)) in wanted:
            wanted.remove(key)
            try:
                results.append((key, recognize(scan.render()).encode()))
            except Exception as error:  # whatever goes wrong costs this one page
                cause = str(error) if isinstance(error, Unreadable) else f"{error!r:.200}"
                results.append((key, FAILED + cause.encode(errors="replace")))

    # A file that has changed or gone gives no result, and the next update withdraws its scans.
    with suppress(Unreadable, OSError):
        for _ in formats.read(Source.of_file(job.path, job.limits)._replace(scan_text=read_if_wanted)):
            if results:
                yield results.copy()
                results.clear()
            if not wanted:
                return
    yield results
