"""Excludes files by patterns in the syntax of .gitignore."""

import re
from collections.abc import Iterable
from contextlib import suppress
from typing import NamedTuple

from pathspec import GitIgnoreSpec
from pathspec.patterns.gitignore.spec import GitIgnoreSpecPattern


class Patterns(NamedTuple):
    """All the patterns from one place."""

    spec: GitIgnoreSpec
    lines: list[str]  # each pattern of `spec` as it was written
    folder: str  # with forward slashes, and one at the end
    origin: str


def compile_patterns(lines: Iterable[str], folder: str, origin: str) -> Patterns:
    """Compiles patterns relative to `folder`. One may also start with `./` or with the folder's path."""
    folder = folder.rstrip("/") + "/"
    prefix = re.compile(rf"^(!?)(?:\./|{re.escape(folder)})")
    patterns, kept = [], []
    for line in (line.lstrip().rstrip("\r\n") for line in lines):
        # Git passes over a malformed pattern, such as [z-a].
        with suppress(ValueError, re.error):
            glob = prefix.sub(r"\1/", line)
            # To pathspec, a/** matches the folder too, which would hide a file that `!` brings back.
            patterns.append(GitIgnoreSpecPattern(glob + "/*" if glob.endswith("/**") else glob))
            kept.append(line.rstrip())
    return Patterns(GitIgnoreSpec(patterns), kept, folder, origin)


def exclusion(sources: list[Patterns], path: str, is_folder: bool) -> str:
    """The pattern that excludes this path and where it is written, or nothing. The last match decides."""
    subject = path + "/" if is_folder else path
    for source in reversed(sources):
        match = source.spec.check_file(subject.removeprefix(source.folder))
        if match.index is not None:
            return f"{source.lines[match.index]} in {source.origin}" if match.include else ""
    return ""
