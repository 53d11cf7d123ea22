"""OCR as a task of the backlog.

A reader records each scan that it could not look up. A job reads that file again, and runs OCR when the
reader asks for one of them, so a scan in a mailbox or an archive needs nothing more. Once results are
stored, an update reads the file a last time, and finds them.
"""

import json
import os
import time
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import closing, suppress
from importlib.util import find_spec
from os.path import getmtime, getsize
from typing import NamedTuple

from crawler import formats
from crawler.model import Unreadable
from crawler.ocr import AWAITS_OCR, Scan
from crawler.platform import is_placeholder
from crawler.source import MEGABYTE, Limits, Source
from deskrank.errors import BadRequest
from deskrank.index.enrich.backlog import Job, Result
from deskrank.index.scan_text import FAILED, OCR_STORE, READ_SCAN, UNREAD_SCAN, scan_key, scan_keys
from deskrank.index.storage.rows import OUT_OF_MEMORY
from deskrank.index.storage.side_store import SideStore
from deskrank.index.storage.store import Store
from deskrank.index.update import retries
from deskrank.index.update.read import reading_limits
from deskrank.index_folder import IndexFolder
from deskrank.settings import Settings

_MIN_SCANS_PER_JOB = 4
_MEGABYTES_PER_SCAN = 10  # each job reads its file again, so a large file's jobs take more scans
_SECONDS_PER_SCAN = 180  # a dense page on a slow and busy machine
_PASSING_FAILURES = tuple(FAILED + cause.encode() for cause in retries.PASSING_CAUSES)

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
    low_priority = True

    def __init__(
        self, index_folder: IndexFolder, settings: Settings, reread: Callable[[list[str]], object]
    ) -> None:
        """`reread` updates the index from these files, though they have not changed."""
        self._index_folder, self._settings, self._reread = index_folder, settings, reread
        self._waiting: dict[str, list[int]] = {}
        # By key, how many further tries a scan has had, and the time of the last.
        self._tries: dict[int, tuple[int, float]] = {}

    def survey(self, store: SideStore) -> int:
        files = self._files()
        outdated = self._retry(store, files)
        stored = set(store.keys())
        outdated |= {path for path, offline, uses in files if not offline and _is_outdated(uses, stored)}
        if to_reread := sorted(filter(_is_on_disk, outdated)):
            self._reread(to_reread)
            files = self._files()
        store.remove(stored - _needed(files))
        # Copies of a file share their keys, and only one is read.
        holders = {
            key: path
            for path, offline, uses in files
            if not offline and (unread := scan_keys(uses, UNREAD_SCAN)) and _is_on_disk(path)
            for key in unread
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
            if not self._tries.keys().isdisjoint(keys):
                count = 1  # so that a scan that crashes its worker again takes no other with it
            for start in range(0, len(keys), count):
                job = ScanJob(path, frozenset(keys[start : start + count]), reading_limits(limits))
                yield Job(read_scans, job, limits.reader_seconds + count * _SECONDS_PER_SCAN)

    def failed(self, job: Job, cause: str) -> list[Result]:
        missing = job.input.keys - SideStore(self._index_folder, OCR_STORE).get(list(job.input.keys)).keys()
        return [(key, FAILED + cause.encode()) for key in missing]

    def _retry(self, store: SideStore, files: list[FileUses]) -> set[str]:
        """Drops the failures whose cause may have passed, such as a crash. Returns their files."""
        with closing(Store(self._index_folder.data)) as index:
            troubled = {file_error.path for file_error in index.file_errors()}
        before, needed = json.loads(store.get_meta("tries") or b"[]"), _needed(files)
        self._tries = {key: (count, last) for key, count, last in before if key in needed}
        holders = {
            path: keys
            for path, offline, uses in files
            if path in troubled and not offline and (keys := scan_keys(uses, READ_SCAN)) and _is_on_disk(path)
        }
        results, now = store.get([key for keys in holders.values() for key in keys]), time.time()
        for key in [key for key, result in results.items() if result.startswith(_PASSING_FAILURES)]:
            count, last = self._tries.get(key, (0, now))
            if retries.is_due(count, last, now):
                self._tries[key] = count + 1, now
                store.remove([key])
                del results[key]
        if (after := [[key, *tries] for key, tries in self._tries.items()]) != before:
            store.set_meta("tries", json.dumps(after).encode())
        return {path for path, keys in holders.items() if not results.keys() >= set(keys)}

    def _files(self) -> list[FileUses]:
        with closing(Store(self._index_folder.data)) as store:
            return store.uses_of_files("ocr")


def _is_on_disk(path: str) -> bool:
    """Tells whether a file exists, and can be read without downloading it from a cloud drive."""
    try:
        return not is_placeholder(os.stat(path))
    except OSError:
        return False


def _needed(files: list[FileUses]) -> set[int]:
    return {key for *_, uses in files for state in (READ_SCAN, UNREAD_SCAN) for key in scan_keys(uses, state)}


def _is_outdated(uses: list[str], stored: set[int]) -> bool:
    """Tells whether a file has scans that have been read since, or was last read while OCR was off."""
    unread = scan_keys(uses, UNREAD_SCAN)
    return not stored.isdisjoint(unread) if unread else AWAITS_OCR in uses


def read_scans(job: ScanJob) -> Iterator[list[Result]]:
    from deskrank.index.enrich.ocr.engine import recognize  # loads the models' runtime

    if not _is_on_disk(job.path):  # it has left since the survey
        return
    wanted = set(job.keys)
    results: list[Result] = []

    def read_if_wanted(scan: Scan) -> None:
        if (key := scan_key(scan)) in wanted:
            wanted.remove(key)
            try:
                results.append((key, recognize(scan.render()).encode()))
            except MemoryError:
                results.append((key, FAILED + OUT_OF_MEMORY.encode()))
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
