import os
import sys
from collections import Counter
from contextlib import closing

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
