"""A file's text a block at a time, for the formats that may be larger than memory."""

import re
from collections.abc import Iterator

from crawler.decode import decode_text
from crawler.source import MEGABYTE, Source

BLOCK_BYTES = MEGABYTE
MAX_RECORD_MEGABYTES = 16  # of one row or entry

# In every narrow encoding these bytes are whole characters. A CR may be the first half of a CR LF.
_BREAKS = tuple(re.compile(rb"(?s).*" + end) for end in (rb"\n", rb"\r(?=.)", rb"[ >,]", rb"."))


def text_blocks(source: Source, charset: str = "") -> Iterator[str]:
    """Decodes a file in blocks. Each ends at the end of a line, unless a line is longer than a block."""
    if b"\0" in source.head():  # UTF-16 or UTF-32, which cannot be cut between any two bytes
        yield decode_text(source.read())
        return
    with source.open() as stream:
        data = stream.read(BLOCK_BYTES)
        while more := stream.read(BLOCK_BYTES):
            cut = next(found.end() for pattern in _BREAKS if (found := pattern.match(data)))
            yield decode_text(data[:cut], charset)
            data = data[cut:] + more
        yield decode_text(data, charset)
