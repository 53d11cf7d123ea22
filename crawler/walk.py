"""Finds the files under the user's folders, without opening any but ignore files."""

import os
import stat
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from operator import attrgetter
from typing import NamedTuple

from crawler import clutter, platform
from crawler.ignore import FileRules, Patterns, Rank, compile_patterns, exclusion, exclusion_below
from crawler.patterns import lazy_pattern

MAPPING_SUFFIX = ".mapping.toml"
TABLE_ENDINGS = (".csv", ".tsv")
_EVERYTHING = ("*", "/*", "**", "/**")  # as patterns
_OTHER_PROGRAMS_FILES = (".gitignore", ".ignore")
_ANNEXED = lazy_pattern(r"/\.git/(?:.+/)?annex/objects/")
_BUILT_IN = "what programs keep for themselves"
_NO_RULES = FileRules()


class File(NamedTuple):
    path: str
    root: str
    size: int
    stamp: str  # differs whenever the content may
    modified: float
    placeholder: bool  # its content is in the cloud, and reading it would download it
    rules: FileRules = _NO_RULES

    def is_as_read(self, stamp: str) -> bool:
        """Returns whether what was read under this stamp still holds.

        It does for a file that left for the cloud.
        """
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
        self.left_out: dict[str, str] = {}  # programs' own files and links that uncover, with the cause
        # The caller may say under which `FileRules.key` each file was read, and learns whose rules are new.
        self.read_under: Mapping[str, Sequence[str]] = {}
        self.under_new_rules: list[str] = []
        self._patterns_of_root: dict[str, list[Patterns]] = {}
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
                rules = self._rules_of(root, self._root_patterns(root))
                yield file_from_stat(root, os.path.dirname(root), status, rules)

    def file(self, path: str) -> File | str:
        """Returns one file as the walk would give it, or why it would not."""
        if not (root := self._root_of(path)):
            return "outside the indexed folders"
        refusal, patterns = self._follow(root, path, self._root_patterns(root), self._rules.ignore_files)
        if refusal:
            return refusal
        try:
            status = os.stat(path)
        except OSError as error:
            return _cause(error)
        if not stat.S_ISREG(status.st_mode):
            return "not a regular file"
        folder = os.path.dirname(root) if path == root else root
        return file_from_stat(path, folder, status, self._rules_of(path, patterns))

    def is_excluded(self, path: str) -> bool:
        """Returns whether a setting or a remembered pattern excludes a file, which may be out of reach."""
        root = self._root_of(path)
        if root in ("", path):
            return False
        below = path[len(root) :].replace(os.sep, "/").lstrip("/")
        return bool(exclusion_below(self._root_patterns(root), root.replace(os.sep, "/"), below))

    def is_direct(self, path: str) -> bool:
        """Returns whether a path lies below a root with no symbolic link between."""
        root = self._root_of(path)
        return bool(root) and os.path.realpath(path) == os.path.realpath(root) + path[len(root) :]

    def _root_of(self, path: str) -> str:
        return max((root for root in self._roots if is_under(path, root)), key=len, default="")

    def _is_deleted_file(self, root: str) -> bool:
        """Returns whether a missing root was never a folder, and its neighbours are still there."""
        with suppress(OSError):
            return root not in self.mounts and bool(os.listdir(os.path.dirname(root)))
        return False

    def _descend(self, root: str) -> Iterator[File]:
        pending = [(root, os.path.realpath(root), -1, self._root_patterns(root))]
        while pending:
            folder, real_folder, outer_device, patterns = pending.pop()
            entries, device = self._list(folder, outer_device)
            names = {entry.name for entry in entries}
            ignore_files = [name for name in self._rules.ignore_files if name in names]
            patterns = self._patterns_in(folder, patterns, ignore_files)
            below, inside = [], os.path.join(real_folder, "")
            for entry in entries:
                path, is_link = entry.path, platform.is_link(entry)
                is_folder = os.path.isdir(path) if is_link else entry.is_dir()
                real = os.path.realpath(path) if is_link else inside + entry.name
                if real in self._walked_roots:
                    continue
                if refusal := self._refusal(path, entry.name, real, is_folder, patterns):
                    if refusal.endswith(_BUILT_IN):
                        self.left_out[path] = refusal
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
                    rules = self._rules_of(path, patterns)
                    yield file_from_stat(path, root, status, rules, journal=entry.name + "-wal" in names)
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

    def _rules_of(self, path: str, patterns: list[Patterns]) -> FileRules:
        rules = FileRules(path.replace(os.sep, "/"), patterns, path in self._rules.excludes)
        if path in self.read_under and set(self.read_under[path]) - {rules.key()}:
            self.under_new_rules.append(path)
        return rules

    def _follow(
        self, start: str, path: str, patterns: list[Patterns], ignore_files: Sequence[str]
    ) -> tuple[str, list[Patterns]]:
        """Goes from a folder down to a path. Returns any refusal on the way, and the patterns at the end."""
        step = start
        for name in filter(None, path[len(start) :].split(os.sep)):
            patterns = self._patterns_in(step, patterns, ignore_files)
            step = os.path.join(step, name)
            real = os.path.realpath(step)
            refusal = self._refusal(step, name, real, os.path.isdir(step), patterns)
            if not refusal and real != step and platform.is_link(step):
                refusal = self._symlink_refusal(step, real)
            if refusal:
                return refusal, patterns
        return "", patterns

    def _symlink_refusal(self, link: str, real: str) -> str:
        """Returns why a symbolic link is not followed, or an empty string."""
        real_folder, root = os.path.realpath(os.path.dirname(link)), self._root_of(link)
        if is_under(real_folder, real) or is_under(root, real):
            return f"a symbolic link to {real}, which holds it"
        if self._private and is_under(real, self._private):
            return "part of the index itself"
        if _ANNEXED.search(real.replace(os.sep, "/")) and not self._rules.hidden:
            return ""
        if walked := next((each for each in (real, *_ancestors(real)) if each in self._walked_roots), ""):
            name = self._walked_roots[walked] + real[len(walked) :]
            refusal = f"a symbolic link to {name}, which goes by that name"
            if f"{os.sep}." in real[len(walked) :] and not self._rules.hidden:
                refusal = self.left_out[link] = f"a symbolic link to {name}, which is hidden"
            return refusal
        # The target is judged as if the walk had come from where its path parts from the link's.
        ancestors = _ancestors(real)
        start = next((each for each in ancestors if is_under(real_folder, each)), ancestors[-1])
        if cause := self._follow(start, real, self._root_patterns(root), self._own_ignore_files())[0]:
            self.left_out[link] = f"a symbolic link to {real}, which is {cause}"
            return self.left_out[link]
        return ""

    def _root_patterns(self, root: str) -> list[Patterns]:
        """Returns a root's own patterns, and those that it inherits from the roots around it.

        The user asked for this root by name, so a pattern that matches the root itself is not inherited.
        """
        if root not in self._patterns_of_root:
            folder, inherited = root.replace(os.sep, "/"), []
            ancestors = _ancestors(root)
            if outer := next((each for each in ancestors if each in self._rules.excludes), ""):
                inherited += [each for each in self._root_patterns(outer) if each.rank > Rank.BUILT_IN]
                for between in ancestors[ancestors.index(outer) :: -1]:
                    inherited += self._ignore_file_patterns(between, self._own_ignore_files())
            defaults = map(platform.portable_pattern, self._rules.defaults)
            patterns = [
                *(each.without_matches(folder) for each in inherited),
                compile_patterns(clutter.PATTERNS, folder, _BUILT_IN, Rank.BUILT_IN),
                compile_patterns(defaults, folder, "the setting index.exclude", Rank.SETTING),
                compile_patterns(self._rules.excludes[root], folder, "--exclude", Rank.COMMAND),
            ]
            self._patterns_of_root[root] = sorted(patterns, key=attrgetter("rank"))
        return self._patterns_of_root[root]

    def _patterns_in(self, folder: str, outer: list[Patterns], ignore_files: Sequence[str]) -> list[Patterns]:
        """Returns the patterns that apply in a folder, the weakest first."""
        added = self._ignore_file_patterns(folder, ignore_files)
        if folder not in self._rules.excludes and (lines := clutter.application_patterns(folder)):
            origin = f"{folder}, which holds {_BUILT_IN}"
            added.append(compile_patterns(lines, folder.replace(os.sep, "/"), origin, Rank.BUILT_IN))
        return sorted(outer + added, key=attrgetter("rank")) if added else outer

    def _own_ignore_files(self) -> list[str]:
        return [name for name in self._rules.ignore_files if name not in _OTHER_PROGRAMS_FILES]

    def _ignore_file_patterns(self, folder: str, names: Sequence[str]) -> list[Patterns]:
        patterns = []
        for name in names:
            path = os.path.join(folder, name)
            rank = Rank.OTHER_PROGRAM if name in _OTHER_PROGRAMS_FILES else Rank.IGNORE_FILE
            if lines := self._lines(path, rank):
                if folder in self._rules.excludes and name == ".gitignore":
                    lines = self._without_catch_all(lines, path)
                patterns.append(compile_patterns(lines, folder.replace(os.sep, "/"), path, rank))
        return patterns

    def _lines(self, ignore_file: str, rank: Rank) -> list[str]:
        """Returns the lines of an ignore file, but never downloads one from the cloud."""
        with suppress(OSError):
            status = os.stat(ignore_file)
            if not platform.is_placeholder(status):
                if not stat.S_ISREG(status.st_mode):
                    return []
                with open(ignore_file, encoding="utf-8-sig", errors="surrogateescape") as file:
                    return list(file)
            if rank == Rank.IGNORE_FILE:  # what it hides is not known, so nothing beside it may be read
                folder = os.path.dirname(ignore_file)
                self.unreachable[folder] = f"download {ignore_file}, which is only in the cloud"
                return ["*"]
        return []

    def _without_catch_all(self, lines: list[str], path: str) -> list[str]:
        """Drops a catch-all pattern, by which a repository of dotfiles ignores the whole home folder."""
        kept = [line for line in lines if line.strip() not in _EVERYTHING]
        if kept != lines:
            self.notes.add(f"{path} ignores everything. You named its folder, so that pattern is passed over")
        return kept


def file_from_stat(
    path: str, root: str, status: os.stat_result, rules: FileRules = _NO_RULES, journal: bool = True
) -> File:
    # The change time catches an edit that keeps the size and restores the date.
    stamp = f"{status.st_size}:{status.st_mtime_ns}:{platform.change_time(status)}"
    # SQLite's newest rows wait in a file beside the database, and a table's mapping is beside it too.
    if (is_table := path[-4:].lower() in TABLE_ENDINGS) or journal:
        with suppress(OSError):
            beside = os.stat(path[:-4] + MAPPING_SUFFIX if is_table else path + "-wal")
            stamp += f":{beside.st_size}:{beside.st_mtime_ns}"
    if placeholder := platform.is_placeholder(status):
        stamp += ":cloud"  # a download need not change any of its times
    return File(path, root, status.st_size, stamp, status.st_mtime, placeholder, rules)


def _ancestors(path: str) -> list[str]:
    """Returns the folders that hold a path, the nearest first."""
    parent = os.path.dirname(path)
    return [] if parent == path else [parent, *_ancestors(parent)]


def _cause(error: OSError) -> str:
    return "not found" if isinstance(error, FileNotFoundError) else (error.strerror or str(error)).lower()
