"""Finds the files under the user's folders, without opening any but ignore files."""

import os
import stat
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from operator import attrgetter
from typing import NamedTuple

from crawler import platform
from crawler.ignore import Patterns, compile_patterns, exclusion

MAPPING_SUFFIX = ".mapping.toml"
TABLE_ENDINGS = (".csv", ".tsv")
_EVERYTHING = ("*", "/*", "**", "/**")  # as patterns


class File(NamedTuple):
    path: str
    root: str
    size: int
    stamp: str  # differs whenever the content may
    modified: float
    placeholder: bool  # its content is in the cloud, and reading it would download it

    def is_as_read(self, stamp: str) -> bool:
        """Whether what was read under this stamp still holds. It does for a file that left for the cloud."""
        if self.placeholder:
            return stamp.split(":")[:2] == self.stamp.split(":")[:2]
        return stamp == self.stamp


class WalkRules(NamedTuple):
    excludes: Mapping[str, Sequence[str]]  # by root
    defaults: Sequence[str] = ()
    ignore_files: Sequence[str] = ()
    hidden: bool = False
    private: str = ""  # the index's own folder


def is_under(path: str, folder: str) -> bool:
    return path == folder or path.startswith(folder.rstrip(os.sep) + os.sep)


class Walk:
    """Iterates over the files under the roots, and fills in its public attributes on the way."""

    def __init__(self, rules: WalkRules, mounts: Mapping[str, str]) -> None:
        self.unreachable: dict[str, str] = {}  # folders whose files may still exist, with the cause
        self.mounts = dict(mounts)  # what identified each root and mount point when it last had files
        self.folders: list[str] = []  # those that were listed
        self.notes: set[str] = set()
        self._rules = rules
        self._roots = sorted(rules.excludes)
        self._private = os.path.realpath(rules.private) if rules.private else ""
        # By its real path, each root and followed link, so that nothing is found twice.
        self._walked_roots = {os.path.realpath(root): root for root in reversed(self._roots)}

    def __iter__(self) -> Iterator[File]:
        for root in self._roots:
            try:
                status = os.stat(root)
            except OSError as error:
                if not (isinstance(error, FileNotFoundError) and self._is_deleted_file(root)):
                    self.unreachable[root] = _cause(error)
                continue
            if self._walked_roots.get(os.path.realpath(root), root) != root:
                continue
            if stat.S_ISDIR(status.st_mode):
                yield from self._descend(root)
            elif stat.S_ISREG(status.st_mode):
                yield file_from_stat(root, os.path.dirname(root), status)

    def file(self, path: str) -> File | str:
        """One file as the walk would give it, or why it would not."""
        if not (root := self._root_of(path)):
            return "outside the indexed folders"
        if refusal := self._refusal_along_path(root, path):
            return refusal
        try:
            status = os.stat(path)
        except OSError as error:
            return _cause(error)
        if not stat.S_ISREG(status.st_mode):
            return "not a regular file"
        return file_from_stat(path, os.path.dirname(root) if path == root else root, status)

    def is_direct(self, path: str) -> bool:
        """Whether a path lies below a root with no symbolic link between, and so is its file's only name."""
        root = self._root_of(path)
        return bool(root) and os.path.realpath(path) == os.path.realpath(root) + path[len(root) :]

    def _root_of(self, path: str) -> str:
        return max((root for root in self._roots if is_under(path, root)), key=len, default="")

    def _is_deleted_file(self, root: str) -> bool:
        """Whether a missing root was never a folder, and its neighbours are still there."""
        with suppress(OSError):
            return root not in self.mounts and bool(os.listdir(os.path.dirname(root)))
        return False

    def _descend(self, root: str) -> Iterator[File]:
        pending = [(root, os.path.realpath(root), -1, self._root_patterns(root))]
        while pending:
            folder, real_folder, outer_device, patterns = pending.pop()
            entries, device = self._list(folder, outer_device)
            names = {entry.name for entry in entries}
            patterns = patterns + self._ignore_file_patterns(
                folder, [n for n in self._rules.ignore_files if n in names]
            )
            below, inside = [], os.path.join(real_folder, "")
            for entry in entries:
                path, is_link = entry.path, platform.is_link(entry)
                is_folder = os.path.isdir(path) if is_link else entry.is_dir()
                real = os.path.realpath(path) if is_link else inside + entry.name
                if real in self._walked_roots or self._refusal(path, entry.name, real, is_folder, patterns):
                    continue
                if is_link and self._symlink_refusal(path, real):
                    continue
                try:
                    status = entry.stat()
                except OSError as error:  # perhaps a symbolic link into a drive that is away
                    if is_link or not isinstance(error, FileNotFoundError):
                        self.unreachable[path] = _cause(error)
                    continue
                if is_link:
                    self._walked_roots[real] = path
                if is_folder:
                    below.append((path, real, device, patterns))
                elif stat.S_ISREG(status.st_mode):
                    yield file_from_stat(path, root, status, journal=entry.name + "-wal" in names)
            pending += reversed(below)

    def _list(self, folder: str, outer_device: int) -> tuple[list[os.DirEntry[str]], int]:
        try:
            status = os.stat(folder)
            with os.scandir(folder) as scan:
                entries = sorted(scan, key=attrgetter("name"))
        except OSError as error:
            self.unreachable[folder] = _cause(error)
            return [], outer_device
        self.folders.append(folder)
        identity = f"{status.st_dev}:{status.st_ino}"
        if not entries and self.mounts.get(folder, identity) != identity:
            self.unreachable[folder] = "the drive is not mounted"
        elif entries and status.st_dev != outer_device:
            self.mounts[folder] = identity
        return entries, status.st_dev

    def _refusal(self, path: str, name: str, real: str, is_folder: bool, patterns: list[Patterns]) -> str:
        if real == self._private:
            return "part of the index itself"
        # Maildir names its folders .Sent, .Archive and so on.
        if name[0] == "." and not self._rules.hidden and not os.path.isdir(os.path.join(path, "cur")):
            return f"hidden: {name} starts with a dot (setting index.hidden)"
        if pattern := exclusion(patterns, path.replace(os.sep, "/"), is_folder):
            return f"excluded: {pattern}"
        return ""

    def _refusal_along_path(self, root: str, path: str) -> str:
        patterns, step = self._root_patterns(root), root
        for name in filter(None, path[len(root) :].split(os.sep)):
            patterns = patterns + self._ignore_file_patterns(step, self._rules.ignore_files)
            step = os.path.join(step, name)
            real = os.path.realpath(step)
            refusal = self._refusal(step, name, real, os.path.isdir(step), patterns)
            if refusal or (platform.is_link(step) and (refusal := self._symlink_refusal(step, real))):
                return refusal
        return ""

    def _symlink_refusal(self, link: str, real: str) -> str:
        """Why a symbolic link is not followed. One into a hidden folder is, as git-annex needs."""
        if is_under(os.path.realpath(os.path.dirname(link)), real) or is_under(self._root_of(link), real):
            return f"a symbolic link to {real}, which holds it"
        if self._private and is_under(real, self._private):
            return "part of the index itself"
        ancestor = real
        while ancestor not in self._walked_roots and ancestor != os.path.dirname(ancestor):
            ancestor = os.path.dirname(ancestor)
        rest = real[len(ancestor) :]
        if ancestor not in self._walked_roots or (f"{os.sep}." in rest and not self._rules.hidden):
            return ""
        return f"a symbolic link to {self._walked_roots[ancestor]}{rest}, which goes by that name"

    def _root_patterns(self, root: str) -> list[Patterns]:
        folder = root.replace(os.sep, "/")
        typed = map(platform.portable_pattern, self._rules.defaults)
        defaults = compile_patterns(typed, folder, "the setting index.exclude")
        return [defaults, compile_patterns(self._rules.excludes[root], folder, "--exclude")]

    def _ignore_file_patterns(self, folder: str, names: Sequence[str]) -> list[Patterns]:
        patterns = []
        for path in filter(os.path.isfile, (os.path.join(folder, name) for name in names)):
            with suppress(OSError), open(path, encoding="utf-8-sig", errors="surrogateescape") as file:
                lines = list(file)
                if folder in self._rules.excludes and os.path.basename(path) == ".gitignore":
                    lines = self._without_catch_all(lines, path)
                patterns.append(compile_patterns(lines, folder.replace(os.sep, "/"), path))
        return patterns

    def _without_catch_all(self, lines: list[str], path: str) -> list[str]:
        """A repository of dotfiles ignores the whole home folder, which is not what naming it means."""
        kept = [line for line in lines if line.strip() not in _EVERYTHING]
        if kept != lines:
            self.notes.add(f"{path} ignores everything. You named its folder, so that pattern is passed over")
        return kept


def file_from_stat(path: str, root: str, status: os.stat_result, journal: bool = True) -> File:
    # The change time catches an edit that keeps the size and restores the date.
    stamp = f"{status.st_size}:{status.st_mtime_ns}:{platform.change_time(status)}"
    # SQLite's newest rows wait in a file beside the database, and a table's mapping is beside it too.
    if (is_table := path[-4:].lower() in TABLE_ENDINGS) or journal:
        with suppress(OSError):
            beside = os.stat(path[:-4] + MAPPING_SUFFIX if is_table else path + "-wal")
            stamp += f":{beside.st_size}:{beside.st_mtime_ns}"
    if placeholder := platform.is_placeholder(status):
        stamp += ":cloud"  # a download need not change any of its times
    return File(path, root, status.st_size, stamp, status.st_mtime, placeholder)


def _cause(error: OSError) -> str:
    return "not found" if isinstance(error, FileNotFoundError) else (error.strerror or str(error)).lower()
