"""Reads source code and configuration: blocks of lines, as they are written.

Each definition opens a section.
"""

import os
from collections.abc import Iterator
from functools import partial

from crawler.definitions import definition_starts
from crawler.formats.text import paragraphs, passages_of
from crawler.model import Document, Kind, Passage
from crawler.patterns import lazy_pattern
from crawler.source import Source

_MAX_SIGNATURE, _MAX_COMMENT = 300, 3000  # characters
# A comment, a decorator or attribute, or a return type on a line of its own.
_BELONGS_BELOW = lazy_pattern(r"[ \t]*(?:[#*;@%\[]|/[/*]|--|template\b)|(?!end\b|fi\b|done\b)\w[\w *]*\n")


def read(source: Source) -> Iterator[Document]:
    extension = os.path.splitext(source.name)[1][1:].lower()
    yield Document(source.id, passages=passages_of(source, partial(_passages, extension)))


def _passages(extension: str, text: str, line: int) -> Iterator[Passage]:
    done = 0
    for start in definition_starts(text, extension):
        signature, newline, _ = text[start : start + _MAX_SIGNATURE].partition("\n")
        if not newline and len(signature) == _MAX_SIGNATURE:
            continue
        level = len(signature) - len(signature.lstrip()) + 1
        comment = _comment_start(text, start, done)
        yield from paragraphs(text[done:comment], Kind.CODE, line)
        line += text.count("\n", done, comment)
        if comment < start:
            yield Passage(text[comment:start].rstrip(), Kind.CODE, line, level=level)
        line += text.count("\n", comment, start)
        yield Passage(signature.rstrip(), Kind.TERM, line, level=level)
        done, line = start + len(signature) + 1, line + 1
    yield from paragraphs(text[done:], Kind.CODE, line)


def _comment_start(text: str, definition: int, earliest: int) -> int:
    """Returns the start of the lines that stand directly above a definition and belong to it."""
    start = definition
    while start > earliest:
        above = text.rfind("\n", 0, start - 1) + 1
        if definition - above > _MAX_COMMENT or not _BELONGS_BELOW.match(text, above):
            break
        start = above
    return start
