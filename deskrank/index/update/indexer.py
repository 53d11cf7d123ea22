"""Keeps the list of folders, and the index in step with it."""

import os
import re
import threading
from collections.abc import Callable, Collection, Iterator, Sequence

from crawler.walk import MAPPING_SUFFIX, is_under
from deskrank.errors import BadRequest, IndexLocked, NotFound
from deskrank.index.engines.protocol import ENGINES, default_engine
from deskrank.index.update.run import Update
from deskrank.index_folder import Choices, Home
from deskrank.reports import IndexReport, Progress
from deskrank.settings import Settings


class Keeper:
    def __init__(self, home: Home, settings: Settings, progress: Callable[[Progress], None] | None) -> None:
        self._home, self._settings = home, settings
        self._progress = progress or (lambda _: None)

    def index(
        self, paths: Sequence[str], exclude: Sequence[str], engine: str | None, *, rebuild: bool, early: bool
    ) -> IndexReport:
        """Patterns in `exclude` are added to those of the paths, or with no path, of every folder."""
        if engine is not None and engine not in ENGINES:
            raise BadRequest(f"unknown engine {engine!r}. Choose from: {', '.join(ENGINES)}")
        if engine == "tantivy" != default_engine():
            raise BadRequest("tantivy is not installed. Install it, or choose --engine whoosh")
        if rebuild and paths and all(map(os.path.exists, paths)):
            self._home.set_damaged_choices_aside()
        known = (self._home.choices() if paths else self._made_choices()).folders
        for path in paths:
            if path not in known and not os.path.exists(path):
                raise NotFound(f"{path} does not exist. Name a folder or file that does")
            if is_under(path, str(self._home.data)) or path == str(self._home.path):
                raise BadRequest(f"{path} is where the index itself is kept. Choose another --index")
        with self._home.lock():
            old = self._home.choices()
            folders = dict(old.folders)
            for path in paths or old.folders:
                folders[path] = list(dict.fromkeys([*folders.get(path, ()), *exclude]))
            choices = Choices(folders, engine or (old.engine if old.engine in ENGINES else default_engine()))
            if choices != old:
                self._home.save_choices(choices)
            return self._update(choices).run(rebuild=rebuild, early=early)

    def forget(self, path: str) -> IndexReport:
        """Drop the folders at or below a path. A part of a folder becomes one of its excludes."""
        with self._home.lock():
            old = self._home.choices()
            folders = {
                root: list(patterns) for root, patterns in old.folders.items() if not is_under(root, path)
            }
            around = [root for root in folders if is_under(path, root)]
            if not around and len(folders) == len(old.folders):
                raise NotFound(f"{path} is not indexed. The folders are: {', '.join(old.folders) or 'none'}")
            for root in around:
                inside = os.path.relpath(path, root).replace(os.sep, "/")
                folders[root].append("/" + re.sub(r"[*?[\\]|\s$", r"\\\g<0>", inside))
            choices = Choices(folders, old.engine)
            self._home.save_choices(choices)
            return self._update(choices).run(forgotten=path)

    def watch(self, stop: threading.Event) -> Iterator[IndexReport]:
        from deskrank.index.update.watcher import changes

        rule_files = (MAPPING_SUFFIX, *self._settings.indexing.ignore_files)
        for paths in changes(lambda: self._made_choices().folders, str(self._home.path), stop):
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
        with self._home.lock():
            return self._update(self._home.choices()).run(only={path.removesuffix("-wal") for path in paths})

    def _made_choices(self) -> Choices:
        choices = self._home.choices()
        if not choices.engine:
            raise BadRequest("no folder is indexed yet. Name one: deskrank index FOLDER")
        return choices

    def _update(self, choices: Choices) -> Update:
        return Update(self._home, self._settings, choices, self._progress)
