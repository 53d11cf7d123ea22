import json
import signal
import sys
from contextlib import redirect_stdout
from types import SimpleNamespace

import pytest

from deskrank import Progress
from deskrank.cli import progress
from deskrank.cli.commands.index import follow
from deskrank.export.plain_text import short_path


def test_index_counts_files(folder, deskrank):
    folder.fill({"a.txt": "otter", "b.log": "badger"})
    assert deskrank("index", folder, "--exclude", "*.log") == (0, "Files: 1 added.\n", "")
    counts = {
        "added": 0,
        "updated": 0,
        "removed": 0,
        "unchanged": 1,
        "offline": 0,
        "skipped": [],
        "notes": [],
    }
    assert deskrank.json("index", "--precompute") == counts


def test_skipped_files_are_summarised_by_cause(folder, deskrank):
    folder.fill({f"{n}.docx": b"PK\x03\x04 cut" for n in range(30)})
    status, out, err = deskrank("index", folder)
    assert (status, out) == (0, "Files: 30 skipped.\n")
    assert "and 29 more" in err and len(err.splitlines()) == 2
    assert len(deskrank.json("index")["skipped"]) == 30


def test_status_why_and_forget_agree(notes, deskrank):
    assert "Files     5\n" in deskrank("status").out
    assert deskrank("why", "pie.txt").out == f"{short_path(notes.id('pie.txt'))}: indexed\n"
    assert deskrank("forget", "pie.txt").out.startswith("Dropped 1 file ")
    assert deskrank.json("why", "pie.txt")["searchable"] is False
    assert deskrank.json("status")["files"] == 4


@pytest.mark.skipif(sys.platform == "win32", reason="sends SIGINT")
def test_watch_reports_only_changes_and_ends_quietly_on_ctrl_c(notes, deskrank):
    with deskrank.start("index", "--watch", "--json") as process:
        try:
            assert json.loads(process.stdout.readline())["unchanged"] == 5
            notes.write("new.txt", "otter")
            assert json.loads(process.stdout.readline())["added"] == 1
            process.send_signal(signal.SIGINT)
            _, err = process.communicate(timeout=60)
        finally:
            process.kill()
    assert process.returncode == 130 and len(err.splitlines()) == 1


@pytest.mark.parametrize("as_json", [False, True])
def test_a_watch_does_not_report_its_own_output(folder, library, monkeypatch, as_json):
    library.index(folder.fill({"a.txt": "otter"}))
    log = folder.write("watch.log", "An older line.\n")

    def updates(*_, **__):
        for step in range(5):
            if step == 2:
                folder.write("a.txt", "badger")
            yield library.index()

    monkeypatch.setattr(library, "watch", updates)
    with log.open("a") as output, redirect_stdout(output):
        follow(library, as_json=as_json)
    assert len(log.read_text().splitlines()) == 3  # the older one, the first report, and the edit


def test_a_wait_is_mentioned_once_and_slow_work_has_its_time_left(capsys, monkeypatch):
    clock = [0]
    monkeypatch.setattr(progress, "time", SimpleNamespace(monotonic=lambda: clock[0]))
    show = progress.progress_lines()
    for clock[0], stage, done in (0, "waiting", 0), (2, "waiting", 0), (4, "ocr", 0), (64, "ocr", 10):
        show(Progress(stage=stage, done=done, total=40))
    assert capsys.readouterr().err.splitlines() == [
        "deskrank: waiting for another update of this index to finish",
        "deskrank: OCR: 10 of 40 pages, about 3 min left",
    ]
