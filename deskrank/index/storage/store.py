"""Files and objects in SQLite.

An edited file gets new rows. So an update can commit rows as it goes, unseen by readers, who reach rows
only through the generation that the store names.
"""

import json
import os
import sqlite3
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import groupby
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from crawler.platform import sqlite_uri
from deskrank.index.checksums import checked_table, enable_checksums, matches_checksum
from deskrank.index.storage.rows import (
    ROW_BITS,
    FileError,
    Record,
    RowGroup,
    StoredBlock,
    StoredFile,
    StoredObject,
    first_row,
)
from deskrank.index_folder import require_format
from deskrank.platform import replace_file

if TYPE_CHECKING:
    from deskrank.index.storage.row_groups import ShortRow

FORMAT = 2  # of all that is in `data`. To raise it, add a step to `migrations`.

_NEW_FILE = "PRAGMA page_size = 1024; PRAGMA auto_vacuum = INCREMENTAL; PRAGMA journal_mode = WAL"
_SCHEMA = (
    checked_table("meta", "name TEXT PRIMARY KEY, value TEXT") + " WITHOUT ROWID",
    checked_table(
        "files",
        "number INTEGER PRIMARY KEY, path BLOB, stamp TEXT, reason TEXT, problems TEXT, readers TEXT, "
        "published INTEGER DEFAULT 0, offline INTEGER DEFAULT 0",
    ),
    "CREATE INDEX files_by_path ON files (path)",
    # So that a small update need not read the whole table.
    "CREATE INDEX files_with_problems ON files (number) WHERE problems NOT NULL",
    "CREATE INDEX files_unpublished ON files (number) WHERE NOT published",
    "CREATE INDEX files_offline ON files (number) WHERE offline",
    checked_table("objects", "row INTEGER PRIMARY KEY, id BLOB, title TEXT, metadata TEXT, page_links BLOB"),
    checked_table("blocks", "row INTEGER, first_section INTEGER, first_passage INTEGER, data BLOB"),
    "CREATE INDEX blocks_by_row ON blocks (row, first_section, first_passage)",
    checked_table("row_groups", "row INTEGER PRIMARY KEY, data BLOB"),
    # A row group has one entry here, in which the records of its rows are joined.
    checked_table(
        "link_records",
        "row INTEGER PRIMARY KEY, header BLOB, names BLOB, links BLOB, titles BLOB DEFAULT x'', "
        "mentions BLOB DEFAULT x'', is_group INTEGER DEFAULT 0",
    ),
    checked_table("labels", "digest INTEGER PRIMARY KEY, text TEXT"),
    f"PRAGMA user_version = {FORMAT}",
)
_OPTIONS = (
    "PRAGMA synchronous = NORMAL; PRAGMA journal_size_limit = 0; PRAGMA wal_autocheckpoint = 16000; "
    "PRAGMA secure_delete = ON"
)
_OBJECT_TABLES = "objects", "blocks", "row_groups", "link_records"
_BLOCK = "first_section, first_passage, data"
_IN = "IN (SELECT value FROM json_each(?))"
# What a search may show is verified as it is read. A row group's data carries a checksum of its own.
_IS_SOUND_OBJECT = matches_checksum(["row", "id", "title", "metadata", "page_links"])
_IS_SOUND_BLOCK = matches_checksum(["row", "first_section", "first_passage", "data"])


def _discard_store(folder: Path) -> None:
    """Deletes the store's files by name, since the folder may contain the user's files too."""
    for name in "store.sqlite", "store.new":
        for ending in "", "-wal", "-shm", "-journal":
            (folder / (name + ending)).unlink(missing_ok=True)


class Store:
    def __init__(self, folder: Path, *, create: bool = False, exclusive: bool = False) -> None:
        """`exclusive` shuts other processes out, and so needs no room on the disk for shared memory."""
        path = folder / "store.sqlite"
        if create and not path.exists():
            folder.mkdir(mode=0o700, exist_ok=True)
            draft = folder / "store.new"
            _discard_store(folder)
            draft.touch(0o600)
            connection = sqlite3.connect(draft)
            enable_checksums(connection)
            connection.executescript(";".join(["PRAGMA synchronous = OFF", _NEW_FILE, *_SCHEMA]))
            connection.close()
            replace_file(draft, path)
        address = sqlite_uri(path) + "?mode=rw"
        self._db = sqlite3.connect(
            address, timeout=30, isolation_level=None, check_same_thread=False, uri=True
        )
        try:
            enable_checksums(self._db)
            if exclusive:
                self._db.execute("PRAGMA locking_mode = EXCLUSIVE")
            self._db.executescript(_OPTIONS)
            self._index_folder = folder.parent
            self.format()
        except BaseException:
            self._db.close()
            raise

    def close(self) -> None:
        self._db.close()

    def format(self) -> int:
        """Returns the store's format.

        A newer one is refused, and in an older one only `migrations` may work.
        """
        version: int = self._db.execute("PRAGMA user_version").fetchone()[0]
        require_format(version, FORMAT, self._index_folder)
        return version

    @property
    def connection(self) -> sqlite3.Connection:
        """Returns the connection for migrations, which read tables that this class no longer knows."""
        return self._db

    def create_tables(self) -> None:
        """Makes today's tables, empty, and sets the format to today's."""
        for statement in _SCHEMA:
            self._db.execute(statement)

    @contextmanager
    def transaction(self) -> Iterator[None]:
        self._db.execute("BEGIN")
        with self._db:
            yield

    def get_meta(self, name: str, default: Any) -> Any:
        found = self._db.execute("SELECT value FROM meta WHERE name = ?", [name]).fetchone()
        return json.loads(found[0]) if found else default

    def set_meta(self, name: str, value: object) -> None:
        self._db.execute("REPLACE INTO meta VALUES (?, ?)", [name, json.dumps(value)])

    def generation_name(self) -> str | None:
        found = self._db.execute(
            "SELECT json_extract(value, '$.name') FROM meta WHERE name = 'generation'"
        ).fetchone()
        return found[0] if found else None

    def files(self, path: str | None = None) -> Iterator[StoredFile]:
        """Gives all files, or the versions of one."""
        return self._files("") if path is None else self._files("WHERE path = ?", os.fsencode(path))

    def files_numbered(self, numbers: Iterable[int]) -> Iterator[StoredFile]:
        return self._files(f"WHERE number {_IN}", json.dumps(list(numbers)))

    def part_count(self, number: int) -> int:
        """Returns how many objects, row groups and blocks of text a file has, added up."""
        span = first_row(number), first_row(number + 1) - 1
        return sum(
            self._db.execute(f"SELECT count(*) FROM {table} WHERE row BETWEEN ? AND ?", span).fetchone()[0]
            for table in ("link_records", "blocks")
        )

    def _files(self, condition: str, *values: object) -> Iterator[StoredFile]:
        select = f"SELECT number, path, stamp, published, offline FROM files {condition}"
        for number, name, stamp, published, offline in self._db.execute(select, values):
            yield StoredFile(number, os.fsdecode(name), stamp, published, offline)

    def has_files_under(self, folder: str) -> bool:
        start = os.fsencode(folder + os.sep)
        return any(
            self._db.execute("SELECT 1 FROM files WHERE path BETWEEN ? AND ?", [start, start + b"\xff"])
        )

    def file_counts(self) -> tuple[int, int]:
        """Returns how many published files there are, and how many of them are offline."""
        files, unpublished, offline = (
            self._db.execute(f"SELECT count(*) FROM files {condition}").fetchone()[0]
            for condition in ("", "WHERE NOT published", "WHERE offline AND published")
        )
        return files - unpublished, offline

    def file_errors(self, *, published_only: bool = True) -> list[FileError]:
        select = "SELECT path, reason, problems FROM files WHERE problems NOT NULL AND published >= ?"
        return [
            FileError(os.fsdecode(path), reason, json.loads(rest))
            for path, reason, rest in sorted(self._db.execute(select, [published_only]))
        ]

    def add_file(
        self, number: int, path: str, stamp: str, reason: str, problems: list[str], readers: list[str] | None
    ) -> None:
        """Adds a file whose objects are all in. `readers` are the keys of `formats.versions` that it used."""
        self._db.execute(
            "INSERT INTO files (number, path, stamp, reason, problems, readers) VALUES (?, ?, ?, ?, ?, ?)",
            [
                number,
                os.fsencode(path),
                stamp,
                reason.encode(errors="replace").decode(),
                json.dumps(problems) if reason or problems else None,
                None if readers is None else json.dumps(readers),
            ],
        )

    def paths_read_by(self, readers: list[str]) -> list[str]:
        """Returns the files that used, or may have used, any of these keys of `formats.versions`."""
        used = f"EXISTS (SELECT 1 FROM json_each(readers) WHERE value {_IN})"
        found = self._db.execute(
            f"SELECT path FROM files WHERE readers IS NULL OR {used}", [json.dumps(readers)]
        )
        return [os.fsdecode(path) for (path,) in found]

    def uses_of_files(self, word: str) -> list[tuple[str, bool, list[str]]]:
        """Returns the path, offline state and keys of each file whose reading used a key with this word."""
        found = self._db.execute("SELECT path, offline, readers FROM files WHERE instr(readers, ?)", [word])
        return [(os.fsdecode(path), bool(offline), json.loads(keys)) for path, offline, keys in found]

    def has_used(self, path: str, word: str) -> bool:
        """Tells whether the reading of one file used a key with this word."""
        select = "SELECT 1 FROM files WHERE path = ? AND instr(readers, ?)"
        return bool(self._db.execute(select, [os.fsencode(path), word]).fetchone())

    def remove_files(self, numbers: Iterable[int]) -> None:
        spans = [(first_row(number), first_row(number + 1) - 1) for number in numbers]
        self._db.executemany(
            f"DELETE FROM files WHERE number = ? >> {ROW_BITS}", [span[:1] for span in spans]
        )
        for table in _OBJECT_TABLES:
            self._db.executemany(f"DELETE FROM {table} WHERE row BETWEEN ? AND ?", spans)

    def unfinished_files(self, since: int) -> list[int]:
        """Returns the numbers that an interrupted run left objects under, but no file."""
        select = f"SELECT row >> {ROW_BITS} FROM link_records WHERE row >= ? EXCEPT SELECT number FROM files"
        return [number for (number,) in self._db.execute(select, [first_row(since)])]

    def remove_unpublished(self) -> None:
        """Drops all that an interrupted run had read."""
        self.remove_files(self.unpublished_files() + self.unfinished_files(0))

    def unpublished_files(self) -> list[int]:
        return [number for (number,) in self._db.execute("SELECT number FROM files WHERE NOT published")]

    def clear_stamps(self, paths: Iterable[str]) -> None:
        """Makes these files count as changed."""
        self._db.executemany("UPDATE files SET stamp = '' WHERE path = ?", [[os.fsencode(p)] for p in paths])

    def publish_files(self) -> None:
        self._db.execute("UPDATE files SET published = 1 WHERE NOT published")

    def set_offline(self, states: Iterable[tuple[bool, int]]) -> None:
        self._db.executemany("UPDATE files SET offline = ? WHERE number = ?", states)

    def add_objects(self, records: Sequence[Record], labels: Iterable[tuple[int, str]]) -> None:
        records = list({record.row: record for record in records}.values())
        # Only a shared object's row is written twice, and its text may have become shorter.
        shared = [record.row for record in records if record.row < 0]
        self._db.execute(f"DELETE FROM blocks WHERE row {_IN}", [json.dumps(shared)])
        self._db.executemany(
            "INSERT INTO blocks VALUES (?, ?, ?, ?)",
            [(record.row, *block) for record in records for block in record.blocks],
        )
        self._db.executemany(
            "REPLACE INTO objects VALUES (?, ?, ?, ?, ?)", [record[:5] for record in records]
        )
        self._db.executemany(
            "REPLACE INTO link_records (row, header, names, links, titles) VALUES (?, ?, ?, ?, ?)",
            [(record.row, record.header, record.names, record.links, record.titles) for record in records],
        )
        mending = "ON CONFLICT (digest) DO UPDATE SET text = ?2 WHERE text IS NOT ?2"
        self._db.executemany(f"INSERT INTO labels VALUES (?1, ?2) {mending}", labels)

    def add_row_groups(self, groups: Sequence[RowGroup]) -> None:
        self._db.executemany("INSERT INTO row_groups VALUES (?, ?)", [group[:2] for group in groups])
        self._db.executemany(
            "INSERT INTO link_records (is_group, row, header, names, links) VALUES (1, ?, ?, ?, ?)",
            [(group.row, group.headers, group.names, group.links) for group in groups],
        )

    def remove_objects(self, rows: list[int]) -> None:
        for table in _OBJECT_TABLES:
            self._db.execute(f"DELETE FROM {table} WHERE row {_IN}", [json.dumps(rows)])

    def objects(self, rows: list[int]) -> list[StoredObject]:
        """Returns the objects at these rows, in the order asked for."""
        select = f"SELECT row, id, title, metadata FROM objects WHERE row {_IN} AND {_IS_SOUND_OBJECT}"
        found = {
            row: StoredObject(row, os.fsdecode(id), title, metadata)
            for row, id, title, metadata in self._db.execute(select, [json.dumps(rows)])
        }
        for row, grouped in self._grouped([row for row in rows if row not in found]).items():
            found[row] = StoredObject(row, grouped.id, grouped.title, json.dumps(grouped.metadata))
        try:
            return [found[row] for row in rows]
        except KeyError:
            raise sqlite3.DatabaseError("an object is missing or has changed") from None

    def row_group(self, row: int) -> tuple[int, bytes]:
        """Returns the first row and the data of the last group that starts at or before a row."""
        select = "SELECT row, data FROM row_groups WHERE row <= ? ORDER BY row DESC LIMIT 1"
        if found := self._db.execute(select, [row]).fetchone():
            return found[0], found[1]
        raise sqlite3.DatabaseError("an object is missing or has changed")

    def short_rows(self, first: int, last: int) -> Iterator[tuple[int, "ShortRow"]]:
        """Yields the rows of every group that may have one from `first` to `last`."""
        from deskrank.index.storage.row_groups import MAX_ROWS, unpack  # loads zstandard

        select = "SELECT row, data FROM row_groups WHERE row > ? AND row <= ?"
        for start, data in self._db.execute(select, [first - MAX_ROWS, last]):
            yield from enumerate(unpack(data), start)

    def _grouped(self, rows: list[int]) -> dict[int, "ShortRow"]:
        """Returns those of the rows that are in row groups."""
        from deskrank.index.storage.row_groups import unpack_some  # loads zstandard

        found: dict[int, ShortRow] = {}
        for (first, data), wanted in groupby(sorted(rows), self.row_group):
            found |= unpack_some(data, first, wanted)
        return found

    def page_links(self, rows: list[int]) -> dict[int, bytes]:
        return dict(
            self._db.execute(f"SELECT row, page_links FROM objects WHERE row {_IN}", [json.dumps(rows)])
        )

    def blocks(self, row: int, start: int, count: int) -> list[StoredBlock]:
        """Returns up to `count` of an object's blocks, in order."""
        select = f"SELECT {_BLOCK} FROM blocks WHERE row = ? ORDER BY first_section LIMIT ? OFFSET ?"
        return list(map(StoredBlock._make, self._db.execute(select, [row, count, start])))

    def block_at(self, row: int, by: Literal["section", "passage"], number: int) -> StoredBlock:
        """Returns the block that holds one of an object's sections or passages."""
        select = (
            f"SELECT {_IS_SOUND_BLOCK}, {_BLOCK} FROM blocks WHERE row = ? AND first_{by} <= ? "
            "ORDER BY first_section DESC LIMIT 1"
        )
        if found := self._db.execute(select, [row, number]).fetchone():
            if not found[0]:
                raise sqlite3.DatabaseError("an object's text has changed")
            return StoredBlock(*found[1:])
        if grouped := self._grouped([row]):
            return grouped[row].block()
        raise sqlite3.DatabaseError("an object's text is missing")

    def link_records(
        self, rows: list[int] | None
    ) -> Iterator[list[tuple[int, bytes, bytes, bytes, bytes, bytes]]]:
        """Gives the entries that are at these rows, or all, in batches, ordered by row.

        A group's headers are compressed.
        """
        select = "SELECT is_group, header, names, links, titles, mentions FROM link_records"
        if rows is None:
            cursor = self._db.execute(f"{select} ORDER BY row")
        else:
            cursor = self._db.execute(f"{select} WHERE row {_IN} ORDER BY row", [json.dumps(rows)])
        return iter(lambda: cursor.fetchmany(20_000), [])

    def entry_rows(self, numbers: Iterable[int]) -> list[int]:
        """Returns the rows of these files' objects, but of a row group only the first."""
        select = "SELECT row FROM link_records WHERE row BETWEEN ? AND ?"
        spans = ((first_row(number), first_row(number + 1) - 1) for number in numbers)
        return [row for span in spans for (row,) in self._db.execute(select, span)]

    def set_titles(self, title_records: Callable[[str, str, Any], bytes]) -> None:
        """Works out every object's title records again, from its id, title and metadata."""
        stored = self._db.execute("SELECT row, id, title, metadata FROM objects")
        self._db.executemany(
            "UPDATE link_records SET titles = ?1 WHERE row = ?2 AND titles != ?1",
            (
                (title_records(os.fsdecode(id), title, json.loads(metadata)), row)
                for row, id, title, metadata in stored
            ),
        )

    def set_mentions(self, mentions: Iterable[tuple[bytes, int]]) -> None:
        self._db.executemany(
            "UPDATE link_records SET mentions = ?1 WHERE row = ?2 AND mentions != ?1", mentions
        )

    def labels(self, digests: list[int]) -> dict[int, str]:
        return dict(
            self._db.execute(f"SELECT digest, text FROM labels WHERE digest {_IN}", [json.dumps(digests)])
        )

    def keep_labels(self, digests: list[int]) -> None:
        self._db.execute(f"DELETE FROM labels WHERE digest NOT {_IN}", [json.dumps(digests)])

    def give_back_space(self) -> None:
        self._db.executescript("PRAGMA incremental_vacuum")
        self.checkpoint()

    def compact(self) -> bool:
        """Writes the file afresh, since moving rows between pages leaves copies that no deletion wipes.

        Returns False if a reader that stays on an earlier state keeps the old pages on the disk.
        """
        self._db.execute("VACUUM")
        is_busy, *_ = self._db.execute("PRAGMA wal_checkpoint(TRUNCATE)").fetchone()
        return not is_busy

    def checkpoint(self) -> None:
        self._db.executescript("PRAGMA wal_checkpoint(PASSIVE)")
