"""Reads what has changed, and publishes it as one new generation or in several growing rounds."""

import shutil
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from typing import TYPE_CHECKING

from deskrank.index.cores import worker_count
from deskrank.index.storage import generation
from deskrank.index.storage.generation import Generation
from deskrank.index.storage.store import Store
from deskrank.index.update import erasure
from deskrank.index.update.changes import Changes
from deskrank.index.update.pool import Workers
from deskrank.index.update.slice_job import worth_slicing
from deskrank.index.update.staging import stage
from deskrank.index_folder import IndexConfig, IndexFolder
from deskrank.reports import Progress
from deskrank.settings import Settings

if TYPE_CHECKING:
    from deskrank.index.update.provisional import ProvisionalPublisher
    from deskrank.index.update.publisher import Publisher

_FIRST_ROUND, _ROUND_GROWTH = 200, 10
_MAX_FILES_FOR_ONE_WORKER = 3


class Rounds:
    def __init__(
        self,
        store: Store,
        index_folder: IndexFolder,
        settings: Settings,
        config: IndexConfig,
        progress: Callable[[Progress], None],
    ) -> None:
        self._store, self._index_folder = store, index_folder
        self._settings, self._config, self._progress = settings, config, progress

    def apply(self, changes: Changes, *, afresh: bool, early: bool, hurry: bool) -> None:
        """With `afresh`, nothing of the last generation is used. Without `early`, there is one round.

        With `hurry`, the generation may be provisional.
        """
        total, done = len(changes.to_read), 0
        size = _FIRST_ROUND if early else total
        retired, read = list(changes.removed), changes.already_read
        count = worker_count(self._settings.indexing.workers)
        if not afresh and total <= _MAX_FILES_FOR_ONE_WORKER and not worth_slicing(changes.to_read, count):
            count = 1
        with self._workers(count) as workers:
            while True:
                files = changes.to_read[done : done + size]
                paths = list(read)  # of the files that are stored anew
                for finished in stage(
                    files, changes.grown, self._store, workers, self._index_folder, self._settings
                ):
                    done += len(finished)
                    paths += [file.path for file, is_addition in finished if not is_addition]
                    self._progress(Progress(stage="reading", done=done, total=total))
                # A provisional generation would not hold the rows that were appended to an old file.
                hurry = hurry and len(paths) == len(read) + len(files)
                replaced = [changes.replaced[path] for path in paths if path in changes.replaced]
                if erasure.is_called_for(self._store, retired + replaced):
                    erasure.request(self._store)
                self._publish(retired + replaced, workers, afresh=afresh, hurry=hurry)
                self._progress(Progress(stage="searchable", done=done, total=total))
                if done >= total:
                    return
                retired, read, afresh, size = [], [], False, size * _ROUND_GROWTH

    def compact(self) -> None:
        """Publishes the same objects again, in a text index that has no trace of any deleted one."""
        with self._workers(worker_count(self._settings.indexing.workers)) as workers:
            self._publish([], workers, afresh=True, hurry=False, keep_lineage=True)

    @contextmanager
    def _workers(self, count: int) -> Iterator[Workers]:
        """Their temporary files, such as a copy of a database, stay as private as the index."""
        scratch = self._index_folder.scratch
        scratch.mkdir(0o700, exist_ok=True)
        try:
            with closing(Workers(count, scratch=scratch)) as workers:
                yield workers
        finally:
            shutil.rmtree(scratch, ignore_errors=True)

    def _publish(
        self, retired: list[int], workers: Workers, *, afresh: bool, hurry: bool, keep_lineage: bool = False
    ) -> None:
        store, data = self._store, self._index_folder.data
        current: Generation | None = store.get_meta("generation", None)
        generation.remove_others(data, current)
        try:
            with store.transaction():
                store.remove_files(retired)
                publisher = self._publisher(None if afresh else current, retired, hurry=hurry)
                published = publisher.publish(workers, self._progress)
                if current and keep_lineage:
                    published["lineage"] = current["lineage"]
                store.set_meta("generation", published)
                store.publish_files()
            store.give_back_space()  # which also makes the switch durable, before the old generation goes
        except OSError:  # which is how tantivy reports damage too
            if current and not afresh:
                generation.verify(data, current, contents=True)
            raise
        finally:
            generation.remove_others(data, store.get_meta("generation", None))

    def _publisher(
        self, previous: Generation | None, retired: list[int], *, hurry: bool
    ) -> "Publisher | ProvisionalPublisher":
        # These load NumPy.
        from deskrank.index.update.provisional import ProvisionalPublisher
        from deskrank.index.update.publisher import Publisher

        store, data = self._store, self._index_folder.data
        if (
            previous
            and hurry
            and (quick := ProvisionalPublisher(store, data, previous, retired)).is_worthwhile()
        ):
            return quick
        return Publisher(store, data, previous, self._config.engine)
