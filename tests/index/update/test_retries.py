import pytest

from deskrank.index.storage.rows import FileError
from deskrank.index.update.retries import schedule
from tests.index.test_faults import found, with_workers_that_first_run


def times_tried(file_error, times):
    tries, tried = {}, []
    for now in times:
        due, tries = schedule([file_error], tries, now)
        tried += [now] if due else []
    return tried


@pytest.mark.parametrize(
    ("reason", "problems"),
    [("timed out: over 30 s", []), ("its reader crashed", []), ("", ["after 9 objects: out of memory"])],
)
def test_the_pause_between_tries_grows_and_the_tries_end(reason, problems):
    minutes = times_tried(FileError(__file__, reason, problems), range(0, 7 * 86400, 60))
    assert [seconds // 60 for seconds in minutes] == [0, 1, 11, 71, 431, 1871]


def test_a_lasting_cause_and_a_file_out_of_reach_get_no_try():
    assert times_tried(FileError(__file__, "encrypted", []), [0]) == []
    assert times_tried(FileError(__file__ + ".gone", "its reader crashed", []), [0]) == []


def test_a_file_that_has_been_read_at_last_is_forgotten():
    assert schedule([], {__file__: (3, 0.0)}, 1) == ([], {})


def test_a_file_whose_reader_crashed_is_read_by_the_next_update(folder, library, monkeypatch):
    crash = "import os, crawler.formats.text as text; text.read = lambda _: os._exit(1)"
    with_workers_that_first_run(crash, monkeypatch)
    assert library.index(folder.fill({"a.txt": "fig"})).skipped
    monkeypatch.undo()
    assert (library.index().skipped, found(library)) == ((), ["a.txt"])
