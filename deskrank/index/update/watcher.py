"""Tells when files may have changed: by the system's notifications, and by scanning where those fail."""

import os
import threading
import time
from collections.abc import Callable, Collection, Iterator

import watchfiles
from watchfiles._rust_notify import WatchfilesRustInternalError

from crawler.walk import is_under
from deskrank import platform

_QUIET_MILLISECONDS, _MAX_WAIT_MILLISECONDS, _TICK_MILLISECONDS = 50, 1000, 300
_SWEEP_SECONDS = 600  # notifications can be lost, so everything is compared now and then
_ASLEEP_SECONDS = 30  # a longer gap between two ticks means that the machine has slept
_MAX_TRUSTED_BURST = 500  # paths. In a larger one, the system's queue may have overflowed.
_MIN_SCAN_PAUSE, _MAX_SCAN_PAUSE = 2, 300  # seconds
_PAUSE_PER_SCAN = 20  # how much longer than the last scan the pause after it lasts


class Watcher:
    def __init__(self, roots: Callable[[], Collection[str]], private: str, stop: threading.Event) -> None:
        self._roots, self._private, self._stop = roots, private, stop
        # Those that the last walk listed. What is excluded or unreadable takes no watch, and spoils none.
        self.folders: Collection[str] = ()
        self.notes: tuple[str, ...] = ()

    def changes(self, wake: threading.Event) -> Iterator[set[str]]:
        """Gives sets of paths. An empty one, like the first, means that anything may have changed.

        One comes each time that watching has begun anew, so that no change falls between the two.
        Another comes when `wake` is set.
        """
        while not self._stop.is_set():
            try:
                yield from self._notified(wake)
            except (FileNotFoundError, PermissionError):  # a folder has gone or closed since the last walk
                yield from self._scanned(0)
            except (OSError, UnicodeEncodeError, WatchfilesRustInternalError) as error:
                self.notes = (_failure_note(error),)
                yield from self._scanned(_SWEEP_SECONDS)

    def _notified(self, wake: threading.Event) -> Iterator[set[str]]:
        """Ends when the watches no longer fit the folders."""
        present, folders, is_recursive = self._present_roots(), self.folders, platform.watches_whole_trees()
        watched = set(present) if is_recursive else {*present, *folders}
        swept = ticked = -float("inf")
        is_silent, pause = any(map(platform.is_on_host_drive, present)), float(_SWEEP_SECONDS)
        for batch in watchfiles.watch(
            *watched,
            watch_filter=self._matters,
            debounce=_MAX_WAIT_MILLISECONDS,
            step=_QUIET_MILLISECONDS,
            rust_timeout=_TICK_MILLISECONDS,
            yield_on_timeout=True,
            stop_event=self._stop,
            recursive=is_recursive,
            force_polling=False,  # under WSL, its default is to look at every file three times a second
            ignore_permission_denied=False,  # or else it hides every failure, the limit of watches too
        ):
            self.notes = ()
            is_replaced = any(how == watchfiles.Change.added and path in watched for how, path in batch)
            if is_replaced or self._present_roots() != present:
                return
            now = time.time()  # the monotonic clock stands still in a sleep
            if wake.is_set() or now - swept > pause or abs(now - ticked) > _ASLEEP_SECONDS:
                wake.clear()
                yield set()
                swept = time.time()
                pause = _pause_after(swept - now) if is_silent else pause
            elif batch:
                yield set() if len(batch) > _MAX_TRUSTED_BURST else {path for _, path in batch}
            ticked = now
            if self.folders is not folders:
                folders = self.folders
                if not is_recursive and not watched.issuperset(folders):
                    return

    def _matters(self, how: watchfiles.Change, path: str) -> bool:
        # Windows also reports the folder of each file that comes or goes, which would call for a whole walk.
        is_echo = platform.IS_WINDOWS and how == watchfiles.Change.modified and os.path.isdir(path)
        return not is_echo and not is_under(path, self._private)

    def _scanned(self, seconds: float) -> Iterator[set[str]]:
        """Scans once, and then goes on for this long."""
        end = time.monotonic() + seconds
        while True:
            start = time.monotonic()
            yield set()
            pause = _pause_after(time.monotonic() - start)
            if self._stop.wait(pause if seconds else _MIN_SCAN_PAUSE) or time.monotonic() > end:
                return

    def _present_roots(self) -> dict[str, int]:
        """Returns the inode of each root that can be read."""
        present = {}
        for root in self._roots():
            try:
                if os.access(root, os.R_OK):
                    present[root] = os.stat(root).st_ino
            except OSError:
                continue
        return present


def _pause_after(scan_seconds: float) -> float:
    return min(max(_PAUSE_PER_SCAN * scan_seconds, _MIN_SCAN_PAUSE), _MAX_SCAN_PAUSE)


def _failure_note(error: Exception) -> str:
    cause = str(error).partition(" about [")[0].rstrip(".")
    if isinstance(error, UnicodeEncodeError):
        cause = f"the name of {error.object} is not UTF-8"
    cure = ". To cure it, raise fs.inotify.max_user_watches with sysctl" if "watch limit" in cause else ""
    return f"the folders cannot be watched ({cause}), so they are scanned instead, which is slower{cure}"
