"""Reads a SQLite database's tables and keys, and the SQL that names its rows."""

import re
import sqlite3
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import groupby
from typing import NamedTuple

from crawler.model import Problem
from crawler.patterns import lazy_pattern

_SHADOW = "content|data|idx|docsize|config|segments|segdir|stat|node|parent|rowid"
_VIRTUAL = lazy_pattern(r"\s*CREATE\s+VIRTUAL", re.IGNORECASE)
_HOLDS_ITS_OWN_TEXT = lazy_pattern(r"USING\s+fts[345]\b(?!.*\bcontent\s*=)", re.IGNORECASE | re.DOTALL)
_WITHOUT_ROWID = lazy_pattern(r"\bWITHOUT\s+ROWID[^)]*$", re.IGNORECASE)


class ForeignKey(NamedTuple):
    columns: tuple[str, ...]
    parent: str
    parent_columns: tuple[str, ...]


@dataclass(frozen=True)
class TableSchema:
    name: str
    columns: tuple[str, ...]
    primary_key: tuple[str, ...]
    counter: str  # the primary key, if it is one column of integers
    rowid: str  # the name by which the rowid can be had, if any
    foreign_keys: tuple[ForeignKey, ...] = ()
    is_join: bool = False  # it only pairs the rows that its two foreign keys name

    def key_sql(self, alias: str) -> str:
        """Returns a row's key as text: its primary key, with commas between the parts, or else its rowid."""
        rowid = f"{alias}.{self.rowid}" if self.rowid else "NULL"
        if not self.primary_key:
            return f"CAST({rowid} AS TEXT)"
        columns = [f"{alias}.{quoted(column)}" for column in self.primary_key]
        parts = [f"CASE typeof({c}) WHEN 'blob' THEN hex({c}) ELSE CAST({c} AS TEXT) END" for c in columns]
        if len(parts) > 1:
            parts = [f"replace(replace({part}, '%', '%25'), ',', '%2C')" for part in parts]
        joined = " || ',' || ".join(parts)
        return f"coalesce({joined}, '~' || {rowid})"  # SQLite lets a primary key be null

    def values_sql(self, alias: str) -> list[str]:
        """Returns each column as text, which is empty for a null or a blob."""
        return [
            f"CASE WHEN typeof({c}) IN ('null', 'blob') THEN '' ELSE CAST({c} AS TEXT) END"
            for c in (f"{alias}.{quoted(column)}" for column in self.columns)
        ]


class Schema(NamedTuple):
    tables: Mapping[str, TableSchema]
    problems: Sequence[Problem]

    def parents_sql(self, table: TableSchema) -> tuple[list[str], str]:
        """Returns SQL for each parent row's key, and a FROM clause in which the table is `t`."""
        keys, clause = [], f"{quoted(table.name)} t"
        for number, key in enumerate(table.foreign_keys):
            alias = f"p{number}"
            pairs = zip(key.parent_columns, key.columns, strict=True)
            match = " AND ".join(f"{alias}.{quoted(theirs)} = t.{quoted(ours)}" for theirs, ours in pairs)
            clause += f" LEFT JOIN {quoted(key.parent)} {alias} ON {match}"
            keys.append(self.tables[key.parent].key_sql(alias))
        return keys, clause


def quoted(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def read_schema(database: sqlite3.Connection) -> Schema:
    tables, problems = {}, []
    for name, sql in _user_tables(database):
        try:
            tables[name.lower()] = _table(database, name, sql)
        except sqlite3.Error as error:
            problems.append(Problem(f"table {name}", str(error)))
    keyed = [replace(t, foreign_keys=_foreign_keys(database, t, tables)) for t in tables.values()]
    parents = {key.parent for table in keyed for key in table.foreign_keys}
    return Schema(
        {t.name: replace(t, is_join=t.name not in parents and _only_pairs(database, t)) for t in keyed},
        problems,
    )


def _user_tables(database: sqlite3.Connection) -> Iterator[tuple[str, str]]:
    """Yields each table's name and SQL, but for SQLite's own and the virtual ones that only index another."""
    tables = database.execute("SELECT name, sql FROM sqlite_master WHERE type = 'table'").fetchall()
    virtual = {name for name, sql in tables if _VIRTUAL.match(sql)}
    shadows = {f"{name}_{suffix}" for name in virtual for suffix in _SHADOW.split("|")}
    for name, sql in tables:
        is_index = name in virtual and not _HOLDS_ITS_OWN_TEXT.search(sql)
        if not (is_index or name in shadows or name.startswith("sqlite_")):
            yield name, sql


def _table(database: sqlite3.Connection, name: str, sql: str) -> TableSchema:
    select = "SELECT name, type, pk FROM pragma_table_xinfo(?) WHERE hidden != 1"
    described = database.execute(select, [name]).fetchall()
    columns = tuple(column for column, _, _ in described)
    key = sorted((place, column, kind) for column, kind, place in described if place)
    taken = {column.lower() for column in columns}
    rowid = next((alias for alias in ("rowid", "_rowid_", "oid") if alias not in taken), "")
    counter = key[0][1] if len(key) == 1 and "INT" in key[0][2].upper() else ""
    primary_key = tuple(column for _, column, _ in key)
    return TableSchema(name, columns, primary_key, counter, "" if _WITHOUT_ROWID.search(sql) else rowid)


def _foreign_keys(
    database: sqlite3.Connection, table: TableSchema, tables: Mapping[str, TableSchema]
) -> tuple[ForeignKey, ...]:
    """Returns a table's foreign keys in column order, without those whose parent does not exist."""
    select = 'SELECT id, "table", "from", "to" FROM pragma_foreign_key_list(?) ORDER BY id, seq'
    keys = set()
    for _, parts in groupby(database.execute(select, [table.name]), lambda part: part[0]):
        _, parent_names, columns, targets = zip(*parts, strict=True)
        if parent := tables.get(parent_names[0].lower()):
            targets = targets if all(targets) else parent.primary_key
            known = {name.lower() for name in (*parent.columns, parent.rowid)}
            if len(targets) == len(columns) and known.issuperset(map(str.lower, targets)):
                keys.add(ForeignKey(columns, parent.name, targets))
    return tuple(sorted(keys, key=lambda key: (table.columns.index(key.columns[0]), key)))


def _only_pairs(database: sqlite3.Connection, table: TableSchema) -> bool:
    """Returns whether a table has only two foreign keys, or also a counter if their pair is unique."""
    paired = {column for key in table.foreign_keys for column in key.columns}
    others = set(table.columns) - paired
    if len(table.foreign_keys) != 2 or others - {table.counter}:
        return False
    select = """SELECT i.name, c.name FROM pragma_index_list(?) i, pragma_index_info(i.name) c
        WHERE i."unique" ORDER BY i.name"""
    indexes = groupby(database.execute(select, [table.name]), lambda part: part[0])
    return not others or any({column for _, column in parts} == paired for _, parts in indexes)
