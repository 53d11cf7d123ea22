"""Opens the store for a change, names the cause of whatever goes wrong in it, and upgrades an old one."""

import sqlite3
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from deskrank.errors import CannotWrite, DeskrankError
from deskrank.index import check
from deskrank.index.storage import generation
from deskrank.index.storage.store import Store
from deskrank.index_folder import IndexFolder
from deskrank.platform import worker_count
from deskrank.reports import Progress


class _ProgressError(BaseException):
    """Carries what the caller's `progress` raised past the handlers that would take it for a fault."""

    def __init__(self, error: BaseException) -> None:
        self.error = error


def guarded(progress: Callable[[Progress], None] | None) -> Callable[[Progress], None]:
    """Returns a callback whose exceptions leave `writable_store` as they are."""

    def report(now: Progress) -> None:
        try:
            if progress:
                progress(now)
        except BaseException as error:
            raise _ProgressError(error) from None

    return report


@contextmanager
def writable_store(index_folder: IndexFolder) -> Iterator[Store]:
    """Opens the store for writing. The caller holds the lock."""
    try:
        is_new = not (index_folder.data / check.STORE).exists()
        with index_folder.writing(), closing(Store(index_folder.data, create=True)) as store:
            if is_new:  # and so has nothing to upgrade
                store.set_meta("analysis", check.analysis_versions())
            yield store
    except _ProgressError as carrier:
        raise carrier.error from None
    except (DeskrankError, ImportError, KeyboardInterrupt, SystemExit):
        raise
    except MemoryError:
        raise CannotWrite(
            f"ran out of memory while updating {index_folder.path}. Nothing stored is lost. "
            "Close other programs, or lower the setting index.workers"
        ) from None
    except sqlite3.DatabaseError as error:
        raise generation.damaged(index_folder.data, error) from error
    except BaseException:  # damage can raise anything, tantivy's panics included, so the checksums decide
        check.require_intact(index_folder.data)
        raise


def upgrade(
    store: Store, data: Path, progress: Callable[[Progress], None], workers: int, engine: str | None = None
) -> None:
    """Migrates the store, and analyses its text again. The caller holds the lock.

    It is all one transaction, so until the last moment the release that wrote the index can open it.
    `engine` is by default the one that the index has.
    """
    # These load the readers' side and NumPy.
    from deskrank.index.storage.mention_names import title_records
    from deskrank.index.storage.migrations import migrate
    from deskrank.index.update.merge import Merge
    from deskrank.index.update.pool import Workers
    from deskrank.index.update.publish import write_generation

    with store.transaction():
        migrate(store, progress)
        store.remove_unpublished()
        store.set_titles(title_records)
        store.set_meta("analysis", check.analysis_versions())
        if current := store.get_meta("generation", None):
            generation.remove_others(data, current)
            try:
                with closing(Workers(worker_count(workers))) as pool:
                    merge, engine = Merge(store, data, None), engine or current["engine"]
                    published = write_generation(store, data, None, merge, engine, pool, progress)
                    store.set_meta("generation", published)
            except BaseException:
                generation.remove_others(data, current)
                raise
    store.give_back_space()  # which also makes the switch durable, before the old generation goes
    generation.remove_others(data, store.get_meta("generation", None))
