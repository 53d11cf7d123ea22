"""An update and all that follows the words: keyword lists, the text of scans, and vectors."""

import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from deskrank.errors import DeskrankError
from deskrank.index.scan_text import OCR_STORE
from deskrank.index.snapshot_manager import SnapshotManager
from deskrank.index.storage.side_store import SideStore, side_stores
from deskrank.index.storage.store import Store
from deskrank.index.update.indexer import Indexer
from deskrank.index.update.run import walk_of
from deskrank.index_folder import IndexFolder
from deskrank.reports import CheckReport, IndexReport, Progress
from deskrank.settings import Settings

if TYPE_CHECKING:
    from deskrank.index.enrich.backlog import Backlog, Task
    from deskrank.results import Status, Verdict


class Maintenance:
    """Each later step is imported only once it is turned on, since each loads NumPy or a model."""

    def __init__(
        self,
        index_folder: IndexFolder,
        settings: Settings,
        snapshots: SnapshotManager,
        progress: Callable[[Progress], None] | None = None,
        *,
        wait: bool = False,
    ) -> None:
        self._index_folder, self._settings, self._snapshots = index_folder, settings, snapshots
        self._progress = progress or (lambda _: None)
        self._indexer = Indexer(index_folder, settings, progress, wait=wait)

    def index(
        self,
        paths: Sequence[str],
        exclude: Sequence[str],
        engine: str | None,
        *,
        rebuild: bool,
        early: bool,
        backlog: bool,
        meaning: bool | None,
        ocr: bool | None,
        precompute: bool | None,
    ) -> IndexReport:
        """Without `backlog`, scans and vectors are left to a later run."""
        if ocr:
            from deskrank.index.enrich.ocr.task import require_engine

            require_engine()
        # Meaning is turned on only once its model is here, and the words do not wait for that.
        switches = {"meaning": None if meaning else meaning, "ocr": ocr, "precompute": precompute}
        reports = [self._indexer.index(paths, exclude, engine, rebuild=rebuild, early=early, **switches)]
        self._prune_side_stores()
        if meaning:
            from deskrank.index.enrich.embedding.model import download

            download(self._settings.meaning, self._progress)
            self._indexer.remember(meaning=True)
        self._run_backlog(reports.append, wait=bool(meaning or ocr), compute=backlog)
        self._precompute()
        return _merged(reports[0], reports[-1])

    def forget(self, path: str) -> IndexReport:
        report = self._indexer.forget(path)
        self._prune_side_stores()
        self._run_backlog(lambda _: None, wait=False, compute=False)  # which counts what waits again
        self._precompute()
        return report

    def watch(self, stop: threading.Event) -> Iterator[IndexReport]:
        """A fault of the backlog, such as a missing model, is a note in one report, and stops nothing."""
        causes, wake, noted = list[str](), threading.Event(), 0

        def failed(error: DeskrankError) -> None:
            if str(error) not in causes:
                causes.append(str(error))
                wake.set()

        with self._backlog(lambda _: None).in_background(failed) as start_backlog:
            for report in self._indexer.watch(stop, wake):
                self._prune_side_stores()
                news = causes[noted:]
                noted += len(news)
                start_backlog()
                yield replace(report, notes=(*report.notes, *news))
                self._precompute()

    def check(self, *, repair: bool) -> CheckReport:
        report = self._indexer.check(repair=repair)
        if report.repaired:
            self._prune_side_stores()
            self._run_backlog(lambda _: None, wait=False, compute=True)
            self._precompute()
        return report

    def status(self, settings_file: Path) -> "Status":
        from deskrank.index import inspection
        from deskrank.index.enrich.backlog import pending
        from deskrank.index.enrich.embedding.model import describe

        config = self._index_folder.config()
        with self._snapshots.snapshot() as snapshot:
            status = inspection.status(snapshot, self._index_folder, config, settings_file)
        switches = {"meaning": config.meaning, "ocr": config.ocr}
        waiting = {name: pending(self._index_folder, name) for name, is_on in switches.items() if is_on}
        seconds = [each.seconds_left for each in waiting.values() if each.items]
        return replace(
            status,
            pending={name: each.items for name, each in waiting.items()},
            seconds_left=sum(filter(None, seconds)) if seconds and None not in seconds else None,
            model=describe(self._settings.meaning),
        )

    def why(self, path: str) -> "Verdict":
        from deskrank.index import inspection

        walk = walk_of(self._index_folder, self._settings, self._index_folder.config(), {})
        with self._snapshots.snapshot() as snapshot:
            return inspection.verdict(snapshot, walk, path)

    def _prune_side_stores(self) -> None:
        """Drops the results that nothing needs. The backlog does so later, and only if a task is on."""
        config = self._index_folder.config()
        for side in side_stores(self._index_folder):
            is_ocr, is_due = side.path.stem == OCR_STORE, side.is_erasure_due()
            with closing(Store(self._index_folder.data)) as store:
                generation = (store.generation_name() or "").encode()
            is_on = config.ocr if is_ocr else config.meaning
            if is_due or not (is_on or side.get_meta("pruned") == generation):
                (self._prune_scans if is_ocr else self._prune_vectors)(side)
                side.set_meta("pruned", generation)
            if is_due:
                side.finish_erasure()

    def _prune_scans(self, side: SideStore) -> None:
        from deskrank.index.enrich.ocr.task import Recognition

        Recognition(self._index_folder, self._settings, lambda _: None).prune(side)

    def _prune_vectors(self, side: SideStore) -> None:
        from deskrank.index.enrich.embedding.task import Embedding

        Embedding(self._index_folder, self._settings.meaning).prune(side)

    def _precompute(self) -> None:
        if self._index_folder.config().precompute:
            from deskrank.papers import rankers
            from deskrank.profiles import Profiles

            profile = Profiles(self._index_folder).get(self._settings.search.profile)
            with self._snapshots.snapshot() as snapshot:
                rankers.precompute(snapshot, profile, self._progress)

    def _run_backlog(self, on_reread: Callable[[IndexReport], None], *, wait: bool, compute: bool) -> None:
        config = self._index_folder.config()
        if config.meaning or config.ocr:
            self._backlog(on_reread).run(wait=wait, compute=compute)

    def _backlog(self, on_reread: Callable[[IndexReport], None]) -> "Backlog":
        from deskrank.index.enrich.backlog import Backlog

        def reread(paths: list[str]) -> None:
            on_reread(Indexer(self._index_folder, self._settings, None, wait=True).reread(paths))

        def tasks() -> list["Task"]:
            config = self._index_folder.config()
            chosen: list[Task] = []
            if config.ocr:
                from deskrank.index.enrich.ocr.task import Recognition

                chosen.append(Recognition(self._index_folder, self._settings, reread))
            if config.meaning:
                from deskrank.index.enrich.embedding.task import Embedding

                chosen.append(Embedding(self._index_folder, self._settings.meaning))
            return chosen

        return Backlog(self._index_folder, tasks, self._settings.indexing.workers, self._progress)


def _merged(first: IndexReport, last: IndexReport) -> IndexReport:
    """The report of an update as if its scans had been read at once: those that now give text are added."""
    added = max(_counted(last) - _counted(first), 0)
    return replace(first, added=first.added + added, skipped=last.skipped)


def _counted(report: IndexReport) -> int:
    return report.added + report.updated + report.unchanged
