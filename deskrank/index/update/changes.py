"""Compares the folders with the store."""

import os
import time
from collections.abc import Callable, Collection, Iterable
from pathlib import Path
from typing import Any, NamedTuple

from crawler import formats
from crawler.walk import TABLE_ENDINGS, File, Walk, is_under
from deskrank.index.storage.rows import StoredFile
from deskrank.index.storage.store import Store
from deskrank.index.update import retries
from deskrank.settings import Settings


class Drive(NamedTuple):
    """The drive that a folder lay on. It tells an unplugged drive from deleted files."""

    real_folder: str  # where the indexed folder led
    mount_point: str  # at or above that
    is_away: bool


Drives = dict[str, Drive]  # by folder


class Changes:
    def __init__(self) -> None:
        self.to_read: list[File] = []
        self.already_read: list[str] = []  # by a run that was interrupted
        self.replaced: dict[str, int] = {}  # the old number of each edited file
        self.grown: dict[str, int] = {}  # those of them that may only have been added to
        self.removed: list[int] = []
        self.abandoned: list[int] = []  # read by an interrupted run, and changed since
        self.offline: list[tuple[bool, int]] = []  # those whose state is new
        self.folders: list[str] | None = None  # all the folders that were listed, if the walk was whole


def mark_outdated(store: Store, settings: Settings, mappings: Path) -> bool:
    """Marks the files that may now read differently, though they have not changed. Says if there are any."""
    now: dict[str, Any] = {
        "language": settings.indexing.language,
        "limits": list(settings.limits),
        "mappings": _stamps(mappings),
        "readers": formats.versions(),
    }
    before = store.get_meta("reading", {})
    changed = {name for name in before if before[name] != now.get(name)}
    file_errors = store.file_errors(published_only=False)
    tried = {path: tuple(tries) for path, tries in store.get_meta("tries", {}).items()}
    paths, tries = retries.schedule(file_errors, tried, time.time())
    if "limits" in changed:
        paths = [file_error.path for file_error in file_errors]
    if "readers" in changed:
        differing = before["readers"].items() ^ now["readers"].items()
        paths += store.paths_read_by([key for key, _ in differing])
    if "language" in changed:
        paths += [file.path for file in store.files()]
    elif "mappings" in changed:
        paths += [file.path for file in store.files() if any(e in file.path.lower() for e in TABLE_ENDINGS)]
    with store.transaction():
        store.clear_stamps(paths)
        if tries != tried:
            store.set_meta("tries", tries)
        if now != before:
            store.set_meta("reading", now)
    return bool(paths)


def _stamps(folder: Path) -> list[str]:
    statuses = {path.name: path.stat() for path in sorted(folder.glob("*.toml")) if path.is_file()}
    return [f"{name}:{status.st_size}:{status.st_mtime_ns}" for name, status in statuses.items()]


def survey(store: Store, walk: Walk, *, everything: bool) -> Changes:
    """Finds the changes in all folders. With `everything`, a file that can be reached counts as changed."""
    changes, missing = _compare(store.files(), walk, everything)
    before = _known_drives(store)
    drives = drives_now(before, walk.mounts, store.has_files_under)
    away = [folder for folder, drive in drives.items() if drive.is_away]
    # What was read from a mount point while its drive was away never lay on that drive.
    just_left = [folder for folder in away if not before[folder].is_away]
    out_of_reach, on_drives = _prefixes([*walk.unreachable, *just_left]), _prefixes(away)
    kept = []
    for old in missing:
        path = old.path + os.sep
        if path.startswith(out_of_reach) or (old.offline and path.startswith(on_drives)):
            kept.append(old)
        else:
            changes.removed.append(old.number)
    changes.offline += [(True, old.number) for old in kept if not old.offline]
    for folder in away:
        if any(is_under(old.path, folder) for old in kept):
            walk.unreachable.setdefault(folder, "the drive is not mounted")
    if drives != before:
        with store.transaction():  # together, or a killed run would take the drive's files for deleted
            store.set_offline(changes.offline)
            store.set_meta("drives", drives)
    return changes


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


def _known_drives(store: Store) -> Drives:
    return {folder: Drive(*drive) for folder, drive in store.get_meta("drives", {}).items()}


def _prefixes(folders: Iterable[str]) -> tuple[str, ...]:
    return tuple(folder.rstrip(os.sep) + os.sep for folder in folders)


def survey_paths(store: Store, walk: Walk, paths: Collection[str]) -> Changes | None:
    """Returns the changes to these files alone, or None if a folder or a link calls for a whole walk."""
    drives = _known_drives(store)
    if drives_now(drives, walk.mounts, store.has_files_under) != drives:
        return None
    # Where case is ignored, a file whose name only changed its case would still be found by the old name.
    if len({path.casefold() for path in paths}) < len(paths):
        return None
    stored, found = [], []
    for path in paths:
        versions = list(store.files(path))
        in_reach = os.access(os.path.dirname(path), os.R_OK | os.X_OK)
        if os.path.isdir(path) or store.has_files_under(path) or not (in_reach and walk.is_direct(path)):
            return None
        stored += versions
        if isinstance(file := walk.file(path), File):
            found.append(file)
    changes, missing = _compare(stored, found, everything=False)
    changes.removed = [old.number for old in missing]
    return None if any(old.offline for old in missing) else changes


def _compare(
    stored: Iterable[StoredFile], found: Iterable[File], everything: bool
) -> tuple[Changes, Collection[StoredFile]]:
    """Returns the changes to the files that were found, and the published files that were not."""
    published: dict[str, StoredFile] = {}
    staged: dict[str, StoredFile] = {}
    for version in stored:
        (published if version.published else staged)[version.path] = version
    changes = Changes()
    for file in found:
        old = published.pop(file.path, None)
        if old and file.is_as_read(old.stamp) and not everything:
            if old.offline:
                changes.offline.append((False, old.number))
            continue
        if old:
            changes.replaced[file.path] = old.number
        if file.path in staged and staged[file.path].stamp == file.stamp and not everything:
            changes.already_read.append(staged.pop(file.path).path)
        else:
            changes.to_read.append(file)
            if old and old.stamp and not everything:  # a cleared stamp asks for a whole reading
                changes.grown[file.path] = old.number
    changes.abandoned = [version.number for version in staged.values()]
    return changes, published.values()
