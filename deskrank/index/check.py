"""Tells whether the stored index is sound, and whether this release can search it as it is."""

import os
import sqlite3
from contextlib import closing
from functools import cache
from pathlib import Path

import Stemmer

from deskrank.index.checksums import is_intact
from deskrank.index.storage import generation
from deskrank.index.storage.generation import Generation
from deskrank.index.storage.store import FORMAT, Store
from deskrank.index_folder import is_disk_fault

STORE = "store.sqlite"
ANALYZER_VERSION = 10  # raise it whenever the terms made from a text change, so that indexes follow


@cache
def analysis_versions() -> dict[str, object]:
    """Returns what the terms of a text depend on."""
    # PyStemmer 3.0 calls itself 2.0.1, so the size of the library tells its builds apart too.
    stemmer = f"{Stemmer.version()} ({os.path.getsize(Stemmer.__file__)} bytes)"
    return {"analyzer": ANALYZER_VERSION, "stemmer": stemmer}


def needs_upgrade(store: Store) -> bool:
    return store.format() < FORMAT or store.get_meta("analysis", None) != analysis_versions()


def damaged_files(data: Path) -> list[Path]:
    """Returns the damaged files. A damaged store comes alone, since it is what describes the others."""
    if not (data / STORE).exists():
        return [data / STORE]
    try:
        with closing(Store(data)) as store, store.transaction():
            current = _current(store)
            is_sound = is_intact(store.connection) if store.format() == FORMAT else _has_sound_pages(store)
    except (sqlite3.DatabaseError, ValueError) as error:
        if is_disk_fault(error):
            raise
        is_sound = False
    if not is_sound:
        return [data / STORE]
    return generation.damaged_files(data, current, contents=True) if current else []


def damaged_derived(data: Path) -> list[Path]:
    """Returns the damaged folders that searches have added to the generation. The store must be sound."""
    from deskrank.index.storage import derived  # which loads NumPy

    with closing(Store(data)) as store:
        current = _current(store)
    return derived.damaged(data, current) if current else []


def require_intact(data: Path) -> None:
    for path in damaged_files(data):
        raise generation.damaged(data, f"{path.name} is missing or has changed") from None


def _current(store: Store) -> Generation | None:
    """Returns None in an older format, whose generation is about to be made again."""
    current: Generation | None = store.get_meta("generation", None) if store.format() == FORMAT else None
    return current


def _has_sound_pages(store: Store) -> bool:
    """Checks the structure alone, since an older format has no checksums."""
    return bool(store.connection.execute("PRAGMA integrity_check(1)").fetchone()[0] == "ok")
