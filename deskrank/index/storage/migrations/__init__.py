"""Brings a store of an older format to today's. Each format that was released has one step here."""

import sqlite3
from collections.abc import Callable

from deskrank.index.storage.migrations import format_1
from deskrank.index.storage.store import FORMAT, Store
from deskrank.reports import Progress

# By the format that it reads. A step sets the store's format to the one that it wrote, which may skip some.
_STEPS = {1: format_1.migrate}


def migrate(store: Store, progress: Callable[[Progress], None]) -> None:
    """Brings the store to today's format. The caller's transaction must then publish a new generation."""
    while (version := store.format()) < FORMAT:
        if version not in _STEPS:
            raise sqlite3.DatabaseError("the store names no format")
        _STEPS[version](store, progress)
