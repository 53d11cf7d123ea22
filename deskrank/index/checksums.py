"""Tables whose rows carry a checksum, since SQLite notices only damage to its own structure.

The checksum is a generated column, so no statement can forget it.
"""

import sqlite3
import zlib
from collections.abc import Sequence


def enable_checksums(connection: sqlite3.Connection) -> None:
    """Every connection that writes or verifies such a table needs this first."""
    connection.create_function("crc32", 1, zlib.crc32, deterministic=True)
    connection.execute("PRAGMA trusted_schema = ON")


def checked_table(name: str, columns: str, ending: str = "") -> str:
    """Returns the statement that creates a table. `columns` are plain definitions, separated by commas.

    `ending` is what follows them, such as `, PRIMARY KEY (a, b)`.
    """
    names = [column.split()[0] for column in columns.split(",")]
    return f"CREATE TABLE {name} ({columns}, checksum INTEGER AS ({_checksum(names)}) STORED{ending})"


def table_names(connection: sqlite3.Connection) -> list[str]:
    select = "SELECT name FROM sqlite_master WHERE type = 'table' AND name NOT LIKE 'sqlite%'"
    return [name for (name,) in connection.execute(select)]


def column_names(connection: sqlite3.Connection, table: str) -> list[str]:
    """Returns the names of a table's columns, but for the checksum."""
    return [name for (name,) in connection.execute("SELECT name FROM pragma_table_info(?)", [table])]


def is_intact(connection: sqlite3.Connection) -> bool:
    """Tells whether the database's structure, its indexes and every row are as they were written."""
    if connection.execute("PRAGMA integrity_check(1)").fetchone()[0] != "ok":
        return False
    return not any(
        connection.execute(f"SELECT 1 FROM {table} WHERE NOT {_matches(connection, table)}").fetchone()
        for table in table_names(connection)
    )


def matches_checksum(columns: Sequence[str]) -> str:
    """Returns the SQL condition that a row is as it was written. `columns` are all of its table's."""
    return f"(checksum IS {_checksum(columns)})"


def _matches(connection: sqlite3.Connection, table: str) -> str:
    return matches_checksum(column_names(connection, table))


def _checksum(columns: Sequence[str]) -> str:
    joined = " || '|' || ".join(f"ifnull({name}, '-')" for name in columns)
    return f"crc32(CAST({joined} AS BLOB))"
