"""Plain text."""

import re
from collections.abc import Iterator

from crawler.decode import decode_text, refuse_binary
from crawler.model import Document, Kind, Passage
from crawler.source import Source

_BLANK_LINES = re.compile(r"(\n(?:[ \t\f]*\n)+)")


def read(source: Source) -> Iterator[Document]:
    refuse_binary(source.head())  # files of unknown formats come here, and may be huge
    yield Document(source.id, passages=paragraphs(decode_text(source.read())))


def paragraphs(text: str, kind: Kind = Kind.PROSE) -> list[Passage]:
    """The runs of lines between blank lines."""
    passages = []
    line = 1
    for run in _BLANK_LINES.split(text):
        if run and not run.isspace():
            kept = run.lstrip("\n")
            passages.append(Passage(kept.rstrip(), kind, line + len(run) - len(kept)))
        line += run.count("\n")
    return passages
