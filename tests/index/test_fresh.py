import datetime
import os
import sqlite3
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest

from deskrank import CannotWrite, Library
from deskrank.index.update import publish, read
from deskrank.index_folder import IndexFolder
from tests.index.test_faults import found, stop_at, with_workers_that_first_run

COPY_AND_DIE = """
import os, crawler.formats.tables.sqlite_file as opener
opener._prepare = lambda _: os._exit(1)
"""


def test_a_hit_is_stale_once_its_file_changes_or_goes_but_not_while_offline(folder, library, tmp_path):
    library.index(folder.fill(dict.fromkeys(["same.txt", "edited.txt", "gone.txt"], "fig")))
    folder.write("edited.txt", "plum")
    (folder / "gone.txt").unlink()
    hits = library.search("+fig").hits
    assert sorted(folder.names(hit for hit in hits if hit.stale)) == ["edited.txt", "gone.txt"]
    folder.path.rename(tmp_path / "away")
    library.index()
    assert [(hit.offline, hit.stale) for hit in library.search("+fig").hits] == [(True, False)] * 3


def test_an_update_that_finds_nothing_new_still_sets_the_time(folder, library):
    library.index(folder.fill({"a.txt": "fig"}))
    os.utime(library.location / "data/deskrank.updated", (1e9, 1e9))
    assert library.status().updated.startswith("2001-09-")
    library.index()
    updated = datetime.datetime.fromisoformat(library.status().updated)
    assert datetime.datetime.now(datetime.UTC) - updated < datetime.timedelta(minutes=5)


def test_a_lost_list_of_folders_loses_no_folder_and_no_exclude(folder, library):
    library.index(folder.fill({"a.txt": "fig", "private.txt": "fig"}), exclude=["private.txt"])
    (library.location / "folders.json").unlink()
    library.index(folder.write("../other.txt", "fig"))
    assert found(library) == ["a.txt", "other.txt"]


def test_with_its_spare_lost_too_the_folders_are_told_from_the_store(folder, library):
    other = folder.write("../other.txt", "fig").resolve()
    library.index(folder.fill({"sub/a.txt": "fig"}), other)
    for name in "folders.json", "data/folders.spare":
        (library.location / name).unlink()
    assert library.index().unchanged == 2
    assert set(library.status().folders) == {str(folder.path), str(other)}


def test_an_update_waits_for_the_service_and_says_so(folder, library):
    library.index(folder.fill({"a.txt": "fig"}))
    is_waiting = threading.Event()

    def progress(now):
        if now.stage == "waiting":
            is_waiting.set()

    with ThreadPoolExecutor(1) as beside:
        with IndexFolder(library.location).lock():
            update = beside.submit(library.index, folder.fill({"b.txt": "fig"}), progress=progress)
            assert is_waiting.wait(60) and not update.done()
        assert update.result().added == 1


def test_searches_run_side_by_side_and_survive_an_update_and_a_close(folder, library):
    library.index(folder.fill({"a.txt": "fig"}))
    together = threading.Barrier(3, timeout=60)

    def hold_a_snapshot(_):
        with library._snapshots.snapshot() as snapshot:
            together.wait()
            together.wait()
            return [stored.title for stored in snapshot.objects([snapshot.node(folder.id("a.txt"))])]

    with ThreadPoolExecutor(2) as threads:
        titles = threads.map(hold_a_snapshot, range(2))
        together.wait()
        (folder / "a.txt").rename(folder / "b.txt")
        library.index()
        assert found(library) == ["b.txt"]
        library.close()
        together.wait()
        assert list(titles) == [["a.txt"]] * 2


def test_a_killed_reader_leaves_no_copy_of_a_database(folder, library, tmp_path, monkeypatch):
    (tmp_path / "temp").mkdir()
    monkeypatch.setenv("TMPDIR", str(tmp_path / "temp"))
    with_workers_that_first_run(COPY_AND_DIE, monkeypatch)
    with closing(sqlite3.connect(folder / "live.sqlite")) as database:
        database.executescript("PRAGMA journal_mode = WAL; CREATE TABLE secrets (text)")
        assert library.index(folder).skipped[0].reason == "its reader crashed"
    assert list(tmp_path.rglob("database*")) == []


def test_running_out_of_memory_is_no_damage_and_a_rebuild_keeps_the_old_index(folder, library, monkeypatch):
    def exhausted(*_):
        raise MemoryError

    library.index(folder.fill({"a.txt": "fig"}))
    monkeypatch.setattr(publish, "save_graph", exhausted)
    with pytest.raises(CannotWrite, match="ran out of memory"):
        library.index(rebuild=True)
    assert found(library) == ["a.txt"] and library.check().damaged == ()


def test_the_biggest_files_are_read_first(folder, tmp_path, monkeypatch):
    monkeypatch.setattr(read, "_BYTES_PER_JOB", 10)
    (tmp_path / "s.toml").write_text("[index]\nworkers = 1")
    folder.fill({"a.txt": "fig", "b.txt": "fig " * 5, "c.txt": "fig " * 9})
    with Library(tmp_path / "index", settings=tmp_path / "s.toml") as library, pytest.raises(TimeoutError):
        library.index(folder, progress=stop_at("reading"))
    with closing(sqlite3.connect(tmp_path / "index/data/store.sqlite")) as store:
        assert [os.fsdecode(path) for (path,) in store.execute("SELECT path FROM files")] == [
            folder.id("c.txt")
        ]
