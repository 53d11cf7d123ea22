"""Patterns in the syntax of .gitignore. The libraries for it are copyleft or unmaintained."""

import re
from collections.abc import Iterable
from typing import NamedTuple

_PIECE = re.compile(r"(?:^|(?<=/))\*\*(?:/|$)|\*+|\[!?\]?[^\]]*\]|\\?.", re.DOTALL)
_PADDING = re.compile(r"^\s+|(?<![\\\s])\s+$")


class Pattern(NamedTuple):
    expression: re.Pattern[str]  # matches absolute paths with forward slashes
    folders_only: bool
    keeps: bool
    origin: str


def compile_patterns(lines: Iterable[str], folder: str, origin: str) -> list[Pattern]:
    """Patterns with a slash in them are relative to `folder`, unless they start with its path."""
    patterns = []
    base = folder.rstrip("/") + "/"
    for line in (_PADDING.sub("", line.rstrip("\r\n")) for line in lines):
        if not line or line[0] == "#":
            continue
        glob = re.sub(r"^\./", "/", line.removeprefix("!"))
        anchor = re.escape(base) if "/" in glob.rstrip("/") else ".*/"
        body = "".join(map(_translate, _PIECE.findall(glob.removeprefix(base).strip("/"))))
        try:
            expression = re.compile(anchor + body, re.DOTALL)
        except re.error:  # git passes over a malformed pattern too
            continue
        patterns.append(Pattern(expression, glob.endswith("/"), line[0] == "!", f"{line} in {origin}"))
    return patterns


def excluding(patterns: list[Pattern], path: str, is_folder: bool) -> str:
    """The pattern that excludes this path and where it is written, or nothing. The last match decides."""
    for expression, folders_only, keeps, origin in reversed(patterns):
        if (is_folder or not folders_only) and expression.fullmatch(path):
            return "" if keeps else origin
    return ""


def _translate(piece: str) -> str:
    if piece.startswith("[") and len(piece) > 2:
        return "(?!/)[" + re.sub(r"[\\\[&~|]", r"\\\g<0>", re.sub(r"^!", "^", piece[1:-1])) + "]"
    if piece.startswith("*"):
        return {"**/": "(?:.*/)?", "**": ".*"}.get(piece, "[^/]*")
    return "[^/]" if piece == "?" else re.escape(piece[-1])
