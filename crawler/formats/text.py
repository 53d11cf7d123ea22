"""Reads plain text."""

import io
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cached_property
from typing import Any

from crawler.formats.blocks import BLOCK_BYTES, text_blocks
from crawler.model import Document, Kind, Passage
from crawler.patterns import lazy_pattern
from crawler.source import Source

_BLANK_LINES = lazy_pattern(r"(\n(?:[ \t\f]*\n)+)")
_OVERSTRUCK = lazy_pattern(r".\x08")  # as `man` makes a letter bold, or underlines it

Splitter = Callable[[str, int], Iterable[Passage]]  # takes some text, and the number of its first line


def read(source: Source) -> Iterator[Document]:
    yield Document(source.id, passages=passages_of(source, _prose))


def _prose(text: str, line: int) -> list[Passage]:
    return paragraphs(_OVERSTRUCK.sub("", text) if "\b" in text else text, Kind.PROSE, line)


def paragraphs(text: str, kind: Kind = Kind.PROSE, line: int = 1) -> list[Passage]:
    """Returns the runs of lines between blank lines."""
    passages = []
    for run in _BLANK_LINES.split(text):
        if run and not run.isspace():
            kept = run.lstrip("\n")
            passages.append(Passage(kept.rstrip(), kind, line + len(run) - len(kept)))
        line += run.count("\n")
    return passages


def passages_of(source: Source, split: Splitter) -> Sequence[Passage]:
    """Returns the passages of a text file. Those of a big one are made only as they are asked for."""
    passages = _LazyPassages(source, split)
    with source.open() as stream:
        size = stream.seek(0, io.SEEK_END)
    if size <= BLOCK_BYTES:
        return list(iter(passages))
    next(text_blocks(source))  # files of unknown formats come here, and most big ones are binary
    if source.content is None:
        source.limits.check_size(size)
    return passages


class _LazyPassages(Sequence[Passage]):
    """Iterating reads the file a block at a time. Only counting or indexing holds all of it in memory."""

    def __init__(self, source: Source, split: Splitter) -> None:
        self._source, self._split = source, split

    def __iter__(self) -> Iterator[Passage]:
        line = 1
        for text in text_blocks(self._source):
            yield from self._split(text, line)
            line += text.count("\n")

    @cached_property
    def _all(self) -> list[Passage]:
        return list(iter(self))

    def __len__(self) -> int:
        return len(self._all)

    def __getitem__(self, index: Any) -> Any:
        return self._all[index]
