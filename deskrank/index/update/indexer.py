"""Keeps the list of folders, and the index in step with it."""

import os
import re
import threading
from collections.abc import Callable, Collection, Iterator, Sequence

from crawler.walk import MAPPING_SUFFIX, is_under
from deskrank.errors import BadRequest, IndexLocked, NotFound
from deskrank.index.engines.protocol import ENGINES, default_engine
from deskrank.index.update.run import Update
from deskrank.index_folder import IndexConfig, IndexFolder
from deskrank.reports import IndexReport, Progress
from deskrank.settings import Settings


class Indexer:
    def __init__(
        self, index_folder: IndexFolder, settings: Settings, progress: Callable[[Progress], None] | None
    ) -> None:
        self._index_folder, self._settings = index_folder, settings
        self._progress = progress or (lambda _: None)

    def index(
        self,
        paths: Sequence[str],
        exclude: Sequence[str],
        engine: str | None,
        *,
        rebuild: bool,
        early: bool,
        meaning: bool | None = None,
        ocr: bool | None = None,
        precompute: bool | None = None,
    ) -> IndexReport:
        """Patterns in `exclude` are added to those of the paths, or with no path, of every folder.

        `engine`, `meaning`, `ocr` and `precompute` are remembered, and None keeps what was.
        """
        if engine is not None and engine not in ENGINES:
            raise BadRequest(f"unknown engine {engine!r}. Choose from: {', '.join(ENGINES)}")
        if engine == "tantivy" != default_engine():
            raise BadRequest("tantivy is not installed. Install it, or choose --engine whoosh")
        if rebuild and paths and all(map(os.path.exists, paths)):
            self._index_folder.set_damaged_config_aside()
        known = (self._index_folder.config() if paths else self._existing_config()).folders
        for path in paths:
            if path not in known and not os.path.exists(path):
                raise NotFound(f"{path} does not exist. Name a folder or file that does")
            if is_under(path, str(self._index_folder.data)) or path == str(self._index_folder.path):
                raise BadRequest(f"{path} is where the index itself is kept. Choose another --index")
        with self._index_folder.lock():
            old = self._index_folder.config()
            folders = dict(old.folders)
            for path in paths or old.folders:
                folders[path] = list(dict.fromkeys([*folders.get(path, ()), *exclude]))
            config = IndexConfig(
                folders,
                engine or (old.engine if old.engine in ENGINES else default_engine()),
                old.meaning if meaning is None else meaning,
                old.ocr if ocr is None else ocr,
                old.precompute if precompute is None else precompute,
            )
            if config != old:
                self._index_folder.save_config(config)
            return self._update(config).run(rebuild=rebuild, early=early)

    def forget(self, path: str) -> IndexReport:
        """Drop the folders at or below a path. A part of a folder becomes one of its excludes."""
        with self._index_folder.lock():
            old = self._index_folder.config()
            folders = {
                root: list(patterns) for root, patterns in old.folders.items() if not is_under(root, path)
            }
            around = [root for root in folders if is_under(path, root)]
            if not around and len(folders) == len(old.folders):
                raise NotFound(f"{path} is not indexed. The folders are: {', '.join(old.folders) or 'none'}")
            for root in around:
                inside = os.path.relpath(path, root).replace(os.sep, "/")
                folders[root].append("/" + re.sub(r"[*?[\\]|\s$", r"\\\g<0>", inside))
            config = old._replace(folders=folders)
            self._index_folder.save_config(config)
            return self._update(config).run(forgotten=path)

    def watch(self, stop: threading.Event) -> Iterator[IndexReport]:
        from deskrank.index.update.watcher import changes

        rule_files = (MAPPING_SUFFIX, *self._settings.indexing.ignore_files)
        for paths in changes(lambda: self._existing_config().folders, str(self._index_folder.path), stop):
            if any(path.endswith(rule_files) for path in paths):
                paths = set()
            while not stop.is_set():
                try:
                    report = self._update_only(paths)
                except IndexLocked:  # the lock has waited already
                    continue
                yield report
                break

    def _update_only(self, paths: Collection[str]) -> IndexReport:
        with self._index_folder.lock():
            return self._update(self._index_folder.config()).run(
                only={path.removesuffix("-wal") for path in paths}
            )

    def _existing_config(self) -> IndexConfig:
        config = self._index_folder.config()
        if not config.engine:
            raise BadRequest("no folder is indexed yet. Name one: deskrank index FOLDER")
        return config

    def _update(self, config: IndexConfig) -> Update:
        return Update(self._index_folder, self._settings, config, self._progress)
