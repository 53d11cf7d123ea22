import os
import signal
import sys
import time
from collections import Counter
from contextlib import closing

import psutil
import pytest

from deskrank.index.update import pool


def with_process_id(job):
    yield job, os.getpid()


def with_modules(job):
    import crawler.formats.web.html  # noqa: F401
    from deskrank.index.update import analyze_job, read_job  # noqa: F401

    yield set(sys.modules)


def test_a_worker_loads_nothing_that_only_its_parent_needs():
    with closing(pool.Workers(1)) as workers:
        (loaded,) = workers.run(with_modules, [(None, 60)])
    assert "zstandard" in loaded and not loaded & {"numpy", "sqlite3", "tomllib"}


def test_a_worker_is_replaced_before_a_leak_can_grow_and_no_job_is_lost(monkeypatch):
    monkeypatch.setattr(pool, "JOBS_PER_PROCESS", 2)
    with closing(pool.Workers(1)) as workers:
        jobs, processes = zip(*workers.run(with_process_id, [(job, 60) for job in range(5)]), strict=True)
    assert jobs == (0, 1, 2, 3, 4)
    assert list(Counter(processes).values()) == [2, 2, 1]


def spin(_):
    while True:
        pass


def pause_itself(_):
    yield os.getpid()
    os.kill(os.getpid(), signal.SIGSTOP)
    yield "resumed"


def press_ctrl_c(_):
    signal.raise_signal(signal.SIGINT)
    yield "finished"


def test_ctrl_c_does_not_look_like_a_crash():
    with closing(pool.Workers(1)) as workers:
        assert list(workers.run(press_ctrl_c, [(None, 60)])) == ["finished"]


def niceness(_):
    yield os.nice(0)


def test_a_worker_that_spins_is_ended():
    with closing(pool.Workers(1)) as workers:
        list(workers.run(with_process_id, [(None, 60)]))
        (lost,) = workers.run(spin, [(None, 0.2)])
    assert lost.cause.startswith("timed out")


@pytest.mark.skipif(sys.platform == "win32", reason="needs SIGSTOP")
def test_a_pause_is_not_held_against_a_worker():
    with closing(pool.Workers(1)) as workers:
        list(workers.run(with_process_id, [(None, 60)]))
        replies = workers.run(pause_itself, [(None, 0.3)])
        worker = psutil.Process(next(replies))
        while worker.status() != psutil.STATUS_STOPPED:
            time.sleep(0.01)
        time.sleep(1.5)
        worker.resume()
        assert list(replies) == ["resumed"]


@pytest.mark.skipif(sys.platform == "win32", reason="needs niceness")
def test_workers_can_give_way_to_other_programs():
    with closing(pool.Workers(1, low_priority=True)) as workers:
        assert list(workers.run(niceness, [(None, 60)])) == [min(os.nice(0) + 10, 19)]
