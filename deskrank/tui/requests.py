"""Runs blocking calls in threads, so that no keystroke waits for one."""

from collections import Counter
from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar

from textual.dom import DOMNode

from deskrank import DeskrankError

T = TypeVar("T")


class _Request(NamedTuple):
    number: int
    work: Callable[[], Any]
    done: Callable[[Any], object]
    failed: Callable[[BaseException], object]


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
        self._newest: Counter[str] = Counter()
        self._waiting: dict[str, _Request] = {}
        self.running: set[str] = set()

    def submit(
        self,
        group: str,
        work: Callable[[], T],
        done: Callable[[T], object],
        failed: Callable[[BaseException], object] | None = None,
    ) -> None:
        """`work` runs in a thread. `done` or `failed` then runs in the owner's turn."""
        self._newest[group] += 1
        self._waiting[group] = _Request(self._newest[group], work, done, failed or self._failed)
        self._start(group)

    def drop(self, *groups: str) -> None:
        for group in groups:
            self._newest[group] += 1
            self._waiting.pop(group, None)

    def _start(self, group: str) -> None:
        if group not in self.running and (request := self._waiting.pop(group, None)):
            self.running.add(group)
            name = f"{group} {request.number}"
            self._owner.run_worker(
                lambda: self._run(group, request), name, group, thread=True, exit_on_error=False
            )

    def _run(self, group: str, request: _Request) -> None:
        try:
            receiver, outcome = request.done, request.work()
        except BaseException as error:  # a panic in compiled code is no Exception
            receiver, outcome = request.failed, error
        self._owner.call_later(self._finish, group, request.number, receiver, outcome)

    def _finish(self, group: str, number: int, receiver: Callable[[Any], object], outcome: object) -> None:
        self.running.remove(group)
        if number == self._newest[group] and self._owner.app.is_running:
            receiver(outcome)
        self._start(group)
