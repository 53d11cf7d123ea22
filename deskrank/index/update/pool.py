"""Child processes that can hang or crash without taking the run with them.

`multiprocessing` would fork a threaded process or import the caller's script again, and its pools cannot
kill one stuck task.
"""

import os
import pickle
import queue
import subprocess
import sys
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any, Generic, NamedTuple, TypeVar

from deskrank import platform
from deskrank.index.storage.rows import OUT_OF_MEMORY
from deskrank.index.update.retries import CRASHED, TIMED_OUT
from deskrank.index.update.watchdog import TICK_SECONDS, Allowance
from deskrank.index.update.worker import send

Job = TypeVar("Job")
Reply = TypeVar("Reply")

_START = "import sys; sys.path[:] = sys.argv[1:]; from deskrank.index.update.worker import serve; serve()"
# Then a fresh process takes over. Compiled parsers leak, and keep the memory of their largest document.
JOBS_PER_PROCESS = 150


class FailedJob(NamedTuple, Generic[Job]):
    """A job whose process died, or spent its allowance."""

    job: Job
    cause: str


class Workers:
    def __init__(self, count: int, *, low_priority: bool = False, scratch: Path | None = None) -> None:
        """`scratch` takes the workers' temporary files, which one that is killed cannot remove."""
        self.count = count
        self._low_priority = low_priority
        self._environment = os.environ | {"TMPDIR": str(scratch)} if scratch else None
        self._jobs: queue.SimpleQueue[Any] = queue.SimpleQueue()
        self._replies: queue.SimpleQueue[Any] = queue.SimpleQueue()
        self._room = threading.Semaphore(8 * count)  # bounds the replies that wait in memory
        self._closed = threading.Event()
        self._allowances: list[Allowance | None] = [None] * count  # of those whose reply is awaited
        self._processes = [self._spawn() for _ in range(count)]
        self._threads = [
            threading.Thread(target=self._supervise, args=[n], daemon=True) for n in range(count)
        ]
        for thread in *self._threads, threading.Thread(target=self._watch, daemon=True):
            thread.start()

    def run(
        self, work: Callable[[Job], Iterable[Reply]], jobs: Iterable[tuple[Job, float]]
    ) -> Iterator[Reply | FailedJob[Job]]:
        """Replies in the order that they come. Each job comes with the seconds of its `Allowance`."""
        waiting, running = iter(jobs), 0
        while True:
            while running < 4 * self.count and (job := next(waiting, None)):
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
        self._closed.set()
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
        while (task := self._jobs.get()) and not self._closed.is_set():
            work, job, seconds = task
            cause, done = self._attempt(slot, work, job, seconds), done + 1
            if (cause or done == JOBS_PER_PROCESS) and not self._closed.is_set():
                _kill(self._processes[slot])
                with suppress(OSError):  # then the next job is lost too, and says so
                    self._processes[slot], done = self._spawn(), 0
            if cause:
                self._deliver(FailedJob(job, cause))
            self._replies.put(None)

    def _attempt(self, slot: int, work: object, job: object, seconds: float) -> str:
        """Pass on one job's replies. Gives the cause if the process is lost."""
        process = self._processes[slot]
        assert process.stdin and process.stdout
        allowance = self._allowances[slot] = Allowance(process.pid, seconds)
        try:
            send((work, job, seconds), process.stdin)
            while (reply := pickle.load(process.stdout)) is not None:
                self._allowances[slot] = None  # a wait for room is not the worker's fault
                self._deliver(reply)
                allowance = self._allowances[slot] = Allowance(process.pid, seconds)
        except MemoryError:
            return OUT_OF_MEMORY
        except (EOFError, OSError, ValueError, pickle.UnpicklingError):
            timed_out = f"{TIMED_OUT}: over {seconds:.0f} s (limits.reader_seconds)"
            return timed_out if allowance.is_spent else CRASHED
        finally:
            self._allowances[slot] = None
        return ""

    def _watch(self) -> None:
        while not self._closed.wait(TICK_SECONDS):
            for allowance, process in zip(self._allowances, self._processes, strict=True):
                if allowance:
                    allowance.tick()
                    if allowance.is_spent:
                        process.kill()

    def _deliver(self, reply: object) -> None:
        if not self._closed.is_set():
            self._room.acquire()
            self._replies.put(reply)

    def _spawn(self) -> "subprocess.Popen[bytes]":
        process = subprocess.Popen(
            [sys.executable, "-c", _START, *sys.path],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=self._environment,
            creationflags=platform.low_priority_flags() if self._low_priority else 0,
        )
        if self._low_priority:
            platform.lower_priority(process.pid)
        return process


def _kill(process: "subprocess.Popen[bytes]") -> None:
    with suppress(OSError), process:
        process.kill()
