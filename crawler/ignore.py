"""Excludes files by patterns in the syntax of .gitignore.

pathspec lets a pattern match all that lies below a folder, so `!docs` would bring back docs/a.log. Git
judges each name on the way down, as our walk does. To get that, both the pattern and the path end in a
mark that no name can hold, and that also tells folders from files.
"""

import re
from collections.abc import Iterable
from contextlib import suppress
from typing import NamedTuple

from pathspec.patterns.gitignore.spec import GitIgnoreSpecPattern

_FOLDER_MARK, _FILE_MARK, _EITHER_MARK = "\0d", "\0f", "\0?"
_PADDING = re.compile(r"^\s+|(?<![\\\s])\s+$")


class Pattern(NamedTuple):
    regex: re.Pattern[str]
    excludes: bool  # or else it brings a path back
    line: str  # as it was written


class Patterns(NamedTuple):
    """All the patterns from one place."""

    patterns: list[Pattern]  # the last first
    folder: str  # with forward slashes, and one at the end
    origin: str


def compile_patterns(lines: Iterable[str], folder: str, origin: str) -> Patterns:
    """Compiles patterns relative to `folder`. One may also start with `./` or with the folder's path."""
    folder = folder.rstrip("/") + "/"
    prefix = re.compile(rf"^(!?)(?:\./|{re.escape(folder)})")
    patterns = []
    for line in filter(None, (_PADDING.sub("", line.rstrip("\r\n")) for line in lines)):
        with suppress(ValueError, re.error):  # git passes over a malformed pattern, such as [z-a]
            regex, excludes = GitIgnoreSpecPattern.pattern_to_regex(_marked(prefix.sub(r"\1/", line)))
            if regex is not None:  # which a comment has not
                patterns.append(Pattern(re.compile(regex), bool(excludes), line))
    return Patterns(patterns[::-1], folder, origin)


def exclusion(sources: list[Patterns], path: str, is_folder: bool) -> str:
    """The pattern that excludes this path and where it is written, or nothing. The last match decides."""
    subject = path + (_FOLDER_MARK if is_folder else _FILE_MARK)
    for source in reversed(sources):
        relative = subject.removeprefix(source.folder)
        for regex, excludes, line in source.patterns:
            if regex.search(relative):
                return f"{line} in {source.origin}" if excludes else ""
    return ""


def _marked(pattern: str) -> str:
    glob = pattern.rstrip("/")
    if glob.endswith("/**"):  # two stars cross folders only as a whole step of the path
        glob += "/*"
    return glob + (_FOLDER_MARK if pattern.endswith("/") else _EITHER_MARK)
