"""Tables whose rows carry a checksum, since SQLite notices only damage to its own structure.

The checksum is a generated column, so no statement can forget it.
"""

import sqlite3
import zlib
from collections.abc import Iterator, Sequence
from typing import Any

Row = tuple[Any, ...]


def enable_checksums(connection: sqlite3.Connection) -> None:
    """Every connection that writes or verifies such a table needs this first."""
    connection.create_function("crc32", 1, zlib.crc32, deterministic=True)
    connection.execute("PRAGMA trusted_schema = ON")


def checked_table(name: str, columns: str, ending: str = "") -> str:
    """The statement that creates a table. `columns` are plain definitions, separated by commas.

    `ending` is what follows them, such as `, PRIMARY KEY (a, b)`.
    """
    names = [column.split()[0] for column in columns.split(",")]
    return f"CREATE TABLE {name} ({columns}, checksum INTEGER AS ({_checksum(names)}) STORED{ending})"


def table_names(connection: sqlite3.Connection) -> list[str]:
    select = "SELECT name FROM sqlite_master WHERE type = 'table' AND name NOT LIKE 'sqlite%'"
    return [name for (name,) in connection.execute(select)]


def column_names(connection: sqlite3.Connection, table: str) -> list[str]:
    """Without the checksum."""
    return [name for (name,) in connection.execute("SELECT name FROM pragma_table_info(?)", [table])]


def is_intact(connection: sqlite3.Connection) -> bool:
    """Whether the database's structure, its indexes and every row are as they were written."""
    if connection.execute("PRAGMA integrity_check(1)").fetchone()[0] != "ok":
        return False
    return not any(
        connection.execute(f"SELECT 1 FROM {table} WHERE NOT {_matches(connection, table)}").fetchone()
        for table in table_names(connection)
    )


def verified_rows(connection: sqlite3.Connection, table: str, *, backwards: bool) -> Iterator[Row | None]:
    """A table's rows by their first column, which must lead its key. None stands for a damaged row."""
    matches, names = _matches(connection, table), column_names(connection, table)
    if not names:
        raise sqlite3.DatabaseError(f"no such table: {table}")
    # A damaged text may be no UTF-8, so it is not fetched.
    values = ", ".join(f"CASE WHEN {matches} THEN {name} END" for name in names)
    order = "DESC" if backwards else "ASC"
    for row in connection.execute(f"SELECT {matches}, {values} FROM {table} ORDER BY {names[0]} {order}"):
        yield row[1:] if row[0] else None


def _matches(connection: sqlite3.Connection, table: str) -> str:
    return f"(checksum IS {_checksum(column_names(connection, table))})"


def _checksum(columns: Sequence[str]) -> str:
    joined = " || '|' || ".join(f"ifnull({name}, '-')" for name in columns)
    return f"crc32(CAST({joined} AS BLOB))"
