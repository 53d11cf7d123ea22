"""Reads the rows that can still be reached in a damaged SQLite file."""

import sqlite3
from collections.abc import Generator, Iterator, Sequence
from math import isqrt
from pathlib import Path
from typing import Any

from crawler.platform import sqlite_uri
from deskrank.index.checksums import Row, enable_checksums
from deskrank.index_folder import is_disk_fault

_MAX_KEY = (1 << 63) - 1
_MAX_HALVINGS = 8  # of a range of keys in which nothing has been found


class DamagedStore:
    def __init__(self, path: Path) -> None:
        """A file that is missing reads as one with no rows."""
        self._db = sqlite3.connect(f"{sqlite_uri(path)}?mode=rw" if path.exists() else ":memory:", uri=True)
        enable_checksums(self._db)
        self._db.execute("PRAGMA writable_schema = ON")  # or SQLite refuses all of a file that was cut short

    def close(self) -> None:
        self._db.close()

    def has_table(self, table: str) -> bool:
        return bool(self._select(f"PRAGMA table_info({table})"))

    def rows(self, table: str, columns: Sequence[str], condition: str = "TRUE") -> Iterator[Row]:
        """Gives the rows that can be read and that meet the condition, in no particular order."""
        if columns[0] == "name":  # the one kind of table that has no row ids
            key, keys = "name", self._keys(table, "name", "", "\U0010ffff", halvings=0)
        else:
            key, keys = "rowid", self._keys(table, "rowid", -_MAX_KEY - 1, _MAX_KEY, _MAX_HALVINGS)
        select = f"SELECT {', '.join(columns)} FROM {table} WHERE {key} = ? AND {condition}"
        for each in keys:
            yield from self._select(select, each) or ()

    def _keys(self, table: str, key: str, low: Any, high: Any, halvings: int) -> Iterator[Any]:
        """Gives the keys between two others: from each end up to the damage, then in each half left."""
        reached_low = yield from self._walk(table, key, low, high, "ASC")
        if reached_low is None:
            return
        reached_high = yield from self._walk(table, key, reached_low, high, "DESC")
        if reached_high is None or not halvings:
            return
        halvings = halvings - 1 if (reached_low, reached_high) == (low, high) else _MAX_HALVINGS
        middle = _middle(reached_low, reached_high)
        if reached_low < middle < reached_high:
            yield from self._keys(table, key, reached_low, middle + 1, halvings)
            yield from self._keys(table, key, middle, reached_high, halvings)

    def _walk(self, table: str, key: str, low: Any, high: Any, order: str) -> Generator[Any, None, Any]:
        """Gives keys from one end. Returns the last one before the damage, or None if it met none.

        It asks for one at a time, since a cursor that meets damage drops the row before it too.
        """
        select = f"SELECT {key} FROM {table} WHERE {key} > ? AND {key} < ? ORDER BY {key} {order} LIMIT 1"
        while (found := self._select(select, low, high)) != []:
            if found is None or type(found[0][0]) is not type(low) or not low < found[0][0] < high:
                return low if order == "ASC" else high
            yield found[0][0]
            low, high = (found[0][0], high) if order == "ASC" else (low, found[0][0])
        return None

    def _select(self, select: str, *values: object) -> list[Row] | None:
        """Returns None if the rows are damaged."""
        try:
            return self._db.execute(select, values).fetchall()
        except (sqlite3.DatabaseError, UnicodeDecodeError) as error:
            if is_disk_fault(error):
                raise
            return None


def _middle(low: int, high: int) -> int:
    """Negative keys are digests, and so are spread evenly. The others count up to an unknown end."""
    if low < 0:
        return 0 if high > 1 else (low + high) // 2
    return isqrt((low + 1) * high)
