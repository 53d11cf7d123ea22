import platform
import shutil
import sys
import threading
import time
from types import SimpleNamespace

import psutil
import pytest
import watchfiles

from deskrank.index.update import watcher
from tests.index.test_faults import found


@pytest.fixture
def reports(folder, library):
    library.index(folder.fill({"sub/a.txt": "fig", "node_modules/x/b.txt": "fig"}))
    stop = threading.Event()
    giving_up = threading.Timer(60, stop.set)
    giving_up.start()
    watching = library.watch(stop)
    yield watching
    giving_up.cancel()
    watching.close()


def next_change(reports):
    return next(report for report in reports if report.added or report.updated or report.removed)


def settle(reports):
    """Until the folders below the root are watched too."""
    for _ in range(1 if watcher.platform.watches_whole_trees() else 2):
        next(reports)


def test_edits_are_seen_in_a_new_folder_and_in_one_that_was_made_again(folder, library, reports):
    settle(reports)
    folder.write("new/deep/c.txt", "fig")
    assert next_change(reports).added == 1
    shutil.rmtree(folder / "sub")
    folder.write("sub/d.txt", "fig")
    next_change(reports)
    for name in "sub/d.txt", "new/deep/c.txt":
        folder.write(name, "plum")
        assert next_change(reports).updated == 1
    assert found(library, "plum") == ["c.txt", "d.txt"]


def test_only_the_folders_that_were_listed_take_a_watch(folder, reports, monkeypatch):
    watched, watch = [], watchfiles.watch
    monkeypatch.setattr(watcher.platform, "watches_whole_trees", lambda: False)
    monkeypatch.setattr(
        watchfiles, "watch", lambda *paths, **how: watched.append(paths) or watch(*paths, **how)
    )
    settle(reports)
    assert sorted(watched[-1]) == [str(folder.path), folder.id("sub")]


def test_at_the_limit_of_watches_it_says_so_and_scans(folder, reports, monkeypatch):
    def refuse(*_, **__):
        raise OSError('OS file watch limit reached. about ["/home"]')

    monkeypatch.setattr(watchfiles, "watch", refuse)
    monkeypatch.setattr(watcher, "_MAX_SCAN_PAUSE", 0)
    (note,) = next(reports).notes
    assert "scanned instead" in note and "max_user_watches" in note
    folder.write("sub/c.txt", "fig")
    assert next(reports).added == 1


@pytest.mark.skipif(sys.platform != "linux", reason="other systems refuse such a name")
def test_a_folder_whose_name_is_not_utf_8_is_scanned(folder, reports, monkeypatch):
    monkeypatch.setattr(watcher, "_MAX_SCAN_PAUSE", 0)
    folder.write("caf\udce9/c.txt", "fig")
    next_change(reports)
    folder.write("caf\udce9/c.txt", "plum")
    report = next_change(reports)
    assert report.updated == 1 and "not UTF-8" in report.notes[0]


def changes_after(batches, monkeypatch, tmp_path):
    """Each of `batches` is a time and the paths that the system then reports."""
    stop = threading.Event()

    def watch(*_, **__):
        for now, paths in batches:
            monkeypatch.setattr(time, "time", lambda now=now: now)
            yield {(watchfiles.Change.modified, path) for path in paths}
        stop.set()

    monkeypatch.setattr(watchfiles, "watch", watch)
    return list(watcher.Watcher(lambda: [str(tmp_path)], "", stop).changes(threading.Event()))


def test_everything_is_compared_after_a_sleep_and_after_a_flood(monkeypatch, tmp_path):
    flood = [f"/{n}" for n in range(1000)]
    batches = [(0, []), (1, []), (2, ["/a"]), (100, []), (101, flood), (102, ["/b"])]
    assert changes_after(batches, monkeypatch, tmp_path) == [set(), {"/a"}, set(), set(), {"/b"}]


def test_everything_is_compared_every_ten_minutes(monkeypatch, tmp_path):
    assert changes_after([(now, []) for now in range(0, 1300, 10)], monkeypatch, tmp_path) == [set()] * 3


def test_under_wsl_no_file_is_polled(reports, monkeypatch):
    wsl = SimpleNamespace(system="Linux", release="6.6.87.2-microsoft-standard-WSL2")
    polled, notify = [], watchfiles.main.RustNotify
    monkeypatch.setattr(platform, "uname", lambda: wsl)
    monkeypatch.setattr(watchfiles.main, "RustNotify", lambda *how: polled.append(how[2]) or notify(*how))
    next(reports)
    assert polled == [False]


@pytest.mark.skipif(sys.platform != "linux", reason="WSL is Linux")
def test_a_windows_drive_under_wsl_is_scanned_with_pauses(monkeypatch, tmp_path):
    drive = SimpleNamespace(mountpoint=str(tmp_path.parent), fstype="9p")
    monkeypatch.setattr(psutil, "disk_partitions", lambda **_: [drive])
    assert changes_after([(now, []) for now in range(7)], monkeypatch, tmp_path) == [set()] * 3
