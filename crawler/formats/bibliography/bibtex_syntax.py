"""Parses BibTeX. A broken entry ends where the next one starts a line, so it spoils no other."""

import re
from collections.abc import Iterator
from typing import NamedTuple, TypeAlias

from crawler.model import Problem
from crawler.patterns import lazy_pattern

_NAME = r"""[^\s"#%'(),={}]+"""
_GAP = r"(?>(?:\s|%[^\n]*)*)"
_HEAD = lazy_pattern(r"%[^\n]*|(?<!\w)@[ \t]*([A-Za-z]+)\s*([{(])")
_HEAD_OF_LINE = lazy_pattern(r"\n[ \t]*@[ \t]*[A-Za-z]+\s*[{(]")
_COMMENT_OF_LINE = lazy_pattern(r"\n[ \t]*@comment", re.IGNORECASE)
_KEY = {
    "}": lazy_pattern(r"\s*([^,={}\n]*)(?=\s*[,}])"),
    ")": lazy_pattern(r"\s*([^,={}\n]*?)(?=\s*(?:,|\)$))"),
}
_SEPARATOR = lazy_pattern(r"(?>(?:[\s,]|%[^\n]*)*)")
_FIELD = lazy_pattern(rf"({_NAME})\s*=")
_PIECE = lazy_pattern(rf"""{_GAP}(?:\{{([^{{}}]*+)\}}|"([^{{}}"\\]*+)"|({_NAME})|([{{"]))""")
_JOIN = lazy_pattern(rf"{_GAP}#")
_DELIMITER = lazy_pattern(r'\\"|[{}"]')


class Macro(NamedTuple):
    name: str


Value: TypeAlias = list[str | Macro]


class BibtexEntry(NamedTuple):
    type: str  # in lower case; the fields of a "string" are macro definitions
    key: str
    line: int
    fields: dict[str, Value]


class _Broken(Exception):
    pass


def parse(text: str) -> Iterator[BibtexEntry | Problem]:
    position = counted = limit = 0
    line = 1
    while head := _HEAD.search(text, position):
        position = head.end()
        entry_type = (head[1] or "").lower()
        if entry_type == "comment" and head[2] == "{":
            position = _closing(text, position, _next(_COMMENT_OF_LINE, text, position), "}") or position
        if entry_type in ("", "comment", "preamble"):
            continue
        line += text.count("\n", counted, head.start())
        counted = head.start()
        if limit < position:
            limit = _next(_HEAD_OF_LINE, text, position)
        closer = "}" if head[2] == "{" else ")"
        key = None if entry_type == "string" else _KEY[closer].match(text, position, limit)
        name = key[1].strip() if key else ""
        try:
            fields, position = _fields(text, key.end() if key else position, limit, closer)
        except _Broken as error:
            position = limit
            yield Problem(f"line {line}", f"@{entry_type} {name}".rstrip() + f": {error}")
        else:
            yield BibtexEntry(entry_type, name, line, fields)


def _next(pattern: re.Pattern[str], text: str, position: int) -> int:
    found = pattern.search(text, position)
    return found.start() if found else len(text)


def _fields(text: str, position: int, limit: int, closer: str) -> tuple[dict[str, Value], int]:
    fields: dict[str, Value] = {}
    while (gap := _SEPARATOR.match(text, position, limit)) and (position := gap.end()) < limit:
        if text[position] == closer:
            return fields, position + 1
        field = _FIELD.match(text, position, limit)
        if not field:
            found = text[position : min(position + 30, limit)].partition("\n")[0]
            raise _Broken(f"expected `name = value`, but found `{found}`")
        value, position = _value(text, field, limit)
        fields.setdefault(field[1].lower(), value)
    raise _Broken(f"a closing {closer} is missing")


def _value(text: str, field: re.Match[str], limit: int) -> tuple[Value, int]:
    value: Value = []
    position = field.end()
    while piece := _PIECE.match(text, position, limit):
        braced, quoted, word, opener = piece.groups()
        position = piece.end()
        if opener:
            position = _closing(text, position, limit, "}" if opener == "{" else '"')
            if not position:
                raise _Broken(f"the {opener} that opens `{field[1]}` is never closed")
            value.append(text[piece.end() : position - 1])
        elif word:
            value.append(word if word[0].isdigit() else Macro(word))
        else:
            value.append(braced or quoted or "")
        join = _JOIN.match(text, position, limit)
        if not join:
            break
        position = join.end()
    return value, position


def _closing(text: str, position: int, limit: int, closer: str) -> int:
    """Returns the position after the closer that stands outside all inner braces, or 0."""
    depth = 0
    for delimiter in _DELIMITER.finditer(text, position, limit):
        if depth == 0 and delimiter[0] == closer:
            return delimiter.end()
        depth += {"{": 1, "}": -1}.get(delimiter[0], 0)
    return 0
