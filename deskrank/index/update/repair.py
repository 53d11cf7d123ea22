"""Makes a sound store of what is sound in a damaged one. The next update reads the rest again."""

import shutil
import sqlite3
from collections.abc import Iterator
from contextlib import closing, suppress
from math import inf
from pathlib import Path
from typing import Any

import zstandard

from deskrank.index.check import STORE
from deskrank.index.checksums import Row, column_names, table_names, verified_rows
from deskrank.index.storage.link_records import LINK
from deskrank.index.storage.records import HEADER
from deskrank.index.storage.rows import ROW_BITS
from deskrank.index.storage.store import Store
from deskrank.index_folder import IndexFolder, is_disk_fault

Gap = tuple[Any, Any]  # the keys of two sound rows, between which others are lost


def salvage(index_folder: IndexFolder) -> None:
    """The caller holds the lock. The new store names no generation, so the next update makes one afresh."""
    data, draft = index_folder.data, index_folder.scratch
    shutil.rmtree(draft, ignore_errors=True)
    try:
        with closing(Store(draft, create=True)) as new, new.transaction():
            gaps = {table: _copy(data, table, new.connection) for table in table_names(new.connection)}
            _drop_incomplete(new, gaps)
            new.connection.execute("DELETE FROM meta WHERE name = 'generation'")
            new.set_meta("next_file", max((file.number for file in new.files()), default=0) + 1)
        for ending in "-wal", "-shm":
            (data / (STORE + ending)).unlink(missing_ok=True)
        (draft / STORE).replace(data / STORE)
    finally:
        shutil.rmtree(draft, ignore_errors=True)


def _copy(data: Path, table: str, new: sqlite3.Connection) -> list[Gap]:
    """Copy a table's sound rows. Where it cannot be read through, the rest is read from its other end."""
    columns = column_names(new, table)
    insert = f"REPLACE INTO {table} ({', '.join(columns)}) VALUES ({', '.join('?' * len(columns))})"
    gaps: list[Gap] = []
    reached = []
    for start, end in (-inf, inf), (inf, -inf):
        last, is_in_gap = start, False
        with suppress(_Unreadable):
            for row in _rows(data, table, columns, backwards=start > end):
                if row:
                    new.execute(insert, row)
                    if is_in_gap:
                        gaps.append((last, row[0]))
                    last = row[0]
                is_in_gap = row is None
            return [*gaps, (last, end)] if is_in_gap else gaps
        reached.append(last)
    return [*gaps, (reached[0], reached[1])]


class _Unreadable(Exception):
    """SQLite can follow a table no further."""


def _rows(data: Path, table: str, columns: list[str], *, backwards: bool) -> Iterator[Row | None]:
    try:
        with closing(Store(data)) as old:
            if column_names(old.connection, table) != columns:
                raise _Unreadable
            yield from verified_rows(old.connection, table, backwards=backwards)
    except (sqlite3.DatabaseError, UnicodeDecodeError) as error:
        if is_disk_fault(error) and (data / STORE).exists():
            raise
        raise _Unreadable from None


def _drop_incomplete(store: Store, gaps: dict[str, list[Gap]]) -> None:
    """Drop each file that may have lost a row. What files share is made again by reading them all."""
    db = store.connection
    tables = [table for table in gaps if column_names(db, table)[0] == "row"]
    spans = [sorted(gap) for table in tables for gap in gaps[table]]
    unlabelled = set(_users_of_lost_labels(store)) if gaps["labels"] else set()
    every_row = " UNION ".join(f"SELECT row FROM {table}" for table in tables)
    rows = [row for (row,) in db.execute(every_row)]
    suspects = [row for row in rows if row in unlabelled or any(low <= row <= high for low, high in spans)]
    files = list(store.files())
    listed, described = {file.number for file in files}, {row >> ROW_BITS for row in rows if row >= 0}
    store.remove_files((listed ^ described) | {row >> ROW_BITS for row in suspects if row >= 0})
    shared = [row for row in suspects if row < 0]
    if shared or any(low < 0 for low, _ in spans):
        store.remove_objects(shared)
        store.clear_stamps(file.path for file in files)


def _users_of_lost_labels(store: Store) -> Iterator[int]:
    known = {0, *(digest for (digest,) in store.connection.execute("SELECT digest FROM labels"))}
    select = "SELECT row, is_group, header, links FROM link_records"
    for row, is_group, packed, links in store.connection.execute(select):
        headers = zstandard.decompress(packed) if is_group else packed
        used = [code for header in HEADER.iter_unpack(headers) for code in header[2:4]]  # type and shape
        records = LINK.iter_unpack(zstandard.decompress(links) if links else b"")
        used += [code for _, label, link_type, *_ in records for code in (label, link_type)]
        if not known.issuperset(used):
            yield row
