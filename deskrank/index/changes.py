"""Compares the folders with the store."""

import os
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field

from crawler.walk import File, Walk
from deskrank.index.store import Store, StoredFile


@dataclass
class Changes:
    to_read: list[File] = field(default_factory=list)
    already_read: list[str] = field(default_factory=list)  # by a run that was interrupted
    replaced: dict[str, int] = field(default_factory=dict)  # the old number of each edited file
    removed: list[int] = field(default_factory=list)
    abandoned: list[int] = field(default_factory=list)  # read by an interrupted run, and changed since
    offline: list[tuple[bool, int]] = field(default_factory=list)  # those whose state is new


def survey(store: Store, walk: Walk, *, everything: bool) -> Changes:
    """With `everything`, a file that can be reached counts as changed."""
    return _compare(store.files(), walk, walk.unreachable, everything)


def survey_paths(store: Store, walk: Walk, paths: Collection[str]) -> Changes | None:
    """The changes to these files alone, or None if one may be a folder, and so needs the whole walk."""
    stored, found = [], []
    for path in paths:
        versions = list(store.files(path))
        if os.path.isdir(path) or not os.path.isdir(os.path.dirname(path)) or store.has_files_under(path):
            return None
        stored += versions
        if isinstance(file := walk.file(path), File):
            found.append(file)
    return _compare(stored, found, {}, everything=False)


def _compare(
    stored: Iterable[StoredFile], found: Iterable[File], unreachable: Collection[str], everything: bool
) -> Changes:
    published: dict[str, StoredFile] = {}
    staged: dict[str, StoredFile] = {}
    for version in stored:
        (published if version.published else staged)[version.path] = version
    changes = Changes()
    for file in found:
        old = published.pop(file.path, None)
        if old and old.stamp == file.stamp and not everything:
            if old.offline:
                changes.offline.append((False, old.number))
            continue
        if old:
            changes.replaced[file.path] = old.number
        if file.path in staged and staged[file.path].stamp == file.stamp and not everything:
            changes.already_read.append(staged.pop(file.path).path)
        else:
            changes.to_read.append(file)
    away = tuple(folder.rstrip(os.sep) + os.sep for folder in unreachable)
    for path, old in published.items():
        if not (path + os.sep).startswith(away):
            changes.removed.append(old.number)
        elif not old.offline:
            changes.offline.append((True, old.number))
    changes.abandoned = [version.number for version in staged.values()]
    return changes
