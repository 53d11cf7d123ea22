"""Verifies the stored text and the current generation against their checksums."""

import sqlite3
from contextlib import closing
from pathlib import Path

from deskrank.index.checksums import is_intact
from deskrank.index.storage import generation
from deskrank.index.storage.generation import Generation
from deskrank.index.storage.store import FORMAT, Store
from deskrank.index_folder import is_disk_fault

STORE = "store.sqlite"


def damaged_files(data: Path) -> list[Path]:
    """A damaged store comes alone, since it is what describes the others."""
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
    """The damaged folders that searches have added to the generation. The store must be sound."""
    with closing(Store(data)) as store:
        current = _current(store)
    return generation.damaged_derived(data, current) if current else []


def require_intact(data: Path) -> None:
    for path in damaged_files(data):
        raise generation.damaged(data, f"{path.name} is missing or has changed") from None


def _current(store: Store) -> Generation | None:
    """None in an older format, whose generation is about to be made again."""
    current: Generation | None = store.get_meta("generation", None) if store.format() == FORMAT else None
    return current


def _has_sound_pages(store: Store) -> bool:
    """All that can be asked of an older format, which has no checksums."""
    return bool(store.connection.execute("PRAGMA integrity_check(1)").fetchone()[0] == "ok")
