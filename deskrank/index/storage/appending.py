"""Joins what was added to a file onto what is stored of it, so that the old objects keep their rows."""

import json
import os
import struct

import zstandard

from crawler.source import BOOKMARK, Bookmark
from deskrank.index.storage.body import compress
from deskrank.index.storage.records import HEADER
from deskrank.index.storage.row_groups import MAX_ROWS
from deskrank.index.storage.rows import first_row, position_in_file
from deskrank.index.storage.store import Store

_ROW = struct.Struct("<q")  # a header's first field


def bookmark_of(store: Store, number: int) -> Bookmark | None:
    _, readers = _reading(store, number)
    for key in readers:
        if key.startswith(BOOKMARK):
            ids = store.connection.execute("SELECT id FROM objects WHERE row BETWEEN ? AND ?", _span(number))
            return Bookmark(key, {os.fsdecode(id) for (id,) in ids})
    return None


def append(
    store: Store, addition: int, onto: int, stamp: str, problems: list[str], readers: list[str]
) -> None:
    """Moves the objects that were read under the number `addition` to the end of the file `onto`.

    It must run in one transaction. No search sees the new rows until a generation names them.
    """
    db = store.connection
    select = "SELECT max(row + is_group * ?) FROM link_records WHERE row BETWEEN ? AND ?"
    (last,) = db.execute(select, [MAX_ROWS, *_span(onto)]).fetchone()

    def moved(row: int) -> int:
        """The object that stands for the whole file takes the place of its last version."""
        return last + position_in_file(row) if position_in_file(row) else first_row(onto)

    store.remove_objects([first_row(onto)])
    select = "SELECT row, is_group, header FROM link_records WHERE row BETWEEN ? AND ?"
    for row, is_group, packed in db.execute(select, _span(addition)).fetchall():
        headers = bytearray(zstandard.decompress(packed) if is_group else packed)
        for at in range(0, len(headers), HEADER.size):
            _ROW.pack_into(headers, at, moved(*_ROW.unpack_from(headers, at)))
        packed = compress(bytes(headers)) if is_group else bytes(headers)
        db.execute("UPDATE link_records SET row = ?, header = ? WHERE row = ?", [moved(row), packed, row])
        for table in "objects", "blocks", "row_groups":
            db.execute(f"UPDATE {table} SET row = ? WHERE row = ?", [moved(row), row])
    old_problems, old_readers = _reading(store, onto)
    problems = old_problems + problems
    readers = sorted({*readers, *(key for key in old_readers if not key.startswith(BOOKMARK))})
    db.execute(
        "UPDATE files SET stamp = ?, problems = ?, readers = ?, offline = 0 WHERE number = ?",
        [stamp, json.dumps(problems) if problems else None, json.dumps(readers), onto],
    )


def _span(number: int) -> tuple[int, int]:
    return first_row(number), first_row(number + 1) - 1


def _reading(store: Store, number: int) -> tuple[list[str], list[str]]:
    """Returns a file's problems, and the keys that its reading recorded."""
    row = store.connection.execute("SELECT problems, readers FROM files WHERE number = ?", [number])
    problems, readers = row.fetchone()
    return json.loads(problems or "[]"), json.loads(readers or "[]")
