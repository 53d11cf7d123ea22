"""Indexes folders, follows their changes and works off the backlog, in the background."""

import threading
from dataclasses import replace
from functools import partial
from typing import NamedTuple, Protocol

from deskrank import IndexReport, Library, ModelUnavailable, Progress
from deskrank.tui.requests import Requests


class UpdateCancelled(BaseException):
    """Unwinds a run. It is no Exception, so that nothing takes it for a fault of the index."""


class Job(NamedTuple):
    """What the user asks of an update. The empty job only catches up."""

    folders: tuple[str, ...] = ()
    rebuild: bool = False
    meaning: bool = False  # is turned on after the words are searchable
    model: str | None = None
    ocr: bool | None = None


class Listener(Protocol):
    """Hears of an update's progress, in the UI's own thread."""

    def progressed(self, progress: Progress | None) -> None:
        """Takes note of an update's progress, which is None once the words are done."""

    def updated(self, report: IndexReport, job: Job) -> None: ...

    def failed(self, error: BaseException, job: Job) -> None: ...


class BackgroundIndexer:
    def __init__(self, library: Library, requests: Requests, listener: Listener) -> None:
        self._library, self._requests, self._listener = library, requests, listener
        self._stop = threading.Event()

    def start(self, job: Job) -> None:
        """Takes over from any earlier run, which keeps what it has read."""
        self.stop()
        self._stop = threading.Event()
        work = partial(self._index_and_watch, job, self._stop)
        self._requests.submit("index", work, lambda _: None, lambda error: self._listener.failed(error, job))

    def stop(self) -> None:
        self._requests.drop("index")
        self._stop.set()

    def _index_and_watch(self, job: Job, stop: threading.Event) -> None:
        """Catches up before it watches, because only `index` makes the first files searchable early."""
        tell, listener = self._requests.call_soon, self._listener

        def progress(progress: Progress) -> None:
            if stop.is_set():
                raise UpdateCancelled
            tell(listener.progressed, progress)

        try:
            report = self._library.index(
                *job.folders,
                rebuild=job.rebuild,
                ocr=job.ocr,
                early=job != Job(),
                backlog=False,
                progress=progress,
            )
            if job.meaning:
                try:
                    self._library.index(meaning=True, model=job.model, backlog=False, progress=progress)
                except ModelUnavailable as error:
                    report = replace(report, notes=(*report.notes, str(error)))
        finally:
            tell(listener.progressed, None)
        tell(listener.updated, report, job)
        for report in self._library.watch(stop, progress=partial(tell, listener.progressed)):
            tell(listener.progressed, None)
            tell(listener.updated, report, Job())
