import errno
import json
import os
import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing

import pytest

from deskrank import Library
from deskrank.errors import CannotWrite, IndexDamaged, IndexLocked, IndexTooNew
from deskrank.index.update import pool, publish, read

FAULTY_READER = """
import os, time, crawler.formats.text as text
def read(source, read=text.read):
    if source.name == "hangs.txt":
        time.sleep(60)
    if source.name == "crashes.txt":
        os._exit(1)
    if source.name == "raises.txt":
        raise KeyError("odd")
    return read(source)
text.read = read
"""


def found(library, query="fig"):
    return sorted(os.path.basename(hit.id) for hit in library.search(query).hits if hit.matched)


def with_workers_that_first_run(code, monkeypatch):
    monkeypatch.setattr(pool, "_START", pool._START.replace("serve(sys", f"exec({code!r}, {{}}); serve(sys"))


def stop_at(stage):
    def progress(now):
        if now.stage == stage:
            raise TimeoutError("the user's own")

    return progress


def test_a_reader_that_hangs_or_crashes_costs_its_own_file(folder, tmp_path, monkeypatch):
    with_workers_that_first_run(FAULTY_READER, monkeypatch)
    (tmp_path / "s.toml").write_text("[limits]\nreader_seconds = 1.5")
    folder.fill(dict.fromkeys(["a.txt", "crashes.txt", "hangs.txt", "raises.txt", "z.txt"], "fig"))
    with Library(tmp_path / "index", settings=tmp_path / "s.toml") as library:
        causes = [entry.reason.partition(":")[0] for entry in library.index(folder).skipped]
        assert causes == ["its reader crashed", "timed out", "damaged"]
        assert (found(library), found(library, "hangs")) == (["a.txt", "z.txt"], ["hangs.txt"])


def test_a_file_that_could_not_be_opened_is_tried_again(folder, library, monkeypatch):
    busy = "import crawler.source as s, os; s.Source.open = lambda _: os.read(-1, 1)"
    with_workers_that_first_run(busy, monkeypatch)
    assert library.index(folder.fill({"a.txt": "fig"})).skipped[0].reason.startswith("cannot be opened")
    monkeypatch.undo()
    assert (library.index().skipped, found(library)) == ((), ["a.txt"])


def test_an_interrupted_run_keeps_its_progress(folder, library, monkeypatch):
    monkeypatch.setattr(read, "_FILES_PER_JOB", 2)
    folder.fill({f"{n}.txt": "fig" for n in range(6)})
    with pytest.raises(TimeoutError):
        library.index(folder, progress=stop_at("reading"))
    steps = []
    assert library.index(progress=steps.append).added == len(found(library)) == 6
    assert steps[0].total == 4


def test_what_changes_after_an_interruption_is_read_again(folder, library):
    library.index(folder.fill({"a.txt": "fig", "b.txt": "fig"}))
    with pytest.raises(TimeoutError):
        library.index(
            folder.fill({"a.txt": "plum", "b.txt": "plum", "c.txt": "plum"}), progress=stop_at("indexing")
        )
    assert (found(library), found(library, "plum")) == (["a.txt", "b.txt"], [])
    (folder / "c.txt").unlink()
    library.index(folder.fill({"b.txt": "fig again"}))
    assert (found(library), found(library, "plum")) == (["b.txt"], ["a.txt"])


def test_a_full_disk_leaves_the_last_index_and_the_next_run_finishes(folder, library, monkeypatch):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    library.index(folder.fill({"a.txt": "fig"}))
    monkeypatch.setattr(publish, "save_graph", full)
    with pytest.raises(CannotWrite, match="No space left"):
        library.index(folder.fill({"b.txt": "fig"}), rebuild=True)
    assert found(library) == ["a.txt"]
    monkeypatch.undo()
    library.index()
    assert found(library) == ["a.txt", "b.txt"]


def test_searching_needs_no_room_on_the_disk(sound):
    resource = pytest.importorskip("resource")
    command = [sys.executable, "-m", "deskrank", "--index", sound, "search", "fig"]
    searched = subprocess.run(
        command, capture_output=True, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (0, 0))
    )
    assert b"a.md" in searched.stdout, searched.stderr


def test_during_an_update_readers_see_one_state_and_a_second_writer_is_refused(folder, library):
    library.index(folder.fill({"a.txt": "fig"}))
    (folder / "a.txt").rename(folder / "b.txt")
    seen = {}
    with Library(library.location) as other:

        def progress(now):
            seen[now.stage] = found(other)
            if now.stage == "indexing":
                with pytest.raises(IndexLocked, match="another process"):
                    other.index(wait=False)

        library.index(progress=progress)
    assert seen == {"reading": ["a.txt"], "indexing": ["a.txt"], "searchable": ["b.txt"]}


@pytest.fixture
def sound(folder, library):
    library.index(folder.fill({"a.md": "fig [[b|plum]] #tag", "b.md": "fig"}))
    library.save_profile("mine", damping=0.5)
    library.close()
    return library.location


def assert_a_rebuild_cures(index, *paths):
    with Library(index) as library:
        library.index(*paths, rebuild=True)
        assert found(library, "fig plum") == ["a.md", "b.md"]
        assert "mine" in [profile.name for profile in library.profiles()]


DAMAGE = {
    "deleted": lambda path: path.unlink(),
    "emptied": lambda path: path.write_bytes(b""),
    "cut short": lambda path: os.truncate(path, path.stat().st_size // 2),
    "overwritten": lambda path: path.write_bytes(b"\xa5" * path.stat().st_size),
}


@pytest.mark.parametrize("damage", DAMAGE.values(), ids=DAMAGE)
def test_damage_to_any_file_is_named_or_harmless_and_a_rebuild_cures_it(sound, tmp_path, damage):
    files = [path.relative_to(sound) for path in (sound / "data").rglob("*") if path.is_file()]
    for number, name in enumerate(files):
        copy = shutil.copytree(sound, tmp_path / str(number))
        damage(copy / name)
        with Library(copy) as library:
            try:
                assert found(library) == ["a.md", "b.md"], name
            except IndexDamaged as error:
                assert "--rebuild" in str(error)
            else:
                assert name.name != "store.sqlite"
        if name.name in ("store.sqlite", "rows.npy"):
            assert_a_rebuild_cures(copy)


@pytest.mark.parametrize(
    "statement",
    [
        "UPDATE blocks SET data = x'00'",
        "UPDATE objects SET metadata = '{'",
        "DELETE FROM objects",
        "UPDATE link_records SET header = x'00'",
        "UPDATE meta SET value = '['",
        "DROP TABLE files",
    ],
)
def test_damaged_rows_are_named_and_a_rebuild_cures_them(sound, folder, statement):
    with closing(sqlite3.connect(sound / "data/store.sqlite")) as store, store:
        store.create_function("crc32", 1, lambda _: 0, deterministic=True)  # damage keeps no checksum true
        store.execute(statement)
    with Library(sound) as library, pytest.raises(IndexDamaged, match="--rebuild"):
        found(library)
        library.index(folder.fill({"c.md": "x"}))
    assert_a_rebuild_cures(sound)


def test_a_lost_list_of_folders_drops_no_file(sound, folder):
    (sound / "folders.json").write_text("{")
    with Library(sound) as library:
        with pytest.raises(IndexDamaged, match="check --repair"):
            library.index(rebuild=True)
        assert found(library) == ["a.md", "b.md"]
    assert_a_rebuild_cures(sound, folder)


def test_a_newer_format_is_refused_by_name_and_left_alone(sound):
    with closing(sqlite3.connect(sound / "data/store.sqlite")) as store:
        store.execute("PRAGMA user_version = 99")
    with Library(sound) as library:
        for call in lambda: library.index(rebuild=True), lambda: library.search("fig"):
            with pytest.raises(IndexTooNew, match="format 99"):
                call()
        (sound / "folders.json").write_text(json.dumps({"format": 98}))
        with pytest.raises(IndexTooNew, match="format 98"):
            library.index()


def test_a_rebuild_spares_the_users_own_files_in_the_index_folder(sound):
    own = [
        sound / "lock",
        *(sound / "data" / name for name in ("store.csv", "generation-x")),
    ]
    for path in own:
        path.write_text("mine")
    (sound / "data/store.sqlite").write_bytes(b"rubbish" * 1000)
    with Library(sound) as library:
        library.index(rebuild=True)
    assert [path.read_text() for path in own] == ["mine"] * 3
