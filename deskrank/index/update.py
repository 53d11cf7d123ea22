"""Brings the index up to date: survey the folders, read what changed, publish a new generation."""

import sqlite3
from collections.abc import Callable, Collection
from contextlib import closing
from importlib import import_module
from typing import TYPE_CHECKING

from crawler.walk import Rules, Walk, is_under
from deskrank.home import Choices, Home
from deskrank.index import generation
from deskrank.index.changes import Changes, survey, survey_paths
from deskrank.index.generation import Generation
from deskrank.index.store import Store
from deskrank.reports import IndexReport, Progress, Skipped
from deskrank.settings import Settings

if TYPE_CHECKING:
    from deskrank.index.workers import Workers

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
        generation.remove_tree(self._home.data)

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

        total, done = len(changes.to_read), 0
        count = self._settings.indexing.workers or min(core_count(), _MOST_WORKERS)
        size = _FIRST_ROUND if early else total
        retired, read = list(changes.removed), changes.already_read
        with closing(Workers(count if afresh or total > 3 else 1)) as workers:
            from deskrank.index.staging import stage  # loads while the workers start

            while True:
                files = changes.to_read[done : done + size]
                for finished in stage(files, self._store, workers, self._home, self._settings):
                    import_module("deskrank.index.publishing")  # while they are busy, not once they wait
                    done += finished
                    self._progress(Progress("reading", done, total))
                paths = [*read, *(file.path for file in files)]
                self._publish(
                    retired + [changes.replaced[p] for p in paths if p in changes.replaced], workers, afresh
                )
                self._progress(Progress("searchable", done, total))
                if done >= total:
                    return
                retired, read, afresh, size = [], [], False, size * _ROUND_GROWTH

    def _publish(self, retired: list[int], workers: "Workers", afresh: bool) -> None:
        from deskrank.index.publishing import Publisher

        store, data = self._store, self._home.data
        current: Generation | None = store.note("generation", None)
        generation.remove_others(data, current)
        try:
            with store.transaction():
                store.remove_files(retired)
                publisher = Publisher(store, data, None if afresh else current, self._choices.engine)
                store.set_note("generation", publisher.publish(workers, self._progress))
                store.publish_files()
        except Exception:
            if current and not afresh:
                generation.verify(data, current, contents=True)
            raise
        finally:
            generation.remove_others(data, store.note("generation", None))
        store.give_back_space()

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
