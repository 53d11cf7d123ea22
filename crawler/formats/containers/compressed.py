"""Reads a file of any format, packed by gzip, bzip2, xz or Zstandard."""

import bz2
import gzip
import io
import lzma
import os
import sys
import zlib
from collections.abc import Iterator
from typing import BinaryIO, cast

from crawler import formats
from crawler.model import Document, Problem, Unreadable
from crawler.patterns import lazy_pattern
from crawler.source import MEGABYTE, Source

# Unlike the package zstandard, this one tells when a file is cut short.
if sys.version_info >= (3, 14):
    from compression import zstd
else:
    from backports import zstd

ERRORS = (OSError, EOFError, zlib.error, lzma.LZMAError, zstd.ZstdError)

# A frame of data, or a skippable one, with which pzstd starts (RFC 8878, 3.1).
_ZSTD_FRAME = lazy_pattern(rb"\x28\xb5\x2f\xfd|[\x50-\x5f]\x2a\x4d\x18")


def read(source: Source) -> Iterator[Document | Problem]:
    name = os.path.splitext(source.name)[0]
    formats.refuse_by_name(name, source)
    source = source.as_container()
    content = io.BytesIO()
    with source.open() as packed:
        try:
            stream = unpacked(packed)
            while chunk := stream.read1(MEGABYTE):
                source.budget.spend(len(chunk))
                content.write(chunk)
        except ERRORS as error:
            if not content.tell():
                raise Unreadable(f"damaged: {error}") from error
            yield Problem(f"byte {content.tell()}", f"damaged: {error}")
    yield from formats.read(source.inner(source.id, name, content.getvalue()))


def unpacked(packed: BinaryIO) -> io.BufferedIOBase:
    """Opens the unpacked stream. A file that a browser has already unpacked is read as it is."""
    head = packed.read(6)
    packed.seek(0)
    if head.startswith(b"\x1f\x8b"):
        return gzip.GzipFile(fileobj=packed)
    if head.startswith(b"BZh"):
        return bz2.BZ2File(packed)
    if head == b"\xfd7zXZ\0":
        return lzma.LZMAFile(packed)
    if _ZSTD_FRAME.match(head):
        # `zstd --long` asks for a window of up to 2 GB, of which only what is unpacked takes memory.
        window = zstd.DecompressionParameter.window_log_max
        return zstd.ZstdFile(packed, options={window: window.bounds()[1]})
    return cast(io.BufferedIOBase, packed)
