"""Brings the index up to date: survey the folders, read what changed, publish a new generation."""

import shutil
from collections.abc import Callable, Collection
from typing import TYPE_CHECKING

from crawler.walk import Walk, WalkRules, is_under
from deskrank.index.storage import generation
from deskrank.index.storage.generation import Generation
from deskrank.index.update import erasure, exclusions
from deskrank.index.update.changes import Changes, mark_outdated, survey, survey_paths
from deskrank.index.update.upgrade import needs_upgrade, upgrade
from deskrank.index.update.writing import guarded, writable_store
from deskrank.index_folder import IndexConfig, IndexFolder
from deskrank.reports import IndexReport, Progress, Skipped
from deskrank.settings import Settings

if TYPE_CHECKING:
    from deskrank.index.update.rounds import Rounds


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
        self.folders: list[str] | None = None  # those that it listed, if it walked them all
        self._notes: list[str] = []
        self.is_provisional = False  # whether the generation that it left is

    def run(
        self,
        *,
        rebuild: bool = False,
        republish: bool = False,
        early: bool = False,
        hurry: bool = False,
        only: Collection[str] = (),
        reread: Collection[str] = (),
        forgotten: str = "",
    ) -> IndexReport:
        """`rebuild` reads every file again, and `republish` makes a generation from the store alone.

        With `early`, publish in growing rounds, and with `hurry`, perhaps provisionally. With `only`, look at
        no other paths. The files in `reread` count as changed, and those under `forgotten` go even if they
        are offline.
        """
        data, engine = self._index_folder.data, self._config.engine
        with writable_store(self._index_folder) as self._store:
            store = self._store
            shutil.rmtree(self._index_folder.scratch, ignore_errors=True)  # of a run that was killed
            if needs_upgrade(store):
                upgrade(store, data, self._progress, self._settings.indexing.workers, engine)
            current: Generation | None = store.get_meta("generation", None)
            if current and not (rebuild or republish):
                generation.verify(data, current)
            if mark_outdated(store, self._settings, self._index_folder.mappings):
                only = ()
            with store.transaction():
                store.clear_stamps(reread)
                if forgotten or rebuild:
                    erasure.request(store)
            interrupted = store.get_meta("next_file", 1) != (current["next_file"] if current else 0)
            walk, changes = self._survey_by_present_rules(() if interrupted else only, rebuild, forgotten)
            if interrupted or rebuild:
                since = current["next_file"] if current and not rebuild else 0
                with store.transaction():
                    store.remove_files(changes.abandoned + store.unfinished_files(since))
            afresh = rebuild or republish or not current or current["engine"] != engine
            is_behind = current and current["is_provisional"] and not hurry
            if afresh or interrupted or is_behind or changes.to_read or changes.removed:
                known = exclusions.files_with_secrets(store) if changes.replaced else set()
                self._rounds().apply(changes, afresh=afresh, early=early, hurry=hurry)
                self._erase_new_secrets(changes.replaced.keys() - known)
            if erasure.is_due(store):
                walk.notes.update(self._erase())
            self.is_provisional = store.get_meta("generation", {}).get("is_provisional", False)
            self._index_folder.record_update(self._config)
            return self._report(changes, walk)

    def _rounds(self) -> "Rounds":
        from deskrank.index.update.rounds import Rounds  # loads the readers' side

        return Rounds(self._store, self._index_folder, self._settings, self._config, self._progress)

    def _erase(self) -> list[str]:
        current: Generation = self._store.get_meta("generation", None)
        if current["stale"]:
            self._rounds().compact()
        else:  # a run may have been killed before it deleted the generation that it replaced
            generation.remove_others(self._index_folder.data, current)
        return erasure.finish(self._store, self._index_folder)

    def _erase_new_secrets(self, reread: set[str]) -> None:
        if reread and (paths := reread & exclusions.files_with_secrets(self._store)):
            erasure.request(self._store)
            self._notes.append(exclusions.dropped_secrets_note(paths))

    def _survey_by_present_rules(
        self, only: Collection[str], everything: bool, forgotten: str
    ) -> tuple[Walk, Changes]:
        """A file that was read under other excludes, or before the user named it, counts as changed."""
        store = self._store
        settings, self._notes = exclusions.with_remembered_excludes(store, self._settings)
        # The store keeps the folders too, in case both their list and its spare copy are lost.
        if store.get_meta("folders", None) != self._config.folders:
            store.set_meta("folders", self._config.folders)
        walk = walk_of(self._index_folder, settings, self._config, store.get_meta("mounts", {}))
        if not only:
            walk.read_under = exclusions.rules_of_last_reading(store)
        changes = self._survey(walk, only, everything, forgotten)
        if walk.under_new_rules:
            with store.transaction():
                store.clear_stamps(walk.under_new_rules)
            walk = walk_of(self._index_folder, settings, self._config, store.get_meta("mounts", {}))
            changes = self._survey(walk, only, everything, forgotten)
        if offline := exclusions.excluded_offline_files(store, walk):
            changes.removed = sorted({*changes.removed, *offline})
            erasure.request(store)
        if changes.removed:
            self._notes += exclusions.dropped_folder_notes(store, walk)
        return walk, changes

    def _survey(self, walk: Walk, only: Collection[str], everything: bool, forgotten: str) -> Changes:
        store = self._store
        changes = survey_paths(store, walk, only) if only else None
        if changes is None:
            changes, self.folders = survey(store, walk, everything=everything), walk.folders
        if forgotten:
            gone = {
                file.number for file in store.files() if file.published and is_under(file.path, forgotten)
            }
            changes.removed = sorted(gone.union(changes.removed))
        with store.transaction():
            store.set_offline(changes.offline)
            if walk.mounts != store.get_meta("mounts", {}):
                store.set_meta("mounts", walk.mounts)
        return changes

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
            read=tuple(read),
            notes=(*sorted(walk.notes), *self._notes),
        )
