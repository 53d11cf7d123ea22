"""Child processes that can hang or crash without taking the run with them.

`multiprocessing` would fork a threaded process or import the caller's script again, and its pools cannot
kill one stuck task.
"""

import os
import pickle
import queue
import shutil
import subprocess
import sys
import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import Any, Generic, NamedTuple, TypeVar

import psutil

from deskrank import platform
from deskrank.index.storage.rows import OUT_OF_MEMORY
from deskrank.index.update.retries import CRASHED, TIMED_OUT
from deskrank.index.update.worker import send

Job = TypeVar("Job")
Reply = TypeVar("Reply")

_START = (
    "import sys; sys.path[:] = sys.argv[2:]; "
    "from deskrank.index.update.worker import serve; serve(sys.argv[1].split())"
)
_UPDATE_MODULES = "deskrank.index.update.read_job", "deskrank.index.update.analyze_job"
# Then a fresh process takes over. Compiled parsers leak, and keep the memory of their largest document.
JOBS_PER_PROCESS = 150
_TICK_SECONDS = 0.25


class FailedJob(NamedTuple, Generic[Job]):
    """A job whose process died, or timed out."""

    job: Job
    cause: str


class Workers:
    def __init__(
        self,
        count: int,
        *,
        low_priority: bool = False,
        scratch: Path | None = None,
        modules: Sequence[str] = (),
    ) -> None:
        """`scratch` takes the workers' temporary files, which one that is killed cannot remove.

        They import the `modules` while they wait for their first job.
        """
        self.count, self._modules = count, modules
        self._low_priority = low_priority
        self._environment = os.environ | {"TMPDIR": str(scratch)} if scratch else None
        self._jobs: queue.SimpleQueue[Any] = queue.SimpleQueue()
        self._replies: queue.SimpleQueue[Any] = queue.SimpleQueue()
        self._room = threading.Semaphore(8 * count)  # bounds the replies that wait in memory
        self._closed = threading.Event()
        self._timeouts: list[_Timeout | None] = [None] * count  # of those whose reply is awaited
        self._processes = [self._spawn() for _ in range(count)]
        self._threads = [
            threading.Thread(target=self._supervise, args=[n], daemon=True) for n in range(count)
        ]
        for thread in *self._threads, threading.Thread(target=self._watch, daemon=True):
            thread.start()

    def run(
        self, work: Callable[[Job], Iterable[Reply]], jobs: Iterable[tuple[Job, float]]
    ) -> Iterator[Reply | FailedJob[Job]]:
        """Gives replies in the order that they come. Each job comes with the seconds of its `_Timeout`."""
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
        """Passes on one job's replies. Gives the cause if the process is lost."""
        process = self._processes[slot]
        assert process.stdin and process.stdout
        timeout = self._timeouts[slot] = _Timeout(process.pid, seconds)
        try:
            send((work, job, seconds), process.stdin)
            while (reply := pickle.load(process.stdout)) is not None:
                self._timeouts[slot] = None  # a wait for room is not the worker's fault
                self._deliver(reply)
                timeout = self._timeouts[slot] = _Timeout(process.pid, seconds)
        except MemoryError:
            return OUT_OF_MEMORY
        except (EOFError, OSError, ValueError, pickle.UnpicklingError):
            timed_out = f"{TIMED_OUT}: over {seconds:.0f} s (limits.reader_seconds)"
            return timed_out if timeout.has_expired else CRASHED
        finally:
            self._timeouts[slot] = None
        return ""

    def _watch(self) -> None:
        while not self._closed.wait(_TICK_SECONDS):
            for timeout, process in zip(self._timeouts, self._processes, strict=True):
                if timeout:
                    timeout.tick()
                    if timeout.has_expired:
                        process.kill()

    def _deliver(self, reply: object) -> None:
        if not self._closed.is_set():
            self._room.acquire()
            self._replies.put(reply)

    def _spawn(self) -> "subprocess.Popen[bytes]":
        process = subprocess.Popen(
            [sys.executable, "-c", _START, " ".join(self._modules), *sys.path],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=self._environment,
            creationflags=platform.low_priority_flags() if self._low_priority else 0,
        )
        if self._low_priority:
            platform.lower_priority(process.pid)
        return process


@contextmanager
def private_workers(count: int, scratch: Path) -> Iterator[Workers]:
    """Gives workers whose temporary files, such as a copy of a database, stay as private as the index."""
    scratch.mkdir(0o700, exist_ok=True)
    try:
        with closing(Workers(count, scratch=scratch, modules=_UPDATE_MODULES)) as workers:
            yield workers
    finally:
        shutil.rmtree(scratch, ignore_errors=True)


class _Timeout:
    """Limits the processor time that a worker may use for one reply, and how long it may stay blocked.

    Blocked time is counted in ticks, so a machine that sleeps for an hour adds only one.
    """

    def __init__(self, pid: int, seconds: float) -> None:
        self._pid, self._seconds = pid, seconds
        self._used_at_start: float | None = None
        self._used = self._blocked = 0.0
        self.has_expired = False

    def tick(self) -> None:
        try:
            process = psutil.Process(self._pid)
            used, is_paused = _processor_seconds(process), process.status() == psutil.STATUS_STOPPED
        except psutil.Error:  # it has just ended
            return
        if self._used_at_start is None:
            self._used_at_start = used
        self._blocked = self._blocked + _TICK_SECONDS if used == self._used and not is_paused else 0
        self._used = used
        self.has_expired = max(used - self._used_at_start, self._blocked) > self._seconds


def _processor_seconds(process: psutil.Process) -> float:
    # On Windows, a virtual environment's python.exe only starts the real one.
    family = [process, *process.children()] if platform.IS_WINDOWS else [process]
    return float(sum(times.user + times.system for times in map(psutil.Process.cpu_times, family)))


def _kill(process: "subprocess.Popen[bytes]") -> None:
    with suppress(OSError), process:
        process.kill()
