"""Tells when files may have changed."""

import os
import threading
import time
from collections.abc import Callable, Collection, Iterator

import watchfiles

from crawler.walk import is_under

_QUIET_MILLISECONDS, _LONGEST_WAIT_MILLISECONDS = 50, 1000
_SWEEP_SECONDS = 600  # notifications can be lost, so everything is compared now and then
_POLL_SECONDS = 15


def changes(roots: Callable[[], Collection[str]], private: str, stop: threading.Event) -> Iterator[set[str]]:
    """Sets of paths. An empty one means that anything may have changed, and is the first that comes.

    It comes only once watching has begun, so that no change falls between the two.
    """
    while not stop.is_set():
        present = _present(roots())
        try:
            yield from _notified(present, lambda: _present(roots()), private, stop)
        except (OSError, watchfiles._rust_notify.WatchfilesRustInternalError):  # too many folders, or none
            yield set()
            stop.wait(_POLL_SECONDS)


def _present(roots: Collection[str]) -> dict[str, int]:
    present = {}
    for root in roots:
        try:
            present[root] = os.stat(root).st_ino
        except OSError:
            continue
    return present


def _notified(
    present: dict[str, int], now_present: Callable[[], dict[str, int]], private: str, stop: threading.Event
) -> Iterator[set[str]]:
    """Ends when a root comes, goes or is replaced."""
    swept = -float("inf")
    for batch in watchfiles.watch(
        *present,
        watch_filter=lambda _, path: not is_under(path, private),
        debounce=_LONGEST_WAIT_MILLISECONDS,
        step=_QUIET_MILLISECONDS,
        rust_timeout=_QUIET_MILLISECONDS * 6,
        yield_on_timeout=True,
        stop_event=stop,
        ignore_permission_denied=True,
    ):
        if now_present() != present:
            return
        if time.monotonic() - swept > _SWEEP_SECONDS:
            swept = time.monotonic()
            yield set()
        elif batch:
            yield {path for _, path in batch}
