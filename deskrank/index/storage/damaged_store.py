"""Reads the rows of a damaged SQLite file page by page, since SQLite gives up at the first bad one.

So a lost header, schema or inner page of a tree costs no row. The layouts are those of sections 1.6 and 2.1
of https://www.sqlite.org/fileformat2.html.
"""

import mmap
import struct
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

SqlRow = tuple[Any, ...]

_PAGE_SIZES = 1024, 2048  # of formats 2 and 1
_SAMPLE_BYTES = 1 << 20
_TABLE_LEAF, _INDEX_LEAF, _INDEX_INTERIOR = 13, 10, 2  # a table with no row ids is stored as an index
_INTEGER_SIZES = {1: 1, 2: 2, 3: 3, 4: 4, 5: 6, 6: 8}  # by serial type
_CONSTANTS = {0: None, 8: 0, 9: 1}
_BLOB = 12  # the first serial type of blobs, which are even. Texts are odd.
_UNDECODABLE = (ValueError, LookupError, struct.error)

Bytes = bytes | mmap.mmap


def surviving_rows(path: Path, types: Sequence[type]) -> Iterator[SqlRow]:
    """Gives the rows whose values have these types, or are null. No page says which table it belongs to."""
    if not path.exists() or not path.stat().st_size:
        return
    with path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as data:
        sample = data[:_SAMPLE_BYTES]
        page_size = max(_PAGE_SIZES, key=lambda size: sum(1 for _ in _rows(sample, size)))
        for row in _rows(data, page_size):
            if len(row) == len(types) and all(map(_has_type, row, types)):
                yield row


def _has_type(value: object, wanted: type) -> bool:
    return value is None or isinstance(value, wanted)


def _rows(data: Bytes, page_size: int) -> Iterator[SqlRow]:
    for start in range(page_size, len(data) - page_size + 1, page_size):  # the first holds only the schema
        if data[start] not in (_TABLE_LEAF, _INDEX_LEAF, _INDEX_INTERIOR):
            continue
        page = data[start : start + page_size]
        first = 12 if page[0] == _INDEX_INTERIOR else 8
        for at in range(first, min(first + 2 * int.from_bytes(page[3:5]), page_size), 2):
            with suppress(*_UNDECODABLE):
                yield _cell(data, page, int.from_bytes(page[at : at + 2]))


def _cell(data: Bytes, page: bytes, at: int) -> SqlRow:
    size, at = _varint(page, at + 4 if page[0] == _INDEX_INTERIOR else at)
    if page[0] != _TABLE_LEAF:
        return _record(_payload(data, page, at, size, most=(len(page) - 12) * 64 // 255 - 23))
    row_id, at = _varint(page, at)
    first, *others = _record(_payload(data, page, at, size, most=len(page) - 35))
    return row_id if first is None else first, *others  # an integer key is stored as the row id alone


def _payload(data: Bytes, page: bytes, at: int, size: int, most: int) -> bytes:
    """Returns a cell's payload. Beyond `most` bytes, it goes on in a chain of overflow pages."""
    if not 0 < size < len(data):
        raise ValueError("no such size")
    least = (len(page) - 12) * 32 // 255 - 23
    local = size if size <= most else least + (size - least) % (len(page) - 4)
    local = local if local <= most else least
    payload, link = bytearray(page[at : at + local]), page[at + local : at + local + 4]
    while len(payload) < size:
        start = (int.from_bytes(link) - 1) * len(page)
        if not 0 < start <= len(data) - len(page):
            raise ValueError("no such page")
        link = data[start : start + 4]
        payload += data[start + 4 : start + len(page)]
    return bytes(payload[:size])


def _record(payload: bytes) -> SqlRow:
    header_size, at = _varint(payload, 0)
    values: list[object] = []
    end = header_size
    while at < header_size:
        serial, at = _varint(payload, at)
        if serial in _CONSTANTS:
            values.append(_CONSTANTS[serial])
            continue
        start, end = end, end + (_INTEGER_SIZES[serial] if serial < _BLOB else (serial - _BLOB) // 2)
        value = payload[start:end]
        if serial < _BLOB:
            values.append(int.from_bytes(value, signed=True))
        else:
            values.append(value.decode() if serial % 2 else value)
    if end != len(payload):
        raise ValueError("the values do not fill the record")
    return tuple(values)


def _varint(data: bytes, start: int) -> tuple[int, int]:
    """Returns the signed number that starts here, and where it ends."""
    value = 0
    for at in range(start, start + 8):
        value = value << 7 | data[at] & 0x7F
        if data[at] < 0x80:
            return value, at + 1
    value = value << 8 | data[start + 8]
    return value - (value >> 63 << 64), start + 9
