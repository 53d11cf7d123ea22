"""Brings the index up to date: survey the folders, read what changed, publish a new generation."""

import shutil
import sqlite3
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import closing
from itertools import islice
from typing import TYPE_CHECKING

from crawler.walk import File, Rules, Walk, is_under
from deskrank.errors import IndexDamaged
from deskrank.index import generation
from deskrank.index.changes import Changes, survey, survey_paths
from deskrank.index.generation import Generation
from deskrank.index.home import Choices, Home
from deskrank.index.store import Store
from deskrank.reports import IndexReport, Progress, Skipped
from deskrank.settings import Settings
from deskrank.shipped import CONFIG

if TYPE_CHECKING:
    from deskrank.index.reading import Order
    from deskrank.index.workers import Workers

_FILES_PER_JOB, _BYTES_PER_JOB = 200, 500_000
_SECONDS_PER_MEGABYTE = 2
_FIRST_ROUND, _ROUND_GROWTH = 200, 10
_MOST_WORKERS = 8


def walk_of(home: Home, settings: Settings, choices: Choices, mounts: dict[str, str]) -> Walk:
    indexing = settings.indexing
    return Walk(
        Rules(choices.folders, indexing.exclude, indexing.ignore_files, indexing.hidden, str(home.path)),
        mounts,
    )


class Update:
    """One run, by a caller that holds the lock."""

    def __init__(
        self, home: Home, settings: Settings, choices: Choices, progress: Callable[[Progress], None]
    ) -> None:
        self._home, self._settings, self._choices, self._progress = home, settings, choices, progress
        self._done = self._total = self._round = 0

    def run(
        self, *, rebuild: bool = False, early: bool = False, only: Collection[str] = (), forgotten: str = ""
    ) -> IndexReport:
        """With `early`, publish in growing rounds. With `only`, look at no other paths.

        Files under `forgotten` go even if they are offline.
        """
        try:
            with self._home.writing():
                if rebuild:
                    self._discard_if_damaged()
                with closing(Store(self._home.data, create=True)) as self._store:
                    return self._run(rebuild, early, only, forgotten)
        except sqlite3.DatabaseError as error:
            raise generation.damaged(self._home.data, error) from None

    def _discard_if_damaged(self) -> None:
        """A sound store stays, so that it can be searched meanwhile and offline files are not lost."""
        if not Store.exists(self._home.data):
            return
        try:
            with closing(Store(self._home.data)) as store:
                if store.is_sound():
                    store.note("generation", None)
                    return
        except (sqlite3.DatabaseError, ValueError):
            pass
        shutil.rmtree(self._home.data)

    def _run(self, rebuild: bool, early: bool, only: Collection[str], forgotten: str) -> IndexReport:
        store = self._store
        current: Generation | None = store.note("generation", None)
        if current and not rebuild:
            generation.verify(self._home.data, current)
        mounts = store.note("mounts", {})
        walk = walk_of(self._home, self._settings, self._choices, mounts)
        interrupted = store.note("next_file", 1) != (current["next_file"] if current else 0)
        changes = survey_paths(store, walk, only) if only and not interrupted else None
        changes = changes or survey(store, walk, everything=rebuild)
        if forgotten:
            changes.removed = list(
                {
                    *changes.removed,
                    *(f.number for f in store.files() if f.published and is_under(f.path, forgotten)),
                }
            )
        with store.transaction():
            store.set_offline(changes.offline)
            if walk.mounts != mounts:
                store.set_note("mounts", walk.mounts)
            if interrupted:
                store.remove_files(
                    changes.abandoned + store.unfinished_files(current["next_file"] if current else 0)
                )
        afresh = rebuild or not current or current["engine"] != self._choices.engine
        if afresh or interrupted or changes.to_read or changes.removed:
            self._apply(changes, afresh, early)
        return self._report(changes, walk)

    def _apply(self, changes: Changes, afresh: bool, early: bool) -> None:
        from deskrank.index.workers import Workers, core_count

        self._total = len(changes.to_read)
        count = self._settings.indexing.workers or min(core_count(), _MOST_WORKERS)
        waiting = iter(changes.to_read)
        size = _FIRST_ROUND if early else self._total
        retired = changes.removed + [
            changes.replaced[p] for p in changes.already_read if p in changes.replaced
        ]
        with closing(Workers(count if afresh or self._total > 3 else 1)) as workers:
            while True:
                files = list(islice(waiting, size))
                self._round += 1
                self._read(files, workers)
                retired += [changes.replaced[file.path] for file in files if file.path in changes.replaced]
                self._publish(retired, workers, afresh)
                if self._done >= self._total:
                    break
                retired, afresh, size = [], False, size * _ROUND_GROWTH

    def _read(self, files: Sequence[File], workers: "Workers") -> None:
        """Commit the files' objects as they come, so that an interrupted run keeps its work."""
        from deskrank.index.reading import read_files
        from deskrank.index.workers import Lost

        store = self._store
        first = store.note("next_file", 1)
        store.set_note("next_file", first + len(files))
        jobs: Iterator[tuple[Order, float]] = (
            self._job(batch) for batch in _batches(list(enumerate(files, first)))
        )
        finished: set[int] = set()
        while True:
            retries = []
            for reply in workers.run(read_files, jobs):
                with store.transaction():
                    if isinstance(reply, Lost):
                        retries += self._retries(reply.job, reply.cause, finished)
                        continue
                    store.add_objects(reply.records, reply.labels)
                    for number, reason, problems in reply.outcomes:
                        file = files[number - first]
                        store.add_file(number, file.path, file.stamp, reason, problems)
                        finished.add(number)
                self._done += len(reply.outcomes)
                self._progress(Progress("reading", self._done, self._total))
            if not retries:
                return
            jobs = iter(retries)

    def _job(self, files: list[tuple[int, File]], failure: str = "") -> tuple["Order", float]:
        from crawler.source import MEGABYTE, Limits
        from deskrank.index.reading import Order

        *limits, seconds = self._settings.limits
        mappings = str(CONFIG / "mappings"), str(self._home.mappings)
        order = Order(
            files, Limits(*map(int, limits)), mappings, self._settings.indexing.language, self._round, failure
        )
        return order, seconds + _SECONDS_PER_MEGABYTE * sum(file.size for _, file in files) / MEGABYTE

    def _retries(self, order: "Order", cause: str, finished: set[int]) -> list[tuple["Order", float]]:
        """Find the file that a worker died of by reading each alone, and then index it by its name."""
        if order.failure:
            raise OSError(f"a worker process could not run ({cause})")
        left = [entry for entry in order.files if entry[0] not in finished]
        self._store.remove_files(number for number, _ in left)
        return [self._job([entry], cause if len(order.files) == 1 else "") for entry in left]

    def _publish(self, retired: list[int], workers: "Workers", afresh: bool) -> None:
        from deskrank.index.publishing import Publisher
        from deskrank.profiles import shipped_default

        store, data = self._store, self._home.data
        current: Generation | None = store.note("generation", None)
        generation.remove_others(data, current)
        try:
            with store.transaction():
                store.remove_files(retired)
                publisher = Publisher(store, data, None if afresh else current, self._choices.engine)
                made = publisher.publish(
                    workers,
                    shipped_default(),
                    lambda done, total: self._progress(Progress("indexing", done, total)),
                )
                store.publish_files()
                store.set_note("generation", made)
        except Exception as error:
            if current and not afresh and not isinstance(error, IndexDamaged):
                generation.verify(data, current, contents=True)
            raise
        finally:
            generation.remove_others(data, store.note("generation", None))
        store.give_back_space()
        self._progress(Progress("searchable", self._done, self._total))

    def _report(self, changes: Changes, walk: Walk) -> IndexReport:
        troubles = self._store.troubles()
        unread = {trouble.path for trouble in troubles if trouble.reason}
        read = [
            path
            for path in (*(file.path for file in changes.to_read), *changes.already_read)
            if path not in unread
        ]
        updated = sum(path in changes.replaced for path in read)
        files, offline = self._store.file_counts()
        skipped = [
            Skipped(path, cause)
            for path, reason, problems in troubles
            for cause in ([reason] if reason else [f"partly read: {problem}" for problem in problems])
        ]
        return IndexReport(
            added=len(read) - updated,
            updated=updated,
            removed=len(changes.removed),
            unchanged=files - len(unread) - len(read),
            skipped=(
                *skipped,
                *(Skipped(path, f"unreachable: {cause}") for path, cause in walk.unreachable.items()),
            ),
            offline=offline,
        )


def _batches(files: list[tuple[int, File]]) -> Iterator[list[tuple[int, File]]]:
    batch: list[tuple[int, File]] = []
    size = 0
    for entry in files:
        if batch and (len(batch) >= _FILES_PER_JOB or size + entry[1].size > _BYTES_PER_JOB):
            yield batch
            batch, size = [], 0
        batch.append(entry)
        size += entry[1].size
    if batch:
        yield batch
