"""The file that holds both. SQLite lets a UI, a script and a scheduled job write to it at once."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager

from deskrank.errors import BadRequest, IndexDamaged
from deskrank.index_folder import IndexFolder, is_disk_fault, require_format

FORMAT = 2  # Format 1 has the same tables. Its answers lack some fields, which have defaults.
MAX_NAME_CHARS = 100

_SCHEMA = f"""
    BEGIN IMMEDIATE;
    CREATE TABLE IF NOT EXISTS searches (
        name TEXT PRIMARY KEY, request TEXT NOT NULL, last_run TEXT NOT NULL, seen TEXT NOT NULL
    );
    CREATE TABLE IF NOT EXISTS collected (
        collection TEXT, ids TEXT, query TEXT NOT NULL, answer TEXT NOT NULL, PRIMARY KEY (collection, ids)
    );
    PRAGMA user_version = {FORMAT};
    COMMIT;
"""


@contextmanager
def transaction(index_folder: IndexFolder, *, create: bool = False) -> Iterator[sqlite3.Connection]:
    """Opens a transaction. Without `create`, a missing file reads as an empty one, and stays missing."""
    path = index_folder.path / "saved.sqlite"
    with index_folder.writing():
        if create:
            index_folder.path.mkdir(mode=0o700, parents=True, exist_ok=True)
            path.touch(0o600)
        try:
            with closing(sqlite3.connect(path if path.exists() else ":memory:")) as database, database:
                (version,) = database.execute("PRAGMA user_version").fetchone()
                require_format(version, FORMAT, path)
                database.execute("PRAGMA secure_delete = ON")  # or deleted text stays in free pages
                if not version or (create and version < FORMAT):
                    database.executescript(_SCHEMA)
                yield database
        except sqlite3.DatabaseError as error:
            if is_disk_fault(error):
                raise
            raise IndexDamaged(
                f"{path}, which holds your saved searches and collections, is damaged ({error}). "
                "Restore it from a backup, or move it away to start afresh"
            ) from None


def require_name(name: object) -> None:
    if not (isinstance(name, str) and name.strip() and name.isprintable() and len(name) <= MAX_NAME_CHARS):
        raise BadRequest(f"a name is one line of 1 to {MAX_NAME_CHARS} characters, not {name!r:.120}")
