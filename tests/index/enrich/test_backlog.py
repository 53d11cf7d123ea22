import os
import sys
import threading

import pytest

from deskrank import ModelUnavailable
from deskrank.index.enrich import backlog
from deskrank.index.enrich.backlog import Backlog, Job, pending
from deskrank.index.storage.side_store import SideStore
from deskrank.index_folder import IndexFolder

CRASHES, TELLS_PRIORITY = 13, 99


def square(number):
    if number == CRASHES:
        os._exit(1)
    answer = os.getpriority(os.PRIO_PROCESS, 0) if number == TELLS_PRIORITY else number**2
    yield [(number, b"%d" % answer)]


class Squares:
    stage = "squaring"
    low_priority = False

    def __init__(self, wanted, name="squares"):
        self.wanted, self.name, self.asked, self.published = list(wanted), name, [], {}

    def survey(self, store):
        self.published = {key: int(value) for key, value in store.get(self.wanted).items()}
        return len(self.wanted) - len(self.published)

    def jobs(self, store):
        for number in self.wanted:
            if number not in self.published:
                self.asked.append(number)
                yield Job(square, number, 60)

    def failed(self, job, cause):
        return []


@pytest.fixture
def place(tmp_path):
    return IndexFolder(tmp_path)


def run(place, *tasks, progress=None, **options):
    Backlog(place, lambda: tasks, 1, progress).run(**options)


def test_each_result_is_computed_once_and_reported(place):
    task, reports = Squares(range(5)), []
    run(place, task, progress=reports.append)
    run(place, task)
    assert task.published == {n: n**2 for n in range(5)}
    assert task.asked == list(range(5))
    assert [(r.stage, r.done, r.total) for r in reports] == [
        ("squaring", n, 5) for n in [0, 1, 2, 3, 4, 5, 5]
    ]
    assert pending(place, "squares").items == 0


def test_a_stopped_run_leaves_a_count_and_a_time_and_the_next_goes_on(place):
    def stop(progress):
        if progress.done == 3:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        run(place, Squares(range(10)), progress=stop)
    assert pending(place, "squares").items == 7
    assert pending(place, "squares").seconds_left > 0
    run(place, again := Squares(range(10)))
    assert again.asked == list(range(3, 10))


def test_a_survey_counts_and_computes_nothing(place):
    run(place, task := Squares(range(4)), compute=False)
    assert (task.asked, pending(place, "squares").items) == ([], 4)


def test_a_job_that_crashes_costs_only_itself(place):
    run(place, task := Squares([CRASHES, 2, 3]))
    assert task.published == {2: 4, 3: 9}
    assert pending(place, "squares").items == 1


def test_results_are_published_between_rounds_and_tasks_take_turns(place, monkeypatch):
    monkeypatch.setattr(backlog, "MIN_ROUND_SECONDS", 0)
    monkeypatch.setattr(backlog, "_ROUND_PER_SURVEY", 0)
    one, other, seen = Squares(range(20, 40), "one"), Squares(range(20, 40), "other"), set()
    run(place, one, other, progress=lambda _: seen.add((len(one.published), len(other.published))))
    assert any(0 < first < 20 and 0 < second < 20 for first, second in seen)
    assert len(one.published) == len(other.published) == 20


def test_a_task_without_its_model_stops_no_other(place):
    class Broken(Squares):
        def survey(self, store):
            raise ModelUnavailable("no model")

    with pytest.raises(ModelUnavailable):
        run(place, Broken([1], "broken"), task := Squares([2]))
    assert task.published == {2: 4}


def test_a_second_run_leaves_the_work_to_the_first_which_holds_no_lock_on_the_index(place):
    second = Squares([1, 2])

    def meanwhile(progress):
        if progress.done == 1:
            run(place, second)
            with place.lock():
                first.wanted.append(3)

    run(place, first := Squares([1, 2]), progress=meanwhile)
    assert (second.asked, first.published) == ([], {1: 1, 2: 4, 3: 9})


def test_work_goes_on_in_the_background(place):
    task, finished = Squares(range(3)), threading.Event()
    queue = Backlog(place, lambda: [task], 1, lambda now: now.done == 3 and finished.set())
    with queue.in_background(pytest.fail) as start:
        start()
        assert finished.wait(60)
    assert sorted(SideStore(place, "squares").keys()) == [0, 1, 2]


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX priorities")
def test_workers_run_at_low_priority(place):
    task = Squares([TELLS_PRIORITY])
    task.low_priority = True
    run(place, task)
    assert task.published[TELLS_PRIORITY] >= 10
