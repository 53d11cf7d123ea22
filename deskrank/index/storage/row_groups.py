"""Short rows of a table, stored together. With a record each, they take many times the table's size.

A group is compressed lines of JSON, one for each row, so a reader parses only the row that it wants.
"""

import json
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import zstandard

from crawler.model import Kind, Passage
from crawler.sections import Section
from deskrank.index.storage.body import pack_sections
from deskrank.index.storage.rows import Metadata, StoredBlock

MAX_ROWS = 64  # more compress a little better, and slow each hit down

to_json = json.JSONEncoder(separators=(",", ":"), check_circular=False).encode


class ShortRow(NamedTuple):
    id: str
    title: str
    metadata: Metadata
    day: int
    passages: Sequence[Sequence[Any]]  # the fields of each Passage

    def block(self) -> StoredBlock:
        """Returns a row's text as any other object's is stored, in one section."""
        passages = [Passage(text, Kind(kind), *place) for text, kind, *place in self.passages]
        return StoredBlock(0, 0, pack_sections([Section(0, (), passages)])[1])


def pack(rows: Iterable[ShortRow]) -> bytes:
    """Rows are so alike that a low level of compression does nearly as well as a high one."""
    return zstandard.ZstdCompressor(level=3, write_checksum=True).compress(
        "\n".join(map(to_json, rows)).encode()
    )


def unpack(data: bytes) -> list[ShortRow]:
    return list(map(ShortRow._make, json.loads(b"[%b]" % zstandard.decompress(data).replace(b"\n", b","))))


def unpack_some(data: bytes, first: int, wanted: Iterable[int]) -> dict[int, ShortRow]:
    """Returns those of the wanted rows that are in the group, which starts at row `first`."""
    lines = zstandard.decompress(data).split(b"\n")
    return {row: ShortRow._make(json.loads(lines[row - first])) for row in wanted if row - first < len(lines)}
