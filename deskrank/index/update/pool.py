"""Child processes that can hang or crash without taking the run with them.

`multiprocessing` would fork a threaded process or import the caller's script again, and its pools cannot
kill one stuck task.
"""

import pickle
import queue
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from typing import Any, Generic, NamedTuple, TypeVar

from deskrank.index.update.worker import send

Job = TypeVar("Job")
Reply = TypeVar("Reply")

_START = "import sys; sys.path[:] = sys.argv[1:]; from deskrank.index.update.worker import serve; serve()"
# Then a fresh process takes over. Compiled parsers leak: cmarkgfm never frees a document that it has read.
JOBS_PER_PROCESS = 150


class FailedJob(NamedTuple, Generic[Job]):
    """A job whose process died, or was silent for too long."""

    job: Job
    cause: str


class Workers:
    def __init__(self, count: int) -> None:
        self._jobs: queue.SimpleQueue[Any] = queue.SimpleQueue()
        self._replies: queue.SimpleQueue[Any] = queue.SimpleQueue()
        self._room = threading.Semaphore(8 * count)  # bounds the replies that wait in memory
        self._closed = False
        self._processes = [_spawn() for _ in range(count)]
        self._threads = [
            threading.Thread(target=self._supervise, args=[n], daemon=True) for n in range(count)
        ]
        for thread in self._threads:
            thread.start()

    def run(
        self, work: Callable[[Job], Iterable[Reply]], jobs: Iterable[tuple[Job, float]]
    ) -> Iterator[Reply | FailedJob[Job]]:
        """Replies in the order that they come. Each job has the seconds that it may stay silent."""
        waiting, running = iter(jobs), 0
        while True:
            while running < 4 * len(self._processes) and (job := next(waiting, None)):
                self._jobs.put((work, *job))
                running += 1
            if not running:
                return
            reply = self._replies.get()
            if reply is None:
                running -= 1
            else:
                self._room.release()
                yield reply

    def close(self) -> None:
        self._closed = True
        self._room.release(len(self._threads))
        for process in self._processes:
            self._jobs.put(None)
            process.kill()
        for thread in self._threads:
            thread.join()
        for process in self._processes:
            _kill(process)

    def _supervise(self, slot: int) -> None:
        done = 0
        while (task := self._jobs.get()) and not self._closed:
            work, job, seconds = task
            cause, done = self._attempt(self._processes[slot], work, job, seconds), done + 1
            if cause or done == JOBS_PER_PROCESS:
                _kill(self._processes[slot])
                with suppress(OSError):  # then the next job is lost too, and says so
                    self._processes[slot], done = _spawn(), 0
            if cause:
                self._deliver(FailedJob(job, cause))
            self._replies.put(None)

    def _attempt(self, process: "subprocess.Popen[bytes]", work: object, job: object, seconds: float) -> str:
        """Pass on one job's replies. Gives the cause if the process is lost."""
        assert process.stdin and process.stdout
        silent_since = time.monotonic()
        try:
            send((work, job, seconds), process.stdin)
            while (reply := pickle.load(process.stdout)) is not None:
                silent_since = time.monotonic()
                self._deliver(reply)
        except (EOFError, OSError, ValueError, pickle.UnpicklingError):
            if time.monotonic() - silent_since < seconds:
                return "its reader crashed"
            return f"timed out: over {seconds:.0f} s (limits.reader_seconds)"
        return ""

    def _deliver(self, reply: object) -> None:
        if not self._closed:
            self._room.acquire()
            self._replies.put(reply)


def _spawn() -> "subprocess.Popen[bytes]":
    command = [sys.executable, "-c", _START, *sys.path]
    return subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL)


def _kill(process: "subprocess.Popen[bytes]") -> None:
    with suppress(OSError), process:
        process.kill()
