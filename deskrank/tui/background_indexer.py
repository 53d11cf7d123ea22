"""Indexes folders and follows their changes, in the background."""

import threading
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial

from textual.message import Message
from textual.message_pump import MessagePump

from deskrank import IndexLocked, IndexReport, Library, Progress
from deskrank.tui.requests import Requests


class _Stopped(BaseException):
    """Unwinds a run. It is no Exception, so that nothing takes it for a fault of the index."""


class BackgroundIndexer:
    @dataclass
    class Progressed(Message):
        progress: Progress | None  # None once the run is over

    class Changed(Message):
        """There is something new to search."""

    @dataclass
    class Finished(Message):
        """A run that the user asked for is over."""

        report: IndexReport

    @dataclass
    class Failed(Message):
        error: BaseException
        was_asked_for: bool

    def __init__(self, library: Library, requests: Requests, listener: MessagePump) -> None:
        self._library, self._requests, self._post = library, requests, listener.post_message
        self._stop = threading.Event()

    def start(self, *folders: str, rebuild: bool = False) -> None:
        """Take over from any earlier run, which keeps what it has read."""
        self.stop()
        self._stop = threading.Event()
        self._requests.submit(
            "index",
            partial(self._index_and_watch, folders, rebuild, self._stop),
            lambda _: None,
            lambda error: self._post(self.Failed(error, bool(folders or rebuild))),
        )

    def stop(self) -> None:
        self._requests.drop("index")
        self._stop.set()

    def _index_and_watch(self, folders: Sequence[str], rebuild: bool, stop: threading.Event) -> None:
        """Catches up before it watches, because only `index` shows its progress and can be stopped."""
        progress = partial(self._progress, stop)
        try:
            if folders or rebuild:
                report = self._library.index(*folders, rebuild=rebuild, early=True, progress=progress)
                self._post(self.Finished(report))
            else:
                with suppress(IndexLocked):  # another process is doing it
                    self._library.index(progress=progress)
        finally:
            self._post(self.Progressed(None))
        for report in self._library.watch(stop):
            if report.added or report.updated or report.removed:
                self._post(self.Changed())

    def _progress(self, stop: threading.Event, progress: Progress) -> None:
        if stop.is_set():
            raise _Stopped
        self._post(self.Changed() if progress.stage == "searchable" else self.Progressed(progress))
