"""A drive's documents are offline while it is unplugged, whatever becomes of its mount point."""

import os
import shutil

import pytest


@pytest.fixture
def mounted(monkeypatch):
    points = set()
    monkeypatch.setattr(os.path, "ismount", lambda path: path in points)
    return points


def birds(library):
    return {os.path.basename(hit.id): hit.offline for hit in library.search("+bird").hits}


def test_a_drive_below_an_indexed_folder_is_offline_when_its_mount_point_goes(
    folder, library, mounted, monkeypatch
):
    def stat(path, real_stat=os.stat, **options):
        status = real_stat(path, **options)
        return os.stat_result((*status[:2], -2, *status[3:])) if path in mounted else status

    monkeypatch.setattr(os, "stat", stat)
    mounted.add(folder.id("usb"))
    library.index(folder.fill({"usb/far.txt": "bird", "deleted/near.txt": "bird", "kept.txt": "bird"}))
    mounted.clear()
    for name in "usb", "deleted":
        shutil.rmtree(folder / name)
    for _ in range(2):
        assert [skipped.reason for skipped in library.index().skipped] == [
            "unreachable: the drive is not mounted"
        ]
        assert birds(library) == {"far.txt": True, "kept.txt": False}


def test_a_stray_file_in_the_mount_point_is_not_taken_for_the_drive(folder, library, mounted):
    mounted.add(str(folder.path))
    library.index(folder.fill({"far.txt": "bird"}))
    mounted.clear()
    (folder / "far.txt").unlink()
    library.index(folder.fill({"stray.txt": "bird"}))
    assert birds(library) == {"far.txt": True, "stray.txt": False}
    (folder / "stray.txt").unlink()
    library.index()
    assert birds(library) == {"far.txt": True}
    mounted.add(str(folder.path))
    library.index(folder.fill({"other.txt": "bird"}))
    assert birds(library) == {"other.txt": False}
