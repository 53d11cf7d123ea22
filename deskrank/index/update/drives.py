"""Remembers the drive that each folder lay on, to tell an unplugged drive from deleted files."""

import os
from collections.abc import Callable, Iterable
from typing import NamedTuple


class Drive(NamedTuple):
    real_folder: str  # where the indexed folder led
    mount_point: str  # at or above that
    is_away: bool


Drives = dict[str, Drive]  # by folder


def drives_now(known: Drives, folders: Iterable[str], has_files: Callable[[str], bool]) -> Drives:
    """Returns the drives of these folders, and those known ones that are away and hold stored files.

    A drive is away when its mount point has gone or is a plain folder, whatever that folder holds.
    """
    drives = {}
    for folder in filter(os.path.isdir, folders):
        real = mount_point = os.path.realpath(folder)
        while not os.path.ismount(mount_point) and mount_point != os.path.dirname(mount_point):
            mount_point = os.path.dirname(mount_point)
        if mount_point != os.path.dirname(mount_point):
            drives[folder] = Drive(real, mount_point, is_away=False)
    for folder, drive in known.items():
        leads_there = os.path.realpath(folder) == drive.real_folder  # a symbolic link may have changed
        if leads_there and not os.path.ismount(drive.mount_point) and has_files(folder):
            drives[folder] = drive._replace(is_away=True)
    return drives
