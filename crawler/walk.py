"""Finds the files under the user's folders, without opening any but ignore files."""

import os
import stat
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from operator import attrgetter
from typing import NamedTuple

from crawler.ignore import Pattern, compile_patterns, excluding

_WINDOWS_PLACEHOLDER = 0x1000 | 0x40000 | 0x400000  # offline, recall on open, recall on data access
_MACOS_PLACEHOLDER = 0x40000000  # SF_DATALESS


class File(NamedTuple):
    path: str
    root: str
    size: int
    stamp: str  # differs whenever the content may
    modified: float
    placeholder: bool  # its content is in the cloud, and reading it would download it


class Rules(NamedTuple):
    excludes: Mapping[str, Sequence[str]]  # by root
    defaults: Sequence[str] = ()
    ignore_files: Sequence[str] = ()
    hidden: bool = False
    private: str = ""  # the index's own folder


def is_under(path: str, folder: str) -> bool:
    return path == folder or path.startswith(folder.rstrip(os.sep) + os.sep)


class Walk:
    """Iterating gives the files, and fills in `unreachable` and `mounts` on the way."""

    def __init__(self, rules: Rules, mounts: Mapping[str, str]) -> None:
        self.unreachable: dict[str, str] = {}  # folders whose files may still exist, with the cause
        self.mounts = dict(mounts)  # what identified each root and mount point when it last had files
        self._rules = rules
        self._roots = sorted(rules.excludes)
        self._real_roots = [os.path.realpath(root) for root in self._roots]
        self._followed: list[str] = []

    def __iter__(self) -> Iterator[File]:
        for root in self._roots:
            try:
                status = os.stat(root)
            except OSError as error:
                self.unreachable[root] = _cause(error)
                continue
            if stat.S_ISDIR(status.st_mode):
                yield from self._descend(root)
            elif stat.S_ISREG(status.st_mode):
                yield describe(root, os.path.dirname(root), status)

    def file(self, path: str) -> File | str:
        """One file as the walk would give it, or why it would not."""
        root = max((root for root in self._roots if is_under(path, root)), key=len, default="")
        if not root:
            return "outside the indexed folders"
        patterns, folder = self._root_patterns(root), root
        for name in filter(None, path[len(root) :].split(os.sep)):
            patterns = patterns + self._ignored(folder, self._rules.ignore_files)
            folder = os.path.join(folder, name)
            if refusal := self._refusal(
                folder, name, os.path.isdir(folder), os.path.islink(folder), patterns
            ):
                return refusal
        try:
            status = os.stat(path)
        except OSError as error:
            return _cause(error)
        if not stat.S_ISREG(status.st_mode):
            return "not a regular file"
        return describe(path, os.path.dirname(root) if path == root else root, status)

    def _descend(self, root: str) -> Iterator[File]:
        pending = [(root, -1, self._root_patterns(root))]
        while pending:
            folder, outer_device, patterns = pending.pop()
            entries, device = self._list(folder, outer_device)
            names = {entry.name for entry in entries}
            patterns = patterns + self._ignored(folder, [n for n in self._rules.ignore_files if n in names])
            below = []
            for entry in entries:
                path = entry.path
                try:
                    status = entry.stat()
                except OSError as error:  # perhaps a symbolic link into a drive that is away
                    if entry.is_symlink() or not isinstance(error, FileNotFoundError):
                        self.unreachable[path] = _cause(error)
                    continue
                is_folder, is_link = stat.S_ISDIR(status.st_mode), entry.is_symlink()
                if path in self._rules.excludes or self._refusal(
                    path, entry.name, is_folder, is_link, patterns
                ):
                    continue
                if is_link:
                    self._followed.append(os.path.realpath(path))
                if is_folder:
                    below.append((path, device, patterns))
                elif stat.S_ISREG(status.st_mode):
                    yield describe(path, root, status, journal=entry.name + "-wal" in names)
            pending += reversed(below)

    def _list(self, folder: str, outer_device: int) -> tuple[list[os.DirEntry[str]], int]:
        try:
            status = os.stat(folder)
            with os.scandir(folder) as scan:
                entries = sorted(scan, key=attrgetter("name"))
        except OSError as error:
            self.unreachable[folder] = _cause(error)
            return [], outer_device
        identity = f"{status.st_dev}:{status.st_ino}"
        if not entries and self.mounts.get(folder, identity) != identity:
            self.unreachable[folder] = "the drive is not mounted"
        elif entries and status.st_dev != outer_device:
            self.mounts[folder] = identity
        return entries, status.st_dev

    def _refusal(self, path: str, name: str, is_folder: bool, is_link: bool, patterns: list[Pattern]) -> str:
        if path == self._rules.private:
            return "part of the index itself"
        # Maildir names its folders .Sent, .Archive and so on.
        if name[0] == "." and not self._rules.hidden and not os.path.isdir(os.path.join(path, "cur")):
            return f"hidden: {name} starts with a dot (setting index.hidden)"
        if pattern := excluding(patterns, path.replace(os.sep, "/"), is_folder):
            return f"excluded: {pattern}"
        if is_link:
            real = os.path.realpath(path)
            if any(
                is_under(real, known) or is_under(known, real) for known in self._real_roots + self._followed
            ):
                return f"a symbolic link to {real}, which overlaps what is indexed"
        return ""

    def _root_patterns(self, root: str) -> list[Pattern]:
        folder = root.replace(os.sep, "/")
        defaults = compile_patterns(self._rules.defaults, folder, "the setting index.exclude")
        return defaults + compile_patterns(self._rules.excludes[root], folder, "--exclude")

    def _ignored(self, folder: str, names: Sequence[str]) -> list[Pattern]:
        patterns = []
        for path in filter(os.path.isfile, (os.path.join(folder, name) for name in names)):
            with suppress(OSError), open(path, encoding="utf-8-sig", errors="surrogateescape") as lines:
                patterns += compile_patterns(lines, folder.replace(os.sep, "/"), path)
        return patterns


def describe(path: str, root: str, status: os.stat_result, journal: bool = True) -> File:
    # The change time catches an edit that keeps the size and restores the date.
    stamp = f"{status.st_size}:{status.st_mtime_ns}:{status.st_ctime_ns}"
    if journal:  # SQLite's newest rows wait in a file beside the database
        with suppress(OSError):
            waiting = os.stat(path + "-wal")
            stamp += f":{waiting.st_size}:{waiting.st_mtime_ns}"
    placeholder = (
        getattr(status, "st_file_attributes", 0) & _WINDOWS_PLACEHOLDER
        or getattr(status, "st_flags", 0) & _MACOS_PLACEHOLDER
    )
    return File(path, root, status.st_size, stamp, status.st_mtime, bool(placeholder))


def _cause(error: OSError) -> str:
    return "not found" if isinstance(error, FileNotFoundError) else (error.strerror or str(error)).lower()
