"""Excludes files by patterns in the syntax of .gitignore."""

import re
import zlib
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from enum import IntEnum
from functools import lru_cache
from typing import NamedTuple

from crawler.patterns import lazy_pattern
from crawler.platform import pattern_case

RULES_KEY = "rules:"
# A pattern of pathspec's also matches all that lies below a folder, so `!docs` would bring back docs/a.log.
# Git judges each name on the way down, as our walk does. To get that, both the pattern and the path end in
# a mark that no name can hold, and that also tells folders from files.
_FOLDER_MARK, _FILE_MARK, _EITHER_MARK = "\0d", "\0f", "\0?"
_NOT_LITERAL = lazy_pattern(r"\[\w+\]|\[.*|[!*?/\\\s]")
_TRAILING_SPACE = lazy_pattern(r"(?<![\\\s])\s+$")


class Rank(IntEnum):
    """Says who wrote a pattern. A line with `!` cannot bring back what a higher rank excludes."""

    OTHER_PROGRAM = 0  # .gitignore and .ignore
    BUILT_IN = 1
    SETTING = 2
    IGNORE_FILE = 3
    COMMAND = 4  # --exclude and forget


class Pattern(NamedTuple):
    glob: str  # relative to its folder
    excludes: bool  # or else it brings a path back
    line: str  # as it was written
    prefix: str  # how every path that it matches begins, below its folder
    literal: str  # what every such path holds, which is quicker to test than the glob

    def matches(self, subject: str) -> bool:
        return self.literal in subject and bool((regex := _regex(self.glob)) and regex.search(subject))


class Patterns(NamedTuple):
    """Holds all the patterns from one place."""

    patterns: list[Pattern]  # the last first
    folder: str  # with forward slashes, and one at the end
    origin: str
    rank: Rank

    def without_matches(self, folder: str) -> "Patterns":
        """Returns the patterns that do not match this folder itself."""
        subject = pattern_case(folder).removeprefix(self.folder) + _FOLDER_MARK
        return self._replace(patterns=[each for each in self.patterns if not each.matches(subject)])


@dataclass(frozen=True)
class FileRules:
    """Holds the user's choices that bear on how one file is read."""

    path: str = ""  # with forward slashes
    patterns: Sequence[Patterns] = field(default=(), hash=False)
    is_named: bool = False  # the user asked for this very file

    def excludes(self, inner_path: str) -> bool:
        """Returns whether an inner file is excluded, as it would be if its containers were folders."""
        return bool(exclusion_below(self._own(), self.path, inner_path))

    def key(self) -> str:
        """Returns a digest that changes whenever the same bytes might be read differently."""
        reaching = [
            (source.folder, pattern.line)
            for source in self._own()
            for inside in [pattern_case(f"{self.path}/").removeprefix(source.folder)]
            for pattern in source.patterns
            if inside.startswith(pattern.prefix) or pattern.prefix.startswith(inside)
        ]
        return f"{RULES_KEY}{zlib.crc32(ascii([self.is_named, reaching]).encode())}"

    def _own(self) -> list[Patterns]:
        """Returns deskrank's own patterns. Other programs' ignore files speak only of files on the disk."""
        return [source for source in self.patterns if source.rank > Rank.OTHER_PROGRAM]


def compile_patterns(lines: Iterable[str], folder: str, origin: str, rank: Rank = Rank.COMMAND) -> Patterns:
    """Compiles patterns relative to `folder`. One may also start with `./` or with the folder's path."""
    folder = pattern_case(folder).rstrip("/") + "/"
    start = re.compile(rf"^(!?)(?:\./|{re.escape(folder)})")
    patterns = []
    for line in filter(None, (_TRAILING_SPACE.sub("", line.rstrip("\r\n")).lstrip() for line in lines)):
        glob = start.sub(r"\1/", pattern_case(line))
        if not glob.startswith("#"):
            prefix = re.split(r"[*?[\\]", glob[1:])[0] if glob.startswith("/") else ""
            literal = max(_NOT_LITERAL.split(_marked(glob)), key=len)
            patterns.append(Pattern(glob, not glob.startswith("!"), line, prefix, literal))
    return Patterns(patterns[::-1], folder, origin, rank)


def literal_pattern(relative_path: str) -> str:
    """Returns the pattern that matches this one path."""
    return "/" + re.sub(r"[*?[\\]|\s$", r"\\\g<0>", relative_path)


def exclusion(sources: Sequence[Patterns], path: str, is_folder: bool) -> str:
    """Returns the pattern that excludes a path and where it is written, or "". The last match decides."""
    subject = pattern_case(path) + (_FOLDER_MARK if is_folder else _FILE_MARK)
    for source in reversed(sources):
        relative = subject.removeprefix(source.folder)
        for pattern in source.patterns:
            if pattern.literal in relative and pattern.matches(relative):  # The first test spares most calls.
                return f"{pattern.line} in {source.origin}" if pattern.excludes else ""
    return ""


def exclusion_below(sources: Sequence[Patterns], folder: str, relative: str, is_folder: bool = False) -> str:
    """Returns the `exclusion` of a path below a folder, or of any folder between the two."""
    path, steps = folder.rstrip("/"), relative.split("/")
    for depth, step in enumerate(steps, 1):
        path += f"/{step}"
        if found := exclusion(sources, path, is_folder or depth < len(steps)):
            return found
    return ""


@lru_cache(maxsize=4096)
def _regex(glob: str) -> re.Pattern[str] | None:
    """Compiles a pattern when a path first comes near it. Git passes over a malformed one, such as [z-a]."""
    from pathspec.patterns.gitignore.spec import GitIgnoreSpecPattern

    try:
        regex, _ = GitIgnoreSpecPattern.pattern_to_regex(_marked(glob))
        return None if regex is None else re.compile(regex)
    except (ValueError, re.error):
        return None


def _marked(pattern: str) -> str:
    glob = pattern.rstrip("/")
    if glob.endswith("/**"):  # two stars cross folders only as a whole step of the path
        glob += "/*"
    return glob + (_FOLDER_MARK if pattern.endswith("/") else _EITHER_MARK)
