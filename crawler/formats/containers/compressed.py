"""A file of any format, packed by gzip, bzip2 or xz."""

import bz2
import gzip
import io
import lzma
import os
import zlib
from collections.abc import Iterator
from typing import BinaryIO

from crawler import formats
from crawler.formats.containers.size_limit import UnpackLimit
from crawler.model import Document, Problem, Unreadable
from crawler.source import Source

_CHUNK_BYTES = 1 << 20


def read(source: Source) -> Iterator[Document | Problem]:
    name = os.path.splitext(source.name)[0]
    formats.refuse_by_name(name, source)
    content = io.BytesIO()
    with source.open() as packed:
        limit = UnpackLimit(packed.seek(0, io.SEEK_END), source.limits)
        packed.seek(0)
        try:
            with _unpacker(source.head(6), packed) as stream:
                while chunk := stream.read1(_CHUNK_BYTES):
                    limit.spend(len(chunk))
                    content.write(chunk)
        except (OSError, EOFError, zlib.error, lzma.LZMAError) as error:
            if not content.tell():
                raise Unreadable(f"damaged: {error}") from error
            yield Problem(f"byte {content.tell()}", f"damaged: {error}")
    yield from formats.read(source.inner(source.id, name, content.getvalue()))


def _unpacker(head: bytes, packed: BinaryIO) -> io.BufferedIOBase:
    if head.startswith(b"BZh"):
        return bz2.BZ2File(packed)
    return lzma.LZMAFile(packed) if head == b"\xfd7zXZ\0" else gzip.GzipFile(fileobj=packed)
