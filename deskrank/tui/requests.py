"""Runs blocking calls in threads, so that no keystroke waits for one."""

import threading
from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar

from textual.dom import DOMNode

from deskrank import DeskrankError

T = TypeVar("T")


class _Request(NamedTuple):
    work: Callable[[], Any]
    done: Callable[[Any], object]
    failed: Callable[[BaseException], object]
    delay: float
    superseded: threading.Event


def message_of(error: BaseException) -> str:
    if isinstance(error, DeskrankError):
        return str(error)
    return f"This is a fault in deskrank. {type(error).__name__}: {error}"


class Requests:
    """A group runs one request at a time, and only its newest counts.

    An older one that has not started never does, and one that has is not delivered. Textual's exclusive
    workers promise neither.
    """

    def __init__(self, owner: DOMNode, failed: Callable[[BaseException], object]) -> None:
        self._owner, self._failed = owner, failed
        self._newest: dict[str, _Request] = {}
        self.running: set[str] = set()

    def submit(
        self,
        group: str,
        work: Callable[[], T],
        done: Callable[[T], object],
        failed: Callable[[BaseException], object] | None = None,
        *,
        delay: float = 0,
    ) -> None:
        """`work` runs in a thread, after `delay` seconds. Then `done` or `failed` runs in the UI's."""
        self.drop(group)
        self._newest[group] = _Request(work, done, failed or self._failed, delay, threading.Event())
        self._start(group)

    def after(self, group: str, delay: float, then: Callable[[], object]) -> None:
        """Calls a function at once, or after `delay` seconds unless a newer request has come by then."""
        if delay:
            self.submit(group, lambda: None, lambda _: then(), delay=delay)
        else:
            self.drop(group)
            then()

    def drop(self, *groups: str) -> None:
        for group in groups:
            if request := self._newest.pop(group, None):
                request.superseded.set()

    def call_soon(self, receiver: Callable[..., object], *arguments: object) -> None:
        """Has a function called in the owner's turn. Any thread may ask."""
        self._owner.call_later(receiver, *arguments)

    def _start(self, group: str) -> None:
        if group not in self.running and (request := self._newest.get(group)):
            self.running.add(group)
            self._owner.run_worker(
                lambda: self._run(group, request), group, group, thread=True, exit_on_error=False
            )

    def _run(self, group: str, request: _Request) -> None:
        try:
            receiver, outcome = (
                request.done,
                None if request.superseded.wait(request.delay) else request.work(),
            )
        except BaseException as error:  # a panic in compiled code is no Exception
            receiver, outcome = request.failed, error
        self.call_soon(self._finish, group, request, receiver, outcome)

    def _finish(
        self, group: str, request: _Request, receiver: Callable[[Any], object], outcome: object
    ) -> None:
        self.running.remove(group)
        if not request.superseded.is_set():
            del self._newest[group]
            if self._owner.app.is_running:
                receiver(outcome)
        self._start(group)
