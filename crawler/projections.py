"""Implements the queries from which a database's graph is built (Geerts, Mannila and Terzi 2004, §3).

A row is named by the constant `Table/key`, so that track 1 and album 1 are different values.
"""

import math
import sqlite3
import time
import tomllib
from collections.abc import Collection, Iterator
from itertools import islice, permutations
from pathlib import Path
from typing import Any, Generic, NamedTuple, TypeVar

from crawler.decode import decode_text
from crawler.formats.tables.sqlite import layout_of
from crawler.formats.tables.sqlite_schema import Schema, TableSchema, quoted, read_schema
from crawler.model import Unreadable

Constant = TypeVar("Constant")

MAX_ROWS = 5_000_000  # in all the results of a language
MAX_COLUMNS = 8  # of a query: every subset of a partial tuple can be a source
MAX_SECONDS = 60  # for one of the user's queries

_READING = {sqlite3.SQLITE_SELECT, sqlite3.SQLITE_READ, sqlite3.SQLITE_FUNCTION, sqlite3.SQLITE_RECURSIVE}
_FORM = 'each [[query]] has sql = "SELECT …", and may have sources = 1 and preference = 1.0'


class Projection(NamedTuple, Generic[Constant]):
    """Holds a query's result, with repeats.

    Each row starts with the `sources` values that lead to the rest.
    """

    rows: list[tuple[Constant, ...]]
    sources: int = 1
    preference: float = 1.0


def key_projections(database: sqlite3.Connection) -> Iterator[Projection[str]]:
    """Builds q(x_j | x_i) for every two keys of a table (Example 6), or columns if it has no keys."""
    schema = read_schema(database)
    has_keys = any(table.foreign_keys for table in schema.tables.values())
    room = MAX_ROWS
    for table in schema.tables.values():
        if has_keys and not table.foreign_keys:
            continue
        cursor = database.execute(_keys_sql(schema, table) if has_keys else _values_sql(table))
        pairs = list(permutations(range(len(cursor.description)), 2))
        rows = _fetch(cursor, room // len(pairs)) if pairs else []
        room -= len(rows) * len(pairs)
        for i, j in pairs:
            yield Projection([(row[i], row[j]) for row in rows if row[i] and row[j]])


def _keys_sql(schema: Schema, table: TableSchema) -> str:
    keys, clause = schema.parents_sql(table)
    named = [(key.parent, sql) for key, sql in zip(table.foreign_keys, keys, strict=True)]
    if not table.is_join:
        named.append((table.name, table.key_sql("t")))
    constants = ["'{}/' || {}".format(name.replace("'", "''"), sql) for name, sql in named]
    return f"SELECT {', '.join(constants)} FROM {clause}"


def _values_sql(table: TableSchema) -> str:
    values = zip(table.columns, table.values_sql("t"), strict=True)
    kept = [sql for column, sql in values if column != table.counter]
    return f"SELECT {', '.join(kept or ['NULL'])} FROM {quoted(table.name)} t"


def _fetch(cursor: sqlite3.Cursor, room: int) -> list[Any]:
    rows = list(islice(cursor, room + 1))
    if len(rows) > room:
        raise Unreadable(f"the queries give over {MAX_ROWS:,} rows. Write narrower ones in a queries file")
    return rows


def user_projections(database: sqlite3.Connection, path: str) -> Iterator[Projection[str]]:
    """Yields the results of the queries in a TOML file. They can read the database and do nothing else."""
    room = MAX_ROWS
    for number, query in enumerate(_load(path), 1):
        try:
            projection = _run(database, room, *_settings(query))
        except Unreadable as error:
            raise Unreadable(f"{path}, query {number}: {error}") from error
        room -= len(projection.rows)
        yield projection


def _load(path: str) -> list[Any]:
    try:
        settings = tomllib.loads(decode_text(Path(path).read_bytes()))
    except OSError as error:
        raise Unreadable(f"{path}: {error.strerror}") from error
    except (tomllib.TOMLDecodeError, Unreadable) as error:
        raise Unreadable(f"{path} is not TOML ({error}): {_FORM}") from error
    queries = settings.pop("query", None)
    if settings or not queries or not isinstance(queries, list):
        raise Unreadable(f"{path} must hold [[query]] tables and nothing else: {_FORM}")
    return queries


def _settings(query: Any) -> tuple[str, int, float]:
    is_known = isinstance(query, dict) and query.keys() <= {"sql", "sources", "preference"}
    if not is_known or not isinstance(query.get("sql"), str):
        raise Unreadable(_FORM)
    sources, preference = query.get("sources", 1), query.get("preference", 1.0)
    if type(sources) is not int or sources < 0:
        raise Unreadable("`sources` counts the leading columns, so it is a whole number from 0")
    if type(preference) not in (int, float) or not 0 < preference < math.inf:
        raise Unreadable("`preference` must be a number above 0")
    return query["sql"], sources, preference


def _run(
    database: sqlite3.Connection, room: int, sql: str, sources: int, preference: float
) -> Projection[str]:
    deadline = time.monotonic() + MAX_SECONDS
    database.set_authorizer(
        lambda action, *_: sqlite3.SQLITE_OK if action in _READING else sqlite3.SQLITE_DENY
    )
    database.set_progress_handler(lambda: time.monotonic() > deadline, 100_000)
    try:
        cursor = database.execute(sql)
        width = len(cursor.description or ())
        if not sources < width <= MAX_COLUMNS:
            raise Unreadable(
                f"it gives {width} columns, but needs over {sources} (`sources`) and at most {MAX_COLUMNS}"
            )
        rows = _fetch(cursor, room)
    except sqlite3.Error as error:
        raise Unreadable(_explanation(error)) from error
    finally:
        database.set_authorizer(None)
        database.set_progress_handler(None, 0)
    return Projection([tuple(map(str, row)) for row in rows if None not in row], sources, preference)


def _explanation(error: sqlite3.Error) -> str:
    reasons = {
        sqlite3.SQLITE_AUTH: "only SELECT is allowed, as the database is never changed",
        sqlite3.SQLITE_INTERRUPT: f"it ran for over {MAX_SECONDS} seconds",
    }
    return reasons.get(getattr(error, "sqlite_errorcode", 0), str(error))


def row_titles(database: sqlite3.Connection, constants: Collection[str]) -> dict[str, tuple[str, str]]:
    """Returns the table and title of each constant that names a row."""
    titles = {}
    for table in read_schema(database).tables.values():
        prefix = f"{table.name}/"
        if table.is_join or not any(constant.startswith(prefix) for constant in constants):
            continue
        layout = layout_of(table)
        select = (
            f"SELECT {', '.join([table.key_sql('t'), *table.values_sql('t')])} FROM {quoted(table.name)} t"
        )
        for key, *values in database.execute(select):
            if f"{prefix}{key}" in constants:
                titles[prefix + key] = table.name, layout.title(key, values)
    return titles
