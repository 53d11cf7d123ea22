"""Reads a file's text a block at a time, for the formats that may be larger than memory."""

from collections.abc import Iterator
from typing import BinaryIO

from crawler.decode import decode_part, decode_text, is_wide, refuse_binary
from crawler.patterns import lazy_pattern
from crawler.source import MEGABYTE, Source

BLOCK_BYTES = MEGABYTE
MAX_RECORD_MEGABYTES = 16  # of one row or entry
_HOLE = bytes(16)  # more zeros in a row than any encoding of text has

# In every narrow encoding these bytes are whole characters. A CR may be the first half of a CR LF.
_BREAKS = tuple(lazy_pattern(rb"(?s).*" + end) for end in (rb"\n", rb"\r(?=.)", rb"[ >,]", rb"."))


def text_blocks(source: Source, charset: str = "") -> Iterator[str]:
    """Decodes a file in blocks. Each ends at the end of a line, unless a line is longer than a block."""
    with source.open() as stream:
        data = _first_block(stream, source.limits.file_megabytes * MEGABYTE)
        refuse_binary(data)
        more = stream.read(BLOCK_BYTES)
        if (more or _HOLE in data) and is_wide(data):  # so it cannot be cut between any two bytes
            yield decode_text(source.read())
            return
        while more:
            data = _without_holes(data)
            if len(data) >= BLOCK_BYTES:
                cut = next(found.end() for pattern in _BREAKS if (found := pattern.match(data)))
                yield decode_part(data[:cut], charset)
                data = data[cut:]
            data, more = data + more, stream.read(BLOCK_BYTES)
        yield decode_part(_without_holes(data), charset)


def _first_block(stream: BinaryIO, max_skipped: int) -> bytes:
    """Reads the first block, skipping the zeros that start a log which was emptied while it was open."""
    first = block = stream.read(BLOCK_BYTES)
    if not first.startswith(_HOLE):
        return first
    while block and stream.tell() <= max_skipped + BLOCK_BYTES:
        if written := block.lstrip(b"\0"):
            return written + stream.read(BLOCK_BYTES)
        block = stream.read(BLOCK_BYTES)
    return first


def _without_holes(data: bytes) -> bytes:
    """Removes the zeros that a crash leaves in the middle of a log."""
    return data.replace(b"\0", b"") if _HOLE in data else data
