import os
from pathlib import Path
from types import SimpleNamespace

import pytest

from crawler.walk import File, Walk, WalkRules, file_from_stat


def walk_of(*roots, mounts=(), **rules):
    return Walk(
        WalkRules({os.fspath(root): [] for root in roots}, ignore_files=[".ignore"], **rules), dict(mounts)
    )


def found(folder, *roots, **rules):
    return sorted(Path(file.path).relative_to(folder).as_posix() for file in walk_of(folder, *roots, **rules))


def test_the_walk_and_the_reason_for_one_file_agree(folder):
    kept = ["a.txt", "mail/.Sent/cur/1", "sub/keep.log"]
    refused = {".git/config": "hidden", "b.log": "excluded", "sub/x/c.txt": "excluded", "index/a": "part of"}
    folder.fill(
        dict.fromkeys([*kept, *refused], "") | {".ignore": "\ufeff*.log\r\n", "sub/.ignore": "!keep.log\nx/"}
    )
    assert found(folder, private=folder.id("index")) == kept
    walk = walk_of(folder, private=folder.id("index"))
    assert [walk.file(folder.id(name)) for name in kept] == list(walk)
    for name, reason in refused.items():
        assert walk.file(folder.id(name)).startswith(reason)


@pytest.mark.skipif(os.name == "nt", reason="needs a named pipe")
def test_loops_pipes_and_second_names_give_nothing(folder, tmp_path):
    folder.write("sub/a.txt", "")
    for name, target in {
        "loop": folder.path,
        "up": tmp_path,
        "alias": "sub",
        "b": "sub/a.txt",
        "me": "me",
    }.items():
        (folder / name).symlink_to(target)
    os.mkfifo(folder / "pipe")
    assert found(folder) == ["sub/a.txt"]


def test_a_linked_folder_is_read_though_one_of_its_files_is_linked_too(folder, tmp_path, symlinks):
    (tmp_path / "out").mkdir()
    for name in "one", "two":
        (tmp_path / "out" / name).touch()
    (tmp_path / "out/back").symlink_to(tmp_path / "out")
    for name, target in {"a": "out/one", "b": "out", "c": "out"}.items():
        (folder / name).symlink_to(tmp_path / target)
    assert found(folder) == ["a", "b/two"]


def test_a_file_that_git_annex_keeps_is_read(folder, symlinks):
    (folder / "paper.txt").symlink_to(folder.write(".git/annex/objects/Xy/Z1/KEY/KEY", ""))
    assert found(folder) == ["paper.txt"]
    assert isinstance(walk_of(folder).file(folder.id("paper.txt")), File)


def test_a_dead_link_is_reported_unless_it_is_hidden(folder, symlinks):
    for name in "gone", ".#lock":
        (folder / name).symlink_to("/nowhere/at/all")
    walk = walk_of(folder)
    assert (list(walk), walk.unreachable) == ([], {folder.id("gone"): "not found"})


def test_roots_that_overlap_give_each_file_once(folder, tmp_path, symlinks):
    folder.fill({"a": "", "sub/b": "", "sub/c": ""})
    (tmp_path / "same").symlink_to(folder.path)
    assert found(folder, folder / "sub", folder / "sub/c", tmp_path / "same") == ["a", "sub/b", "sub/c"]


@pytest.mark.parametrize("unplugged", [True, False])
def test_an_empty_mount_point_differs_from_an_emptied_folder(folder, tmp_path, unplugged):
    file = folder.write("a", "")
    list(before := walk_of(folder))
    if unplugged:
        folder.path.rename(tmp_path / "away")
        folder.path.mkdir()
    else:
        file.unlink()
    list(after := walk_of(folder, mounts=before.mounts))
    assert bool(after.unreachable) == unplugged


@pytest.mark.parametrize("flags", [{"st_file_attributes": 0x400000}, {"st_flags": 0x40000000}])
def test_a_cloud_placeholder_is_known_without_opening_it(flags):
    status = SimpleNamespace(st_size=1, st_mtime=0, st_mtime_ns=0, st_ctime_ns=0, **flags)
    assert file_from_stat("/a", "/", status).placeholder


@pytest.mark.parametrize("everything", ["*", "/*"])
def test_a_named_folder_is_not_hidden_by_its_own_gitignore_of_everything(folder, everything):
    folder.fill(dict.fromkeys(["a.txt", "b.log", "venv/c.txt"], ""))
    folder.fill({".gitignore": f"{everything}\n*.log\n", "venv/.gitignore": "*"})
    rules = WalkRules({os.fspath(folder): []}, ignore_files=[".gitignore", ".deskrankignore"])
    walk = Walk(rules, {})
    assert [file.path for file in walk] == [folder.id("a.txt")] == [walk.file(folder.id("a.txt")).path]
    assert [note.split()[0] for note in walk.notes] == [folder.id(".gitignore")]
    folder.write(".deskrankignore", "*")
    assert list(Walk(rules, {})) == []
