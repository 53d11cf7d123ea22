"""Results that are slow to compute, such as vectors and the text of scans.

Each is kept under a digest of its input and its model, outside `data`. So a move, a copy or a rebuild
computes nothing again. A damaged result reads as missing, and costs only its computation.
"""

import json
import sqlite3
import zlib
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing, suppress
from pathlib import Path
from typing import Any

from crawler.platform import sqlite_uri
from deskrank.index_folder import IndexFolder, is_disk_fault

# A checksum stands before its value, so that it can be read without the pages of a large one.
_SCHEMA = """
    PRAGMA auto_vacuum = INCREMENTAL; PRAGMA journal_mode = WAL;
    CREATE TABLE IF NOT EXISTS results (key INTEGER PRIMARY KEY, checksum INTEGER, value BLOB);
    CREATE TABLE IF NOT EXISTS meta (key TEXT PRIMARY KEY, checksum INTEGER, value BLOB);
"""
_OPTIONS = "PRAGMA synchronous = NORMAL; PRAGMA journal_size_limit = 0; PRAGMA secure_delete = ON"
_IN = "IN (SELECT value FROM json_each(?))"
_ERASURE_DUE = "erasure_due"
_DAMAGE = (sqlite3.DatabaseError, UnicodeDecodeError)


def side_folder(index_folder: IndexFolder) -> Path:
    return index_folder.path / "side"


def side_stores(index_folder: IndexFolder) -> list["SideStore"]:
    """Returns the side stores that exist."""
    return [SideStore(index_folder, path.stem) for path in sorted(side_folder(index_folder).glob("*.sqlite"))]


class SideStore:
    """The results of one kind. Reading never fails and makes no file: what cannot be read is missing.

    No connection outlives its call, so threads and processes may share a store, and `repair` may replace it.
    """

    def __init__(self, index_folder: IndexFolder, kind: str) -> None:
        self._index_folder = index_folder
        self.path = side_folder(index_folder) / f"{kind}.sqlite"

    def get(self, keys: Sequence[int]) -> dict[int, bytes]:
        """Returns those of the results that are stored."""
        rows = self._read(f"SELECT * FROM results WHERE key {_IN}", json.dumps(keys))
        return {key: value for key, checksum, value in rows if _is_intact(key, checksum, value)}

    def keys(self) -> Iterator[int]:
        return (key for (key,) in self._read("SELECT key FROM results"))

    def put(self, results: Iterable[tuple[int, bytes]]) -> None:
        self._write("REPLACE INTO results VALUES (?, ?, ?)", [(k, _checksum(k, v), v) for k, v in results])

    def remove(self, keys: Iterable[int]) -> None:
        if rows := [(key,) for key in keys]:
            self._write("DELETE FROM results WHERE key = ?", rows)

    def get_meta(self, name: str) -> bytes | None:
        """Returns something that was worked out from the results. A repair drops all of these."""
        rows = self._read("SELECT * FROM meta WHERE key = ?", name)
        return next((row[2] for row in rows if _is_intact(*row)), None)

    def meta_checksum(self, name: str) -> int | None:
        """Returns a checksum, which tells quickly whether a large value has changed."""
        return next((row[0] for row in self._read("SELECT checksum FROM meta WHERE key = ?", name)), None)

    def set_meta(self, name: str, value: bytes) -> None:
        self._write("REPLACE INTO meta VALUES (?, ?, ?)", [(name, _checksum(name, value), value)])

    def request_erasure(self) -> None:
        """Notes that the results which nothing needs are to be removed, and `finish_erasure` called."""
        self.set_meta(_ERASURE_DUE, b"1")

    def is_erasure_due(self) -> bool:
        return bool(self.get_meta(_ERASURE_DUE))

    def finish_erasure(self) -> None:
        """Writes the file afresh, so that no page keeps a copy of a result that was removed."""
        self._write("VACUUM", [()])
        self.set_meta(_ERASURE_DUE, b"")

    def is_sound(self) -> bool:
        try:
            with closing(self._connect()) as db:
                rows = db.execute("SELECT * FROM results UNION ALL SELECT * FROM meta")
                intact = all(_is_intact(*row) for row in rows)
                return intact and db.execute("PRAGMA integrity_check(1)").fetchone() == ("ok",)
        except _DAMAGE:
            return False

    def repair(self) -> None:
        """Keeps the results that can still be read. The backlog computes the others again."""
        intact = [row for row in self._read("SELECT * FROM results") if _is_intact(*row)]
        with self._index_folder.writing():
            for ending in "", "-wal", "-shm":
                self.path.with_name(self.path.name + ending).unlink(missing_ok=True)
            self._execute("REPLACE INTO results VALUES (?, ?, ?)", intact)

    def _connect(self) -> sqlite3.Connection:
        return sqlite3.connect(f"{sqlite_uri(self.path)}?mode=rw", timeout=30, uri=True)

    def _read(self, select: str, *values: object) -> Iterator[Any]:
        with suppress(*_DAMAGE), closing(self._connect()) as db:
            yield from db.execute(select, values)

    def _write(self, statement: str, rows: Sequence[Sequence[object]]) -> None:
        with self._index_folder.writing():
            try:
                self._execute(statement, rows)
            except _DAMAGE as error:
                if is_disk_fault(error):
                    raise
                self.repair()
                self._execute(statement, rows)

    def _execute(self, statement: str, rows: Sequence[Sequence[object]]) -> None:
        self.path.parent.mkdir(mode=0o700, exist_ok=True)
        if not self.path.exists():  # closing a file that SQLite has open would release its locks
            self.path.touch(0o600)
        with closing(self._connect()) as db:
            db.executescript(_SCHEMA + _OPTIONS)
            with db:
                for row in rows:
                    db.execute(statement, row)
            db.executescript("PRAGMA incremental_vacuum")


def _checksum(key: int | str, value: bytes) -> int:
    return zlib.crc32(value, zlib.crc32(str(key).encode()))


def _is_intact(key: int | str, checksum: int, value: object) -> bool:
    return isinstance(value, bytes) and checksum == _checksum(key, value)
