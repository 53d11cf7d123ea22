import errno
import shutil
import sqlite3
import subprocess
import sys
import threading
from contextlib import closing

import pytest

from deskrank import Library
from deskrank.errors import CannotWrite, IndexDamaged
from deskrank.index.snapshot_manager import SnapshotManager
from deskrank.index.update import publish
from deskrank.index_folder import IndexFolder
from tests.index.storage.save_index import SAVED
from tests.index.storage.test_stored_formats import assert_whole

DIES_AT_A_STAGE = """
import os, sys, deskrank
deskrank.Library(sys.argv[1]).index(progress=lambda now: now.stage == sys.argv[2] and os._exit(9))
"""


@pytest.fixture
def old(tmp_path):
    shutil.unpack_archive(SAVED / "format-1-tantivy.zip", tmp_path / "index")
    return tmp_path / "index"


def change(index, script):
    with closing(sqlite3.connect(index / "data/store.sqlite")) as store:
        store.executescript(script)


def contents(index):
    """All that the old release would read."""
    with closing(sqlite3.connect(index / "data/store.sqlite")) as store:
        (name,) = store.execute("SELECT value FROM notes WHERE name = 'generation'").fetchone()
        rows = [*store.execute("PRAGMA user_version"), *store.iterdump()]
    (folder,) = [path for path in index.glob("data/generation-*") if path.name in name]
    return rows, {path: path.read_bytes() for path in folder.glob("*/*")}


def test_a_migration_shows_progress_once_and_leaves_the_users_files_alone(old):
    (old / "mappings").mkdir()
    for name in "history.txt", "mappings/m.toml":
        (old / name).write_text("# mine")
    own = {path: path.read_bytes() for path in old.rglob("*.*") if old / "data" not in path.parents}
    steps = []
    for _ in range(2):
        with closing(SnapshotManager(IndexFolder(old), steps.append)) as snapshots, snapshots.snapshot():
            pass
    assert [(now.stage, now.done, now.total) for now in steps] == [
        ("migrating", 11, 11),
        ("indexing", 11, 11),
    ]
    assert {path: path.read_bytes() for path in own} == own
    assert len(list(old.glob("data/generation-*"))) == 1


@pytest.mark.parametrize("stage", ["migrating", "indexing"])
def test_a_killed_migration_leaves_the_old_index_as_it_was(old, stage):
    before = contents(old)
    assert subprocess.run([sys.executable, "-c", DIES_AT_A_STAGE, old, stage]).returncode == 9
    assert contents(old) == before
    with Library(old) as library:
        assert_whole(library)


def test_a_migration_that_fills_the_disk_leaves_the_old_index_as_it_was(old, library, monkeypatch):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    before = contents(old)
    monkeypatch.setattr(publish, "save_graph", full)
    with pytest.raises(CannotWrite, match="No space left"):
        library.search("lighthouse")
    assert (contents(old), len(list(old.glob("data/generation-*")))) == (before, 1)
    monkeypatch.undo()
    assert_whole(library)


def test_two_searches_at_once_both_outlast_the_migration(old):
    titles = []

    def search():
        with Library(old) as library:
            titles.append(library.search("lighthouse").hits[0].title)

    threads = [threading.Thread(target=search) for _ in range(2)]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert titles == ["The coast"] * 2


def test_what_an_interrupted_run_had_read_is_not_published_by_a_migration(old, library):
    change(old, "UPDATE files SET published = 0 WHERE number = 5; DELETE FROM files WHERE number = 1")
    assert (library.status().files, library.status().objects["document"]) == (3, 3)


def test_every_file_of_format_1_is_read_again_when_it_is_in_reach(old, library, folder):
    status = folder.write("trip.html", "A quokka.").stat()
    stamp = f"{status.st_size}:{status.st_mtime_ns}:{status.st_ctime_ns}"
    path = folder.id("trip.html").encode().hex()
    change(old, f"UPDATE files SET path = x'{path}', stamp = '{stamp}' WHERE number = 5")
    assert library.index(folder).updated == 1
    assert library.search("quokka").hits[0].id == folder.id("trip.html")


def test_a_damaged_old_index_is_named_and_a_rebuild_cures_it(old, library, folder):
    change(old, "UPDATE objects SET body = x'00'")
    with pytest.raises(IndexDamaged, match="--rebuild"):
        library.search("lighthouse")
    assert library.index(folder.fill({"a.txt": "fig"}), rebuild=True).added == 1
