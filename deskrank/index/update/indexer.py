"""Keeps the list of folders, and the index in step with it."""

import os
import shutil
import threading
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from crawler.ignore import literal_pattern
from crawler.platform import portable_pattern
from crawler.walk import MAPPING_SUFFIX, is_under
from deskrank.errors import BadRequest, BadSettings, IndexDamaged, IndexLocked, IndexMissing, NotFound
from deskrank.index import check
from deskrank.index.engines.protocol import ENGINES, default_engine
from deskrank.index.storage.side_store import side_folder, side_stores
from deskrank.index.update.exclusions import excluded_roots
from deskrank.index.update.run import Update
from deskrank.index.update.upgrade import needs_upgrade, upgrade
from deskrank.index.update.writing import guarded, writable_store
from deskrank.index_folder import IndexConfig, IndexFolder
from deskrank.reports import CheckReport, IndexReport, Progress
from deskrank.settings import Settings, load_settings

if TYPE_CHECKING:
    from deskrank.index.update.repair import Losses


_LOST_FOLDERS = (
    "the list of folders was lost, and is made again from the index. "
    "Look it over in folders.json, and turn --meaning or --ocr on again if you used them"
)


class _Stopped(Exception):
    """Ends a watcher's wait for the lock."""


class Indexer:
    def __init__(
        self,
        index_folder: IndexFolder,
        settings: Settings,
        progress: Callable[[Progress], None] | None,
        *,
        wait: bool = False,
    ) -> None:
        """With `wait`, it waits for any other update. Without, only for one that would wait for it."""
        self._index_folder, self._settings, self._wait = index_folder, settings, wait
        self._progress = progress or (lambda _: None)

    def index(
        self,
        paths: Sequence[str],
        exclude: Sequence[str],
        engine: str | None,
        *,
        rebuild: bool,
        early: bool,
        **switches: bool | None,
    ) -> IndexReport:
        """Patterns in `exclude` are added to those of the paths, or with no path, of every folder.

        `engine` and the `switches` of `IndexConfig` are remembered, and None keeps what was.
        """
        if engine is not None and engine not in ENGINES:
            raise BadRequest(f"unknown engine {engine!r}. Choose from: {', '.join(ENGINES)}")
        if engine == "tantivy" != default_engine():
            raise BadRequest("tantivy is not installed. Install it, or choose --engine whoosh")
        if rebuild and paths and all(map(os.path.exists, paths)):
            self._index_folder.set_damaged_config_aside()
        self._require_indexable(paths)
        with self._lock():
            notes = self._salvage().notes() if rebuild and self._is_store_damaged() else ()
            old = self._config()
            if not self._index_folder.config().engine and old.folders:
                notes += (_LOST_FOLDERS,)
            folders, patterns = dict(old.folders), list(map(portable_pattern, exclude))
            for path in paths or old.folders:
                folders[path] = list(dict.fromkeys([*folders.get(path, ()), *patterns]))
            for root in set(excluded_roots(old.folders, paths or old.folders, patterns)).difference(paths):
                del folders[root]
                notes += (f"{root} was indexed by name, and is now excluded",)
            engine = engine or (old.engine if old.engine in ENGINES else default_engine())
            config = _switched(old._replace(folders=folders, engine=engine), switches)
            self._index_folder.save_config(config)
            try:
                report = self._update(config).run(rebuild=rebuild, early=early)
            except IndexDamaged:  # in a way that no checksum shows
                if not rebuild:
                    raise
                notes += self._salvage().notes()
                report = self._update(config).run(rebuild=True, early=early)
            return replace(report, notes=(*report.notes, *notes))

    def remember(self, **switches: bool | None) -> None:
        with self._lock():
            self._index_folder.save_config(_switched(self._config(), switches))

    def forget(self, path: str) -> IndexReport:
        """Drop the folders at or below a path. A part of a folder becomes one of its excludes."""
        with self._lock():
            old = self._config()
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
            return self._update(config).run(forgotten=path)

    def reread(self, paths: Collection[str]) -> IndexReport:
        """Read these files again, though they have not changed."""
        with self._lock():
            return self._update(self._config()).run(only=paths, reread=paths)

    def watch(self, stop: threading.Event, wake: threading.Event) -> Iterator[IndexReport]:
        """Setting `wake` brings an update and its report, though no file has changed."""
        from deskrank.index.update.watcher import Watcher  # loads watchfiles

        self._require_indexable(())
        watcher = Watcher(lambda: self._index_folder.config().folders, str(self._index_folder.path), stop)
        rule_files = (MAPPING_SUFFIX, *self._settings.indexing.ignore_files)
        for paths in watcher.changes(wake):
            has_new_rules = any(path.endswith(rule_files) for path in paths)
            try:
                with self._lock(stop):
                    update = self._update(self._config())
                    only = () if has_new_rules else {path.removesuffix("-wal") for path in paths}
                    report = update.run(only=only, hurry=bool(only))
            except _Stopped:
                return
            watcher.is_behind = update.is_provisional
            if update.folders is not None:
                watcher.folders = update.folders
            yield replace(report, notes=report.notes + watcher.notes)

    def check(self, *, repair: bool) -> CheckReport:
        """Verify every stored byte. A repair keeps all that is sound, and brings the index up to date."""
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
            index_folder.set_damaged_config_aside()
            for side in sides:
                side.repair()
            for folder in derived:
                shutil.rmtree(folder)
            if data / check.STORE in damaged:
                losses = self._salvage()
                report = replace(report, lost=losses.paths, kept=losses.copy)
            update = self._update(self._config()).run(republish=bool(damaged))
            return replace(report, repaired=True, reread=update.added + update.updated)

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
        """Under the lock. If the list of folders and its spare copy are both lost, the store tells."""
        config = self._index_folder.config()
        if config.engine or not (self._index_folder.data / check.STORE).exists():
            return config
        with writable_store(self._index_folder) as store:
            if needs_upgrade(store):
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

    @contextmanager
    def _lock(self, stop: threading.Event | None = None) -> Iterator[None]:
        """A watcher gives its `stop`, and always waits."""
        waits = self._wait or stop is not None
        with ExitStack() as held:
            while True:
                try:
                    held.enter_context(self._index_folder.lock(in_turn=waits))
                    break
                except IndexLocked:  # which has waited a little already
                    if not waits and not self._index_folder.is_locked_in_turn():
                        raise
                if stop and stop.is_set():
                    raise _Stopped
                self._progress(Progress(stage="waiting", done=0, total=0))
            yield

    def _update(self, config: IndexConfig) -> Update:
        """A watch or a UI may be older than the user's last exclude, so those settings are read again."""
        with suppress(BadSettings):  # while the file is being edited, the last good ones hold
            self._settings = self._settings._replace(indexing=load_settings(self._settings.path).indexing)
        return Update(self._index_folder, self._settings, config, self._progress)


def _switched(config: IndexConfig, switches: dict[str, bool | None]) -> IndexConfig:
    chosen: dict[str, Any] = {name: is_on for name, is_on in switches.items() if is_on is not None}
    return config._replace(**chosen)
