"""One update from start to end: plan, read and publish.

The modules that read and publish load NumPy, so they are imported only once there is work for them.
"""

import shutil
from collections.abc import Callable
from typing import NamedTuple

from crawler.source import MEGABYTE
from deskrank.index.check import needs_upgrade
from deskrank.index.storage import generation
from deskrank.index.storage.generation import Generation
from deskrank.index.storage.store import Store
from deskrank.index.update import erasure, exclusions
from deskrank.index.update.plan import Goal, Plan, make_plan
from deskrank.index.update.writing import guarded, upgrade, writable_store
from deskrank.index_folder import IndexConfig, IndexFolder
from deskrank.platform import worker_count
from deskrank.reports import IndexReport, Progress, Skipped
from deskrank.settings import Settings

_FIRST_ROUND, _ROUND_GROWTH = 200, 10
_FILES_FOR_ONE_WORKER = 3


class Outcome(NamedTuple):
    report: IndexReport
    folders: list[str] | None  # all the folders that it listed, if it walked them all


def update(
    index_folder: IndexFolder,
    settings: Settings,
    config: IndexConfig,
    goal: Goal,
    progress: Callable[[Progress], None],
) -> Outcome:
    """Brings the index up to date. The caller holds the lock."""
    progress = guarded(progress)
    with writable_store(index_folder) as store:
        shutil.rmtree(index_folder.scratch, ignore_errors=True)  # of a run that was killed
        if needs_upgrade(store):
            upgrade(store, index_folder.data, progress, settings.indexing.workers, config.engine)
        plan = make_plan(store, index_folder, settings, config, goal)
        if plan.must_publish:
            edited = plan.changes.replaced.keys()
            known = exclusions.files_with_secrets(store, edited)
            _read_and_publish(plan, store, index_folder, settings, config.engine, progress)
            if paths := exclusions.files_with_secrets(store, edited - known):
                erasure.request(store)
                plan.notes.append(exclusions.dropped_secrets_note(paths))
        else:  # a run that was killed, or a search on Windows, may have left an old generation
            generation.remove_others(index_folder.data, store.get_meta("generation", None))
        if erasure.is_due(store):
            plan.walk.notes.update(_erase(store, index_folder, settings, progress))
        index_folder.record_update(config)
        return Outcome(_report(plan, store), plan.changes.folders)


def _read_and_publish(
    plan: Plan,
    store: Store,
    index_folder: IndexFolder,
    settings: Settings,
    engine: str,
    progress: Callable[[Progress], None],
) -> None:
    from deskrank.index.update.pool import private_workers

    changes, afresh = plan.changes, plan.afresh
    total, done = len(changes.to_read), 0
    size = _FIRST_ROUND if plan.in_rounds else total
    retired, paths = list(changes.removed), list(changes.already_read)  # the paths that are stored anew
    is_little = total <= _FILES_FOR_ONE_WORKER and sum(file.size for file in changes.to_read) <= MEGABYTE
    count = 1 if is_little and not afresh else worker_count(settings.indexing.workers)
    with private_workers(count, index_folder.scratch) as workers:
        # These load while the workers start.
        from deskrank.index.update.delta import FileChanges
        from deskrank.index.update.publish import publish
        from deskrank.index.update.read import read_into_store

        while True:
            files, grown = changes.to_read[done : done + size], []
            for finished in read_into_store(files, changes.grown, store, workers, index_folder, settings):
                done += len(finished)
                paths += [file.path for file, is_addition in finished if not is_addition]
                grown += [changes.grown[file.path] for file, is_addition in finished if is_addition]
                progress(Progress(stage="reading", done=done, total=total))
            retired += [changes.replaced[path] for path in paths if path in changes.replaced]
            if erasure.is_called_for(store, retired):
                erasure.request(store)
            publish(
                store,
                index_folder.data,
                engine,
                workers,
                progress,
                FileChanges(retired, grown),
                afresh=afresh,
                must_merge=plan.must_merge or len(files) < total or erasure.is_due(store),
            )
            progress(Progress(stage="searchable", done=done, total=total))
            if done >= total:
                return
            retired, paths, afresh, size = [], [], False, size * _ROUND_GROWTH


def _erase(
    store: Store, index_folder: IndexFolder, settings: Settings, progress: Callable[[Progress], None]
) -> list[str]:
    """Publishes the same objects in a text index without deleted entries, and compacts the store."""
    current: Generation = store.get_meta("generation", None)
    if current["stale"]:
        from deskrank.index.update.delta import FileChanges
        from deskrank.index.update.pool import private_workers
        from deskrank.index.update.publish import publish

        with private_workers(worker_count(settings.indexing.workers), index_folder.scratch) as workers:
            publish(
                store,
                index_folder.data,
                current["engine"],
                workers,
                progress,
                FileChanges(),
                afresh=True,
                lineage=current["lineage"],
            )
    return erasure.finish(store, index_folder)


def _report(plan: Plan, store: Store) -> IndexReport:
    changes, walk = plan.changes, plan.walk
    file_errors = store.file_errors()
    unread = {file_error.path for file_error in file_errors if file_error.reason}
    read = [
        path
        for path in (*(file.path for file in changes.to_read), *changes.already_read)
        if path not in unread
    ]
    updated = sum(path in changes.replaced for path in read)
    files, offline = store.file_counts()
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
        read=tuple(read),
        notes=(*sorted(walk.notes), *plan.notes),
    )
