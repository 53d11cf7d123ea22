"""Makes an index that another release wrote fit for this one, from the store alone."""

import os
from collections.abc import Callable
from contextlib import closing
from functools import cache
from pathlib import Path

import Stemmer

from deskrank.index.cores import worker_count
from deskrank.index.storage import generation
from deskrank.index.storage.store import FORMAT, Store
from deskrank.reports import Progress

ANALYZER_VERSION = 8  # raise it whenever the terms made from a text change, so that indexes follow


@cache
def analysis_versions() -> dict[str, object]:
    """What the terms of a text depend on."""
    # PyStemmer 3.0 calls itself 2.0.1, so the size of the library tells its builds apart too.
    stemmer = f"{Stemmer.version()} ({os.path.getsize(Stemmer.__file__)} bytes)"
    return {"analyzer": ANALYZER_VERSION, "stemmer": stemmer}


def needs_upgrade(store: Store) -> bool:
    return store.format() < FORMAT or store.get_meta("analysis", None) != analysis_versions()


def upgrade(
    store: Store, data: Path, progress: Callable[[Progress], None], workers: int, engine: str | None = None
) -> None:
    """Migrate the store, and analyse its text again. The caller holds the lock.

    It is all one transaction, so until the last moment the release that wrote the index can open it.
    `engine` is by default the one that the index has.
    """
    # These load the readers' side and NumPy.
    from deskrank.index.storage.mention_names import title_records
    from deskrank.index.storage.migrations import migrate
    from deskrank.index.update.pool import Workers
    from deskrank.index.update.publisher import Publisher

    with store.transaction():
        migrate(store, progress)
        store.remove_unpublished()
        store.set_titles(title_records)
        store.set_meta("analysis", analysis_versions())
        if current := store.get_meta("generation", None):
            generation.remove_others(data, current)
            try:
                with closing(Workers(worker_count(workers))) as pool:
                    publisher = Publisher(store, data, None, engine or current["engine"])
                    store.set_meta("generation", publisher.publish(pool, progress))
            except BaseException:
                generation.remove_others(data, current)
                raise
    store.give_back_space()  # which also makes the switch durable, before the old generation goes
    generation.remove_others(data, store.get_meta("generation", None))
