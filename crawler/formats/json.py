"""Reads JSON and JSON Lines, by their decoded strings. An object reads as a row: "from: Ola | text: Hello".

The text is scanned, not parsed, so that a file may be larger than memory, be cut short or hold comments.
"""

import json
import re
from collections.abc import Iterator
from contextlib import suppress

from crawler.formats.text import passages_of
from crawler.model import CELL_BREAK, Document, Kind, Passage
from crawler.patterns import lazy_pattern
from crawler.source import Source

MAX_CELL_CHARACTERS = 120  # a longer value is prose, and a passage of its own
MAX_ROW_CHARACTERS = 400

# A block may start inside a string. So quotes are only paired if what follows them may follow a string.
_TOKEN = lazy_pattern(
    r'"(?P<string>(?>(?:[^"\\\n]++|\\.)*))"(?:\s*+(?P<colon>:)|(?=\s*+(?:[,\]}/]|\Z)|[ \t]*+\n))'
    r"|(?P<brace>[{}])"
    r'|(?P<bare>(?:[^\s"{}\[\],\\]|\\.)(?>(?:[^\n"{}\\]++|\\.)*))'
)
_ESCAPES = lazy_pattern(r'(?:\\u[0-9a-fA-F]{4}|\\["\\/bfnrt])+')


def read(source: Source) -> Iterator[Document]:
    yield Document(source.id, passages=passages_of(source, json_passages))


def json_passages(text: str, line: int) -> Iterator[Passage]:
    row = key = ""
    row_line = counted = 0
    for token in _TOKEN.finditer(text):
        string, colon, brace, bare = token.groups("")
        value = string or bare.rstrip("[], \t")
        if "\\" in value:
            value = " ".join(_ESCAPES.sub(_characters, value).split())
        is_prose = len(value) > MAX_CELL_CHARACTERS
        if row and (brace or is_prose or len(row) > MAX_ROW_CHARACTERS):
            yield Passage(row, Kind.ROW, row_line)
            row = ""
        if colon:
            key += f"{value}: "
        elif value.strip() or (key and brace != "{"):
            if not row:
                row_line = line = line + text.count("\n", counted, token.start())
                counted = token.start()
            cell, key = (key + value).rstrip(), ""
            if is_prose:
                yield Passage(cell, Kind.PROSE, row_line)
            else:
                row = row + CELL_BREAK + cell if row else cell
    if row or key:
        yield Passage(f"{row} {key}".strip(), Kind.ROW, row_line or line)


def _characters(escapes: re.Match[str]) -> str:
    text: str = json.loads(f'"{escapes[0]}"')
    with suppress(UnicodeError):  # Facebook and Instagram escape each byte of UTF-8 as if it were a letter
        return text.encode("latin-1").decode()
    return text.encode(errors="replace").decode()  # half of a surrogate pair cannot be stored
