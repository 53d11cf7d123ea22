"""The commands that change or inspect the index. Each takes the lock, runs an update, and then its sequels.

The sequels are the backlog, which reads scans and computes vectors, and ObjectRank's keyword lists.
"""

import os
import shutil
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from crawler.ignore import literal_pattern
from crawler.platform import as_listed, portable_pattern
from crawler.walk import MAPPING_SUFFIX, is_under
from deskrank.errors import BadRequest, BadSettings, DeskrankError, IndexDamaged, IndexMissing, NotFound
from deskrank.index import check
from deskrank.index.engines.protocol import ENGINES, default_engine
from deskrank.index.enrich.tasks import embedding, enabled_tasks, prune_side_stores
from deskrank.index.snapshot_manager import SnapshotManager
from deskrank.index.storage.side_store import side_folder, side_stores
from deskrank.index.update.exclusions import excluded_roots
from deskrank.index.update.plan import Goal, walk_of
from deskrank.index.update.run import Outcome, update
from deskrank.index.update.writing import guarded, upgrade, writable_store
from deskrank.index_folder import IndexConfig, IndexFolder
from deskrank.reports import CheckReport, IndexReport, Progress
from deskrank.settings import MODELS, Settings, load_settings, with_model

if TYPE_CHECKING:
    from deskrank.index.enrich.backlog import Backlog
    from deskrank.index.update.repair import Losses
    from deskrank.results import Status, Verdict

_LOST_FOLDERS = (
    "the list of folders was lost, and is made again from the index. "
    "Look it over in folders.json, and turn --meaning or --ocr on again if you used them"
)


class _WatchEnded(Exception):
    """Ends a watcher's wait for the lock."""


class Maintenance:
    def __init__(
        self,
        index_folder: IndexFolder,
        settings: Settings,
        snapshots: SnapshotManager,
        progress: Callable[[Progress], None] | None,
    ) -> None:
        self._index_folder, self._settings, self._snapshots = index_folder, settings, snapshots
        self._progress = progress or (lambda _: None)

    def index(
        self,
        paths: Sequence[str],
        exclude: Sequence[str],
        goal: Goal,
        choices: dict[str, Any],
        *,
        backlog: bool,
        wait: bool,
    ) -> IndexReport:
        """Adds the paths and updates. Without `backlog`, scans and vectors are left to a later run.

        `choices` are fields of `IndexConfig`. They are remembered, and None keeps what was.
        """
        choices = {name: value for name, value in choices.items() if value is not None}
        self._require_available(choices)
        # Meaning is turned on only once its model is here, and the words do not wait for that.
        model = choices.pop("model", None)
        wants_model = choices.get("meaning", bool(model)) and choices.pop("meaning", True)
        if goal.rebuild and paths and all(map(os.path.exists, paths)):
            self._index_folder.set_damaged_config_aside()
        paths = list(map(self._as_indexed, paths))
        self._require_indexable(paths)
        if exclude or goal.rebuild:
            self._snapshots.close()
        with self._lock() if wait else self._index_folder.lock():
            reports = [self._add(paths, list(map(portable_pattern, exclude)), goal, choices)]
        prune_side_stores(self._index_folder, self._settings)
        if wants_model:
            from deskrank.index.enrich.embedding.model import download

            model = model or self._index_folder.config().model
            download(with_model(self._settings.meaning, model), self._progress)
            with self._lock():
                self._index_folder.save_config(self._config()._replace(meaning=True, model=model))
        self._run_sequels(reports.append, wait=bool(wants_model or choices.get("ocr")), compute=backlog)
        return _merged(reports[0], reports[-1])

    def forget(self, path: str) -> IndexReport:
        """Drops the folders at or below a path. A part of a folder becomes one of its excludes."""
        self._snapshots.close()
        with self._lock():
            old, path = self._config(), self._as_indexed(path)
            folders = {
                root: list(patterns) for root, patterns in old.folders.items() if not is_under(root, path)
            }
            around = [root for root in folders if is_under(path, root)]
            if not around and len(folders) == len(old.folders):
                raise NotFound(f"{path} is not indexed. The folders are: {', '.join(old.folders) or 'none'}")
            for root in around:
                inside = os.path.relpath(path, root).replace(os.sep, "/")
                folders[root].append(literal_pattern(inside))
            config = old._replace(folders=folders)
            self._index_folder.save_config(config)
            report = self._update(config, Goal(forgotten=path)).report
        prune_side_stores(self._index_folder, self._settings)
        self._run_sequels(compute=False)  # which counts what waits again
        return report

    def watch(self, stop: threading.Event) -> Iterator[IndexReport]:
        """Updates after each change. A fault of the backlog is a note in one report, and stops nothing."""
        causes, wake, noted = list[str](), threading.Event(), 0

        def failed(error: DeskrankError) -> None:
            if str(error) not in causes:
                causes.append(str(error))
                wake.set()

        with self._backlog(lambda _: None).in_background(failed) as start_backlog:
            for report in self._updates_on_change(stop, wake):
                prune_side_stores(self._index_folder, self._settings)
                news = causes[noted:]
                noted += len(news)
                start_backlog()
                yield replace(report, notes=(*report.notes, *news))
                self._precompute()

    def check(self, *, repair: bool) -> CheckReport:
        """Verifies every stored byte. A repair keeps all that is sound, and brings the index up to date."""
        index_folder, data = self._index_folder, self._index_folder.data
        if not (data / check.STORE).exists() and not any(data.glob("generation-*")):
            raise IndexMissing(f"there is no index in {index_folder.path} to check")
        with self._lock(), index_folder.writing():
            damaged = check.damaged_files(data)
            derived = [] if damaged else check.damaged_derived(data)
            sides = [side for side in side_stores(index_folder) if not side.is_sound()]
            found = [*index_folder.damaged_configs(), *damaged, *derived, *(side.path for side in sides)]
            report = CheckReport(damaged=tuple(map(str, found)))
            if not (repair and found):
                return report
            self._snapshots.close()
            index_folder.set_damaged_config_aside()
            for side in sides:
                side.repair()
            for folder in derived:
                shutil.rmtree(folder)
            if data / check.STORE in damaged:
                losses = self._salvage()
                report = replace(report, lost=losses.paths, kept=losses.copy)
            after = self._update(self._config(), Goal(republish=bool(damaged))).report
        prune_side_stores(index_folder, self._settings)
        self._run_sequels()
        return replace(report, repaired=True, reread=after.added + after.updated)

    def renew_vectors(self) -> None:
        """Keeps meaning on through an upgrade. If its model is gone, a search says so."""
        from deskrank.index.enrich.backlog import Backlog

        with suppress(DeskrankError):
            if self._index_folder.config().meaning:
                task = embedding(self._index_folder, self._settings, self._progress)
                Backlog(
                    self._index_folder, lambda: [task], self._settings.indexing.workers, self._progress
                ).run()

    def status(self, settings_file: Path) -> "Status":
        from deskrank.index import inspection
        from deskrank.index.enrich.backlog import pending
        from deskrank.index.enrich.embedding.model import describe

        config = self._index_folder.config()
        meaning = with_model(self._settings.meaning, config.model)
        with self._snapshots.snapshot() as snapshot:
            status = inspection.status(snapshot, self._index_folder, config, settings_file)
            is_much_foreign = inspection.is_much_foreign(snapshot, meaning)
        switches = {"meaning": config.meaning, "ocr": config.ocr}
        waiting = {name: pending(self._index_folder, name) for name, is_on in switches.items() if is_on}
        seconds = [each.seconds_left for each in waiting.values() if each.items]
        return replace(
            status,
            pending={name: each.items for name, each in waiting.items()},
            seconds_left=sum(filter(None, seconds)) if seconds and None not in seconds else None,
            model=describe(meaning),
            suggested_model=describe(with_model(meaning, "multilingual")) if is_much_foreign else "",
        )

    def why(self, path: str) -> "Verdict":
        from deskrank.index import inspection

        walk = walk_of(self._index_folder, self._settings, self._index_folder.config(), {})
        with self._snapshots.snapshot() as snapshot:
            return inspection.verdict(snapshot, walk, self._as_indexed(path))

    def _as_indexed(self, path: str) -> str:
        """Spells a typed path as the walk does: an indexed folder as it is stored, and the rest as listed."""
        path = as_listed(path)
        for root in sorted(self._index_folder.config().folders, key=len, reverse=True):
            if is_under(path, listed := as_listed(root)):
                return root + path[len(listed) :]
        return path

    def _add(
        self, paths: Sequence[str], patterns: list[str], goal: Goal, choices: dict[str, Any]
    ) -> IndexReport:
        """Adds the patterns to the excludes of the paths, or with no path, of every folder, and updates."""
        notes = self._salvage().notes() if goal.rebuild and self._is_store_damaged() else ()
        old = self._config()
        if not self._index_folder.config().engine and old.folders:
            notes += (_LOST_FOLDERS,)
        folders = dict(old.folders)
        for path in paths or old.folders:
            folders[path] = list(dict.fromkeys([*folders.get(path, ()), *patterns]))
        for root in set(excluded_roots(old.folders, paths or old.folders, patterns)).difference(paths):
            del folders[root]
            notes += (f"{root} was indexed by name, and is now excluded",)
        engine = old.engine if old.engine in ENGINES else default_engine()
        config = old._replace(folders=folders, engine=engine)._replace(**choices)
        self._index_folder.save_config(config)
        try:
            report = self._update(config, goal).report
        except IndexDamaged:  # in a way that no checksum shows
            if not goal.rebuild:
                raise
            notes += self._salvage().notes()
            report = self._update(config, goal).report
        return replace(report, notes=(*report.notes, *notes))

    def _updates_on_change(self, stop: threading.Event, wake: threading.Event) -> Iterator[IndexReport]:
        """Updates when files change, and when `wake` is set."""
        from deskrank.index.update.watcher import Watcher  # loads watchfiles

        self._require_indexable(())
        watcher = Watcher(lambda: self._index_folder.config().folders, str(self._index_folder.path), stop)
        rule_files = (MAPPING_SUFFIX, *self._settings.indexing.ignore_files)
        for paths in watcher.changes(wake):
            has_new_rules = any(path.endswith(rule_files) for path in paths)
            touched = () if has_new_rules else {path.removesuffix("-wal") for path in paths}
            try:
                with self._lock(stop):
                    report, folders = self._update(self._config(), Goal(touched=touched))
            except _WatchEnded:
                return
            if folders is not None:
                watcher.folders = folders
            yield replace(report, notes=report.notes + watcher.notes)

    def _require_available(self, choices: dict[str, Any]) -> None:
        if choices.get("ocr"):
            from deskrank.index.enrich.ocr.task import require_engine

            require_engine()
        if choices.get("model", "default") not in MODELS:
            raise BadRequest(f"unknown model {choices['model']!r}. Choose from: {', '.join(MODELS)}")
        engine = choices.get("engine")
        if engine is not None and engine not in ENGINES:
            raise BadRequest(f"unknown engine {engine!r}. Choose from: {', '.join(ENGINES)}")
        if engine == "tantivy" != default_engine():
            raise BadRequest("tantivy is not installed. Install it, or choose --engine whoosh")

    def _require_indexable(self, paths: Sequence[str]) -> None:
        index_folder = self._index_folder
        known = index_folder.config()
        if not paths and not known.engine and not (index_folder.data / check.STORE).exists():
            raise BadRequest("no folder is indexed yet. Name one: deskrank index FOLDER")
        for path in paths:
            if path not in known.folders and not os.path.exists(path):
                raise NotFound(f"{path} does not exist. Name a folder or file that does")
            is_inside = any(
                is_under(path, str(own)) for own in (index_folder.data, side_folder(index_folder))
            )
            if is_inside or path == str(index_folder.path):
                raise BadRequest(f"{path} is where the index itself is kept. Choose another --index")

    def _is_store_damaged(self) -> bool:
        data = self._index_folder.data
        with self._index_folder.writing():
            return (data / check.STORE).exists() and data / check.STORE in check.damaged_files(data)

    def _salvage(self) -> "Losses":
        from deskrank.index.update.repair import salvage  # loads the readers' side

        with self._index_folder.writing():
            return salvage(self._index_folder)

    def _config(self) -> IndexConfig:
        """Returns what the user chose, from the store if both copies are lost. The caller holds the lock."""
        config = self._index_folder.config()
        if config.engine or not (self._index_folder.data / check.STORE).exists():
            return config
        with writable_store(self._index_folder) as store:
            if check.needs_upgrade(store):
                upgrade(
                    store, self._index_folder.data, guarded(self._progress), self._settings.indexing.workers
                )
            current = store.get_meta("generation", {"engine": default_engine()})
            if folders := store.get_meta("folders", None):
                return IndexConfig(folders, current["engine"])
            mounts = sorted(store.get_meta("mounts", {}))  # each root that had files is among them
            files = [os.fsdecode(path) for (path,) in store.connection.execute("SELECT path FROM files")]
        roots = {next((mount for mount in mounts if is_under(path, mount)), path) for path in files}
        return IndexConfig({root: [] for root in sorted(roots)}, current["engine"])

    def _lock(self, stop: threading.Event | None = None) -> AbstractContextManager[None]:
        def on_wait() -> None:
            if stop and stop.is_set():
                raise _WatchEnded
            self._progress(Progress(stage="waiting", done=0, total=0))

        return self._index_folder.lock(on_wait)

    def _update(self, config: IndexConfig, goal: Goal) -> Outcome:
        # A watch or a UI may be older than the user's last exclude, so those settings are read again.
        with suppress(BadSettings):  # while the file is being edited, the last good ones hold
            self._settings = self._settings._replace(indexing=load_settings(self._settings.path).indexing)
        return update(self._index_folder, self._settings, config, goal, self._progress)

    def _run_sequels(
        self,
        on_reread: Callable[[IndexReport], None] = lambda _: None,
        *,
        wait: bool = False,
        compute: bool = True,
    ) -> None:
        config = self._index_folder.config()
        if config.meaning or config.ocr:
            self._backlog(on_reread).run(wait=wait, compute=compute)
        self._precompute()

    def _precompute(self) -> None:
        if self._index_folder.config().precompute:
            from deskrank.papers import rankers
            from deskrank.profiles import Profiles

            profile = Profiles(self._index_folder).get(self._settings.search.profile)
            with self._snapshots.snapshot() as snapshot:
                rankers.precompute(snapshot, profile, self._progress)

    def _backlog(self, on_reread: Callable[[IndexReport], None]) -> "Backlog":
        from deskrank.index.enrich.backlog import Backlog

        def reread(paths: list[str]) -> None:
            quiet = Maintenance(self._index_folder, self._settings, self._snapshots, None)
            with quiet._lock():
                on_reread(quiet._update(quiet._config(), Goal(reread=paths)).report)

        tasks = partial(enabled_tasks, self._index_folder, self._settings, reread, self._progress)
        return Backlog(self._index_folder, tasks, self._settings.indexing.workers, self._progress)


def _merged(first: IndexReport, last: IndexReport) -> IndexReport:
    """Returns the first report, with the scans that gave text afterwards counted as added."""
    added = max(_counted(last) - _counted(first), 0)
    return replace(first, added=first.added + added, skipped=last.skipped)


def _counted(report: IndexReport) -> int:
    return report.added + report.updated + report.unchanged
