"""Each branch is given the values that its system documents."""

import os
import sqlite3
import stat
from contextlib import closing
from types import SimpleNamespace

import pytest

from crawler import platform
from crawler.walk import Walk, WalkRules, file_from_stat

ARCHIVE, SPARSE, REPARSE_POINT, OFFLINE = 0x20, 0x200, 0x400, 0x1000
EXTENDED_ATTRIBUTES = RECALL_ON_OPEN = 0x40000
PINNED, UNPINNED, RECALL_ON_DATA_ACCESS = 0x80000, 0x100000, 0x400000
JUNCTION_TAG, CLOUD_TAG = 0xA0000003, 0x9000001A


@pytest.fixture
def windows(monkeypatch):
    monkeypatch.setattr(platform, "IS_WINDOWS", True)


def status(**fields):
    return SimpleNamespace(**{"st_size": 5, "st_mtime": 1, "st_mtime_ns": 10**9, "st_ctime_ns": 7} | fields)


@pytest.mark.parametrize(
    ("fields", "expected"),
    [
        ({"st_file_attributes": ARCHIVE | SPARSE | REPARSE_POINT | OFFLINE | RECALL_ON_DATA_ACCESS}, True),
        ({"st_file_attributes": ARCHIVE | UNPINNED | RECALL_ON_DATA_ACCESS}, True),
        ({"st_file_attributes": REPARSE_POINT | RECALL_ON_OPEN}, True),
        ({"st_file_attributes": ARCHIVE | REPARSE_POINT | PINNED}, False),
        ({"st_file_attributes": ARCHIVE | EXTENDED_ATTRIBUTES}, False),
        ({"st_flags": 0x40000000 | stat.UF_COMPRESSED}, True),
        ({"st_flags": stat.UF_COMPRESSED}, False),
        ({}, False),
    ],
)
def test_only_a_file_that_reading_would_download_is_a_placeholder(fields, expected):
    assert platform.is_placeholder(status(**fields)) is expected


def test_a_downloaded_file_is_read_and_one_that_leaves_for_the_cloud_keeps_its_text(windows):
    here = file_from_stat("a.txt", "", status())
    away = file_from_stat("a.txt", "", status(st_file_attributes=RECALL_ON_DATA_ACCESS))
    edited = file_from_stat("a.txt", "", status(st_file_attributes=RECALL_ON_DATA_ACCESS, st_size=6))
    assert not here.is_as_read(away.stamp)
    assert away.is_as_read(here.stamp) and not edited.is_as_read(here.stamp)


def test_on_windows_a_stamp_is_the_same_under_every_python(windows):
    assert platform.change_time(status(st_ctime_ns=3)) == platform.change_time(status(st_birthtime_ns=3))


@pytest.mark.parametrize(("tag", "expected"), [(JUNCTION_TAG, True), (CLOUD_TAG, False), (0, False)])
def test_a_junction_is_a_link_and_a_cloud_folder_is_not(windows, monkeypatch, tag, expected):
    folder = status(st_mode=stat.S_IFDIR, st_reparse_tag=tag)
    assert platform.is_link(SimpleNamespace(stat=lambda follow_symlinks: folder)) is expected
    with monkeypatch.context() as patch:
        patch.setattr(os, "lstat", lambda _: folder)
        assert platform.is_link("C:\\Users\\Ada\\Application Data") is expected


def test_on_windows_an_exclude_may_be_typed_with_backslashes(windows, folder):
    folder.fill({"build/tmp/a.txt": "", "build/b.txt": ""})
    walk = Walk(WalkRules({str(folder.path): []}, defaults=["build\\tmp\\"]), {})
    assert [file.path for file in walk] == [folder.id("build/b.txt")]


def test_elsewhere_a_backslash_escapes(monkeypatch):
    monkeypatch.setattr(platform, "IS_WINDOWS", False)
    assert platform.portable_pattern("\\#notes") == "\\#notes"


def test_a_database_address_names_no_host_and_survives_any_name(tmp_path):
    assert platform.sqlite_uri("\\\\server\\share\\a.db") == "file:%5C%5Cserver%5Cshare%5Ca.db"
    with closing(sqlite3.connect(platform.sqlite_uri(tmp_path / "100% #1.db"), uri=True)) as database:
        database.execute("CREATE TABLE t (c)")
    assert os.listdir(tmp_path) == ["100% #1.db"]


def test_where_case_is_ignored_a_path_is_spelt_as_its_folders_list_it(folder, monkeypatch):
    listed = folder.write("Été/Notes.md", "")
    monkeypatch.setattr(platform, "MAY_IGNORE_CASE", True)
    monkeypatch.setattr(os.path, "lexists", lambda path: str(listed).lower().startswith(path.lower()))
    assert platform.as_listed(folder.id("Été/NOTES.md")) == str(listed)
    assert platform.as_listed(folder.id("éTÉ/Gone.md")) == folder.id("Été/Gone.md")


def test_on_windows_an_exclude_ignores_case(folder, windows):
    folder.fill(dict.fromkeys(["Private/a.txt", "b.LOG", "Tax/c.txt", "Kept.txt"], ""))
    excludes = ["private/", "*.log", platform.portable_pattern(folder.id("tax").swapcase())]
    walk = Walk(WalkRules({os.fspath(folder): excludes}), {})
    assert [file.path for file in walk] == [folder.id("Kept.txt")]
