import os

import pytest

from deskrank import DeskrankError
from deskrank.index.enrich.ocr import task
from deskrank.index.scan_text import OCR_STORE
from deskrank.index.storage.side_store import SideStore
from deskrank.index_folder import IndexFolder
from tests.crawler.formats.samples import zipped
from tests.index.enrich.ocr.pictures import saved, scan


def found(folder, library, word):
    return folder.names(hit for hit in library.search(word).hits if hit.matched)


def kept(tmp_path):
    return list(SideStore(IndexFolder(tmp_path / "index"), OCR_STORE).keys())


def test_scans_are_read_once_wherever_they_are_and_dropped_with_their_files(
    folder, library, tmp_path, monkeypatch
):
    folder.write("a.pdf", saved(scan("Receipt for a kettle"), "PDF"))
    folder.write("b.zip", zipped({"in.png": saved(scan("Ticket to Lisbon", 90), "PNG")}))
    [skipped] = library.index(folder).skipped
    assert "deskrank index --ocr" in skipped.reason

    assert library.index(ocr=True).skipped == ()
    assert found(folder, library, "kettle") == ["a.pdf"]
    assert found(folder, library, "lisbon") == ["b.zip#in.png"]
    assert not library.status().pending.get("ocr")

    monkeypatch.setattr(task.Recognition, "jobs", lambda *_: pytest.fail("a scan is read again"))
    (folder / "a.pdf").rename(folder / "moved.pdf")
    library.index(rebuild=True)
    assert found(folder, library, "kettle") == ["moved.pdf"]

    (folder / "b.zip").unlink()
    library.index()
    assert len(kept(tmp_path)) == 1
    library.index(ocr=False)
    library.forget(folder)
    assert kept(tmp_path) == []


def test_a_scan_that_fails_is_reported_and_no_longer_waits(folder, library):
    folder.write("cut.png", saved(scan("Receipt for a kettle"), "PNG")[:200])
    [skipped] = library.index(folder, ocr=True).skipped
    assert skipped.reason == "OCR failed: damaged: the picture does not load"
    assert not library.status().pending.get("ocr")


def crash(_):
    os._exit(1)


def read_as_kettle(job):
    yield [(key, b"kettle") for key in job.keys]


def work_with(monkeypatch, *workers):
    """Has the jobs done by these functions in turn, and then by the last. Returns the list of jobs so far."""
    jobs, make = [], task.Job

    def job(_, scans, seconds):
        jobs.append(scans)
        return make(workers[min(len(jobs), len(workers)) - 1], scans, seconds)

    monkeypatch.setattr(task, "Job", job)
    return jobs


def test_a_scan_whose_worker_was_killed_is_read_by_the_next_update(folder, library, monkeypatch):
    work_with(monkeypatch, crash, read_as_kettle)
    folder.write("a.png", saved(scan("Receipt for a kettle"), "PNG"))
    library.index(folder, ocr=True)
    assert library.index().skipped == ()
    assert found(folder, library, "kettle") == ["a.png"]


def test_a_scan_that_keeps_crashing_is_reported_and_tried_again_only_later(folder, library, monkeypatch):
    jobs = work_with(monkeypatch, crash, crash, read_as_kettle)
    folder.write("a.png", saved(scan("Receipt for a kettle"), "PNG"))
    library.index(folder, ocr=True)
    assert [skipped.reason for skipped in library.index().skipped] == ["OCR failed: its reader crashed"]
    assert len(jobs) == 2
    tomorrow = task.time.time() + 24 * 3600
    monkeypatch.setattr(task.time, "time", lambda: tomorrow)
    assert library.index().skipped == ()


def test_a_waiting_scan_that_left_for_the_cloud_is_not_downloaded(folder, library, monkeypatch):
    jobs = work_with(monkeypatch, read_as_kettle)
    folder.write("a.png", saved(scan("Receipt for a kettle"), "PNG"))
    library.index(folder, ocr=True, backlog=False)
    with monkeypatch.context() as cloud:
        cloud.setattr(task, "is_placeholder", lambda _: True)
        library.index()
        assert jobs == []
    library.index()
    assert found(folder, library, "kettle") == ["a.png"]


def test_without_the_extra_the_error_says_how_to_install_it(folder, library, monkeypatch):
    monkeypatch.setattr(task, "find_spec", lambda name: None)
    with pytest.raises(DeskrankError, match=r"pip install 'deskrank\[ocr\]'"):
        library.index(folder, ocr=True)
    assert library.index(folder).skipped == ()
