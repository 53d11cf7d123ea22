"""Opens a SQLite database without locking it, changing it or leaving a file beside it."""

import os
import re
import shutil
import sqlite3
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory, gettempdir

from crawler.model import Unreadable
from crawler.platform import sqlite_uri
from crawler.source import Source

_LOGS = "-wal", "-journal"


@contextmanager
def open_database(source: Source) -> Iterator[sqlite3.Connection]:
    """Opens a database as immutable, or opens a private copy if it has a log.

    Even a read-only connection creates -shm and -wal files. An immutable one does not, but ignores the logs.
    """
    with ExitStack() as stack:
        try:
            if source.content is None and (not _logs(source.id) or lacks_room_for_log(source)):
                uri = sqlite_uri(os.path.realpath(source.id, strict=True)) + "?mode=ro&immutable=1"
            else:
                uri = sqlite_uri(_copy(source, Path(stack.enter_context(TemporaryDirectory()))))
            database = stack.enter_context(closing(sqlite3.connect(uri, uri=True)))
            _prepare(database)
            yield database
        except (sqlite3.Error, UnicodeDecodeError) as error:
            raise Unreadable(f"damaged or encrypted database: {error}") from error


def _logs(path: str) -> dict[str, str]:
    paths = {suffix: os.path.realpath(path) + suffix for suffix in _LOGS}
    return {suffix: log for suffix, log in paths.items() if os.path.isfile(log) and os.path.getsize(log)}


def lacks_room_for_log(source: Source) -> bool:
    """Returns whether copying a database and its log would take over half of the free temporary space."""
    logs = _logs(source.id).values() if source.content is None else ()
    return (
        bool(logs)
        and 2 * sum(map(os.path.getsize, [source.id, *logs])) > shutil.disk_usage(gettempdir()).free
    )


def _copy(source: Source, folder: Path) -> Path:
    copy = folder / "database"
    with source.open() as original, copy.open("wb") as target:
        shutil.copyfileobj(original, target)
    if source.content is None:
        for suffix, log in _logs(source.id).items():
            shutil.copyfile(log, f"{copy}{suffix}")
    return copy


def _prepare(database: sqlite3.Connection) -> None:
    database.text_factory = lambda data: data.decode(errors="replace")  # SQLite stores any bytes as text
    database.execute("PRAGMA trusted_schema = OFF")
    database.execute("PRAGMA query_only = ON")
    # A table that names one of its application's collations cannot be read until that name exists.
    schema = " ".join(sql for (sql,) in database.execute("SELECT sql FROM sqlite_master WHERE sql NOTNULL"))
    for name in set(re.findall(r"COLLATE\s+\W?(\w+)", schema.upper())) - {"BINARY", "NOCASE", "RTRIM"}:
        database.create_collation(name, lambda a, b: (a > b) - (a < b))
