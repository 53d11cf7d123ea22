"""Reads SQLite databases. A row is an object, and foreign keys and pure join tables become links."""

import sqlite3
from collections.abc import Iterator, Sequence

from crawler import secrets
from crawler.formats.tables.rows import RowLayout, title_columns
from crawler.formats.tables.sqlite_file import lacks_room_for_log, open_database
from crawler.formats.tables.sqlite_schema import Schema, TableSchema, read_schema
from crawler.model import Document, Link, Problem, Via
from crawler.source import Source

_KEY_BREAK = "\x1f"
_NO_ROOM = (
    "too large: the temporary folder has no room for a copy, so its latest changes are not read. "
    "Close the program that uses it, or set TMPDIR"
)


def read(source: Source) -> Iterator[Document | Problem]:
    if lacks_room_for_log(source):
        yield Problem("log", _NO_ROOM)
    with open_database(source) as database:
        statements = [sql for (sql,) in database.execute("SELECT sql FROM sqlite_master WHERE sql NOTNULL")]
        secrets.refuse_secret(source, secrets.kind_of_database(";".join(statements)))
        schema = read_schema(database)
        yield from schema.problems
        joins = []
        for table in sorted(schema.tables.values(), key=lambda table: not table.is_join):
            try:
                if table.is_join:
                    # Find damage now, or it would cost the rows that these links are attached to.
                    database.execute(f"SELECT count(targets) FROM ({_pairs_sql(schema, table)})")
                    joins.append(table)
                else:
                    own_joins = [join for join in joins if join.foreign_keys[0].parent == table.name]
                    yield from _rows(database, schema, table, own_joins, source.id)
            except sqlite3.Error as error:
                yield Problem(f"table {table.name}", str(error))


def layout_of(table: TableSchema) -> RowLayout:
    keys = {table.counter, *(column for key in table.foreign_keys for column in key.columns)}
    unsearched = [number for number, column in enumerate(table.columns) if column in keys]
    return RowLayout(table.name, table.columns, title_columns(table.name, table.columns), unsearched)


def _rows(
    database: sqlite3.Connection, schema: Schema, table: TableSchema, joins: Sequence[TableSchema], path: str
) -> Iterator[Document]:
    layout = layout_of(table)
    targets = [(",".join(key.columns), f"{path}#{key.parent}/") for key in table.foreign_keys]
    targets += [(join.name, f"{path}#{join.foreign_keys[1].parent}/") for join in joins]
    previous = None
    for key, *cells in database.execute(_rows_sql(schema, table, joins)):
        if key == previous:  # a foreign key that names several rows repeats its own
            continue
        previous = key
        links = [
            Link(prefix + parent, Via.ID, link_type)
            for (link_type, prefix), parents in zip(targets, cells, strict=False)
            if parents is not None
            for parent in parents.split(_KEY_BREAK)
        ]
        yield layout.document(f"{path}#{table.name}/{key}", key, cells[len(targets) :], links)


def _rows_sql(schema: Schema, table: TableSchema, joins: Sequence[TableSchema]) -> str:
    """Selects each row's key, the keys that it links to by each foreign key and join, and its values."""
    targets, clause = schema.parents_sql(table)
    key = table.key_sql("t")
    for number, join in enumerate(joins):
        clause += f" LEFT JOIN ({_pairs_sql(schema, join)}) j{number} ON j{number}.source = {key}"
        targets.append(f"j{number}.targets")
    return f"SELECT {', '.join([key, *targets, *table.values_sql('t')])} FROM {clause}"


def _pairs_sql(schema: Schema, join: TableSchema) -> str:
    (source, target), clause = schema.parents_sql(join)
    targets = f"group_concat({target}, '{_KEY_BREAK}')"
    return f"SELECT {source} AS source, {targets} AS targets FROM {clause} GROUP BY 1"
