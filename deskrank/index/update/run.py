"""Brings the index up to date: survey the folders, read what changed, publish a new generation."""

import sqlite3
from collections.abc import Callable, Collection
from contextlib import closing

from crawler.walk import Walk, WalkRules, is_under
from deskrank.errors import IndexDamaged
from deskrank.index.cores import worker_count
from deskrank.index.storage import generation
from deskrank.index.storage.generation import Generation
from deskrank.index.storage.store import discard_store
from deskrank.index.update.changes import Changes, mark_outdated, survey, survey_paths
from deskrank.index.update.pool import Workers
from deskrank.index.update.staging import stage
from deskrank.index.update.upgrade import needs_upgrade, upgrade
from deskrank.index.update.writing import guarded, writable_store
from deskrank.index_folder import IndexConfig, IndexFolder
from deskrank.reports import IndexReport, Progress, Skipped
from deskrank.settings import Settings

_FIRST_ROUND, _ROUND_GROWTH = 200, 10


def walk_of(
    index_folder: IndexFolder, settings: Settings, config: IndexConfig, mounts: dict[str, str]
) -> Walk:
    indexing = settings.indexing
    return Walk(
        WalkRules(
            config.folders, indexing.exclude, indexing.ignore_files, indexing.hidden, str(index_folder.path)
        ),
        mounts,
    )


class Update:
    """One run, by a caller that holds the lock."""

    def __init__(
        self,
        index_folder: IndexFolder,
        settings: Settings,
        config: IndexConfig,
        progress: Callable[[Progress], None],
    ) -> None:
        self._index_folder, self._settings, self._config = index_folder, settings, config
        self._progress = guarded(progress)

    def run(
        self, *, rebuild: bool = False, early: bool = False, only: Collection[str] = (), forgotten: str = ""
    ) -> IndexReport:
        """With `early`, publish in growing rounds. With `only`, look at no other paths.

        Files under `forgotten` go even if they are offline.
        """
        try:
            return self._attempt(rebuild, early, only, forgotten)
        except IndexDamaged:
            if not rebuild:
                raise
        # A sound store stays through a rebuild, to be searched meanwhile and to keep offline files.
        with self._index_folder.writing():
            discard_store(self._index_folder.data)
        return self._attempt(rebuild, early, only, forgotten)

    def _attempt(self, rebuild: bool, early: bool, only: Collection[str], forgotten: str) -> IndexReport:
        with writable_store(self._index_folder) as self._store:
            if rebuild and not self._store.is_sound():
                raise sqlite3.DatabaseError("its pages do not add up")
            if needs_upgrade(self._store):
                workers, engine = self._settings.indexing.workers, self._config.engine
                upgrade(self._store, self._index_folder.data, self._progress, workers, engine)
            return self._run(rebuild, early, only, forgotten)

    def _run(self, rebuild: bool, early: bool, only: Collection[str], forgotten: str) -> IndexReport:
        store = self._store
        current: Generation | None = store.get_meta("generation", None)
        if current and not rebuild:
            generation.verify(self._index_folder.data, current)
        if mark_outdated(store, self._settings, self._index_folder.mappings):
            only = ()
        mounts = store.get_meta("mounts", {})
        walk = walk_of(self._index_folder, self._settings, self._config, mounts)
        interrupted = store.get_meta("next_file", 1) != (current["next_file"] if current else 0)
        changes = survey_paths(store, walk, only) if only and not interrupted else None
        changes = changes or survey(store, walk, everything=rebuild)
        if forgotten:
            gone = {
                file.number for file in store.files() if file.published and is_under(file.path, forgotten)
            }
            changes.removed = sorted(gone.union(changes.removed))
        with store.transaction():
            store.set_offline(changes.offline)
            if walk.mounts != mounts:
                store.set_meta("mounts", walk.mounts)
            if interrupted or rebuild:
                since = current["next_file"] if current and not rebuild else 0
                store.remove_files(changes.abandoned + store.unfinished_files(since))
        afresh = rebuild or not current or current["engine"] != self._config.engine
        if afresh or interrupted or changes.to_read or changes.removed:
            self._apply(changes, afresh, early)
        return self._report(changes, walk)

    def _apply(self, changes: Changes, afresh: bool, early: bool) -> None:
        total, done = len(changes.to_read), 0
        count = worker_count(self._settings.indexing.workers)
        size = _FIRST_ROUND if early else total
        retired, read = list(changes.removed), changes.already_read
        with closing(Workers(count if afresh or total > 3 else 1)) as workers:
            while True:
                files = changes.to_read[done : done + size]
                for finished in stage(files, self._store, workers, self._index_folder, self._settings):
                    done += finished
                    self._progress(Progress(stage="reading", done=done, total=total))
                paths = [*read, *(file.path for file in files)]
                self._publish(
                    retired + [changes.replaced[p] for p in paths if p in changes.replaced], workers, afresh
                )
                self._progress(Progress(stage="searchable", done=done, total=total))
                if done >= total:
                    return
                retired, read, afresh, size = [], [], False, size * _ROUND_GROWTH

    def _publish(self, retired: list[int], workers: Workers, afresh: bool) -> None:
        from deskrank.index.update.publisher import Publisher  # loads NumPy

        store, data = self._store, self._index_folder.data
        current: Generation | None = store.get_meta("generation", None)
        generation.remove_others(data, current)
        try:
            with store.transaction():
                store.remove_files(retired)
                publisher = Publisher(store, data, None if afresh else current, self._config.engine)
                store.set_meta("generation", publisher.publish(workers, self._progress))
                store.publish_files()
            store.give_back_space()  # which also makes the switch durable, before the old generation goes
        except OSError:  # which is how tantivy reports damage too
            if current and not afresh:
                generation.verify(data, current, contents=True)
            raise
        finally:
            generation.remove_others(data, store.get_meta("generation", None))

    def _report(self, changes: Changes, walk: Walk) -> IndexReport:
        file_errors = self._store.file_errors()
        unread = {file_error.path for file_error in file_errors if file_error.reason}
        read = [
            path
            for path in (*(file.path for file in changes.to_read), *changes.already_read)
            if path not in unread
        ]
        updated = sum(path in changes.replaced for path in read)
        files, offline = self._store.file_counts()
        skipped = [
            Skipped(path=path, reason=cause)
            for path, reason, problems in file_errors
            for cause in ([reason] if reason else [f"partly read: {problem}" for problem in problems])
        ]
        for path, cause in walk.unreachable.items():
            skipped.append(Skipped(path=path, reason=f"unreachable: {cause}"))
        return IndexReport(
            added=len(read) - updated,
            updated=updated,
            removed=len(changes.removed),
            unchanged=files - len(unread) - len(read),
            skipped=tuple(skipped),
            offline=offline,
        )
