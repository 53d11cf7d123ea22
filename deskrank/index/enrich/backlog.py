"""The queue of slow jobs that runs behind the words, in worker processes.

The queue is never stored: it is what the index needs, less what the side store has. So a run may be killed
at any moment, and the next goes on from there. Updates go on meanwhile, since it has a lock of its own.
"""

import json
import threading
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager
from itertools import takewhile
from typing import Any, NamedTuple, Protocol

from deskrank.errors import DeskrankError, IndexLocked, ModelUnavailable
from deskrank.index.storage.side_store import SideStore, side_folder
from deskrank.index.update.pool import FailedJob, Workers
from deskrank.index_folder import IndexFolder
from deskrank.platform import worker_count
from deskrank.reports import Progress

Result = tuple[int, bytes]  # a key of the side store, and its value

MIN_ROUND_SECONDS = 20.0  # after a round, its results become searchable and newer files join the queue
_ROUND_PER_SURVEY = 20  # how much longer than its survey a round lasts, at least
_STOP_SECONDS = 2  # that a caller waits for the background thread, which may be in the middle of a page


class Job(NamedTuple):
    compute: Callable[[Any], Iterable[list[Result]]]  # a module's function, which a worker calls
    input: Any
    seconds: float  # that the worker may stay silent


class Task(Protocol):
    """One kind of slow work."""

    name: str  # of its side store, and of its count in `status`
    stage: str  # of its progress
    low_priority: bool  # whether its workers give way to other programs

    def survey(self, store: SideStore) -> int:
        """Makes the stored results searchable, drops unneeded ones, and counts the missing ones."""

    def jobs(self, store: SideStore) -> Iterator[Job]:
        """Gives jobs for what the last survey missed, the most useful first. Not all may be taken."""

    def failed(self, job: Job, cause: str) -> list[Result]:
        """Returns what to store for a job that crashed or hung. What is left out is tried again."""


class Pending(NamedTuple):
    items: int = 0
    seconds_each: float | None = None  # as last measured

    @property
    def seconds_left(self) -> float | None:
        return None if self.seconds_each is None else self.items * self.seconds_each


def pending(index_folder: IndexFolder, name: str) -> Pending:
    """Returns what waits for one task, as the backlog last saw it."""
    return Pending(*json.loads(SideStore(index_folder, name).get_meta("pending") or b"[]"))


class Backlog:
    def __init__(
        self,
        index_folder: IndexFolder,
        tasks: Callable[[], Sequence[Task]],
        workers: int = 0,
        progress: Callable[[Progress], None] | None = None,
    ) -> None:
        """`tasks` gives the tasks that are turned on. It is asked again in each round."""
        self._index_folder, self._tasks, self._worker_count = index_folder, tasks, worker_count(workers)
        self._progress = progress or (lambda _: None)
        self._stop = threading.Event()
        self._done: dict[str, int] = {}

    def run(self, *, wait: bool = False, compute: bool = True) -> None:
        """Works until nothing is left, or without `compute` only surveys.

        If another process is at it, that one takes on the new work too, and `wait` waits for it.
        """
        while (tasks := self._tasks()) and not self._stop.is_set():
            with ExitStack() as stack:
                try:
                    stack.enter_context(IndexFolder(side_folder(self._index_folder)).lock())
                except IndexLocked:  # which has waited a little already
                    if not wait:
                        return
                    for task in tasks:
                        self._report(task, pending(self._index_folder, task.name))
                    continue
                self._drain(compute)
                return

    @contextmanager
    def in_background(self, failed: Callable[[DeskrankError], None]) -> Iterator[Callable[[], None]]:
        """Gives a function that starts a run in another thread. It raises what ended an earlier one.

        An error that the user can act on goes to `failed` instead, at once. The next run tries again.
        """
        wanted, errors = threading.Event(), list[Exception]()

        def serve() -> None:
            while wanted.wait() and not self._stop.is_set():
                wanted.clear()
                try:
                    self.run(wait=True)
                except DeskrankError as error:
                    failed(error)
                except Exception as error:
                    errors.append(error)

        def start() -> None:
            if errors:
                raise errors.pop()
            wanted.set()

        thread = threading.Thread(target=serve, daemon=True)
        thread.start()
        try:
            yield start
        finally:
            self._stop.set()
            wanted.set()
            thread.join(_STOP_SECONDS)

    def _drain(self, compute: bool) -> None:
        """Gives the tasks a round each, in turn, until none gets any further. One's error stops no other."""
        self._done.clear()
        errors: dict[str, ModelUnavailable] = {}
        with ExitStack() as stack:
            pools, advanced = dict[bool, Workers](), True
            while advanced and not self._stop.is_set():
                advanced = False
                for task in [task for task in self._tasks() if task.name not in errors]:
                    try:
                        waiting, seconds = self._survey(task)
                        if waiting.items and compute and not self._stop.is_set():
                            if task.low_priority not in pools:
                                workers = Workers(self._worker_count, low_priority=task.low_priority)
                                pools[task.low_priority] = stack.enter_context(closing(workers))
                            advanced |= self._round(task, pools[task.low_priority], waiting, seconds)
                        elif not waiting.items and self._done.get(task.name):
                            self._report(task, waiting)  # only now are the last results searchable
                            del self._done[task.name]
                    except ModelUnavailable as error:
                        errors[task.name] = error
                        stack.close()  # the workers may still have its jobs
                        pools.clear()
        if errors and compute:
            raise next(iter(errors.values()))

    def _survey(self, task: Task) -> tuple[Pending, float]:
        """Returns what waits, and how long the next round may last."""
        start, store = time.monotonic(), SideStore(self._index_folder, task.name)
        known = pending(self._index_folder, task.name)
        waiting = known._replace(items=task.survey(store))
        if waiting != known:
            store.set_meta("pending", json.dumps(waiting).encode())
        return waiting, max(MIN_ROUND_SECONDS, _ROUND_PER_SURVEY * (time.monotonic() - start))

    def _round(self, task: Task, workers: Workers, waiting: Pending, seconds: float) -> bool:
        """Runs a task's jobs for about this long. Tells whether any gave a result."""
        store, start, done = SideStore(self._index_folder, task.name), time.monotonic(), 0
        self._report(task, waiting)
        jobs = takewhile(lambda _: not done or time.monotonic() - start < seconds, task.jobs(store))
        for reply in workers.run(_compute, ((job, job.seconds) for job in jobs)):
            results = task.failed(reply.job, reply.cause) if isinstance(reply, FailedJob) else reply
            if results:
                store.put(results)
                done += len(results)
                self._done[task.name] = self._done.get(task.name, 0) + len(results)
                now = Pending(max(waiting.items - done, 0), _pace(waiting, done, start))
                store.set_meta("pending", json.dumps(now).encode())
                self._report(task, now)
            if self._stop.is_set():
                break
        return done > 0

    def _report(self, task: Task, waiting: Pending) -> None:
        done = self._done.get(task.name, 0)
        self._progress(Progress(stage=task.stage, done=done, total=done + waiting.items))


def _pace(before: Pending, done: int, start: float) -> float:
    """Returns the seconds per item. The earlier pace counts as a minute's evidence, which steadies it."""
    elapsed = time.monotonic() - start
    if not before.seconds_each:
        return elapsed / done
    return (elapsed + 60) / (done + 60 / before.seconds_each)


def _compute(job: Job) -> Iterable[list[Result]]:
    return job.compute(job.input)
