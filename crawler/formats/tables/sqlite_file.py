"""Opens a SQLite database without locking it, changing it or leaving a file beside it."""

import os
import re
import shutil
import sqlite3
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from crawler.model import Unreadable
from crawler.platform import sqlite_uri
from crawler.source import MEGABYTE, Source

_LOGS = "-wal", "-journal"


@contextmanager
def open_database(source: Source) -> Iterator[sqlite3.Connection]:
    """Opens a database as immutable, or opens a private copy if it has a log.

    Even a read-only connection creates -shm and -wal files. An immutable one does not, but ignores the logs.
    """
    with ExitStack() as stack:
        try:
            if source.content is None and not _needs_copy(source):
                uri = sqlite_uri(os.path.realpath(source.id)) + "?immutable=1"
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


def _needs_copy(source: Source) -> bool:
    """Whether it has a log and is small enough to copy. A larger one is read as of its last checkpoint."""
    affordable = os.path.getsize(source.id) <= source.limits.unpacked_megabytes * MEGABYTE
    return affordable and bool(_logs(source.id))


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
