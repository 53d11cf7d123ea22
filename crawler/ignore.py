"""Patterns in the syntax of .gitignore. The libraries for it are copyleft or unmaintained."""

import re
from collections.abc import Iterable
from typing import NamedTuple

_PIECE = re.compile(r"(?:^|(?<=/))\*\*(?:/|$)|\*+|\[!?\]?[^\]]*\]|\\?.", re.DOTALL)
_PADDING = re.compile(r"^\s+|(?<![\\\s])\s+$")


class Patterns(NamedTuple):
    """All the patterns from one place, as one expression, so that a path is tested once."""

    # Matches "d" for a folder or "f" for a file, and then an absolute path with forward slashes.
    expression: re.Pattern[str]
    lines: list[str]  # the last first, each with an empty group in the expression
    origin: str


def compile_patterns(lines: Iterable[str], folder: str, origin: str) -> Patterns:
    """Patterns with a slash in them are relative to `folder`, unless they start with its path."""
    base = folder.rstrip("/") + "/"
    stripped = (_PADDING.sub("", line.rstrip("\r\n")) for line in lines)
    translated = [(line, _expression(line, base)) for line in stripped if line and line[0] != "#"]
    sound = [(line, expression) for line, expression in reversed(translated) if _is_sound(expression)]
    choices = "|".join(f"{expression}()" for _, expression in sound)
    return Patterns(re.compile(choices, re.DOTALL), [line for line, _ in sound], origin)


def excluding(sources: list[Patterns], path: str, is_folder: bool) -> str:
    """The pattern that excludes this path and where it is written, or nothing. The last match decides."""
    subject = "fd"[is_folder] + path
    for expression, lines, origin in reversed(sources):
        if lines and (found := expression.fullmatch(subject)) and found.lastindex:
            line = lines[found.lastindex - 1]
            return "" if line[0] == "!" else f"{line} in {origin}"
    return ""


def _expression(line: str, base: str) -> str:
    glob = re.sub(r"^\./", "/", line.removeprefix("!"))
    kind = "d" if glob.endswith("/") else "."
    anchor = re.escape(base) if "/" in glob.rstrip("/") else "(?>.*/)"
    return kind + anchor + "".join(map(_translate, _PIECE.findall(glob.removeprefix(base).strip("/"))))


def _is_sound(expression: str) -> bool:
    """Only a range, such as [z-a], can be malformed. Git passes over those too."""
    try:
        return "(?!/)[" not in expression or bool(re.compile(expression))
    except re.error:
        return False


def _translate(piece: str) -> str:
    if piece.startswith("[") and len(piece) > 2:
        return "(?!/)[" + re.sub(r"[\\\[&~|]", r"\\\g<0>", re.sub(r"^!", "^", piece[1:-1])) + "]"
    if piece.startswith("*"):
        return {"**/": "(?:.*/)?", "**": ".*"}.get(piece, "[^/]*")
    return "[^/]" if piece == "?" else re.escape(piece[-1])
