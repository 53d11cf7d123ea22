"""Opens the store for a change, and names the cause of whatever goes wrong in it."""

import sqlite3
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager

from deskrank.errors import CannotWrite, DeskrankError
from deskrank.index.check import require_intact
from deskrank.index.storage import generation
from deskrank.index.storage.store import Store
from deskrank.index_folder import IndexFolder
from deskrank.reports import Progress


class _Stopped(BaseException):
    """Carries what the caller's `progress` raised past the handlers that would take it for a fault."""

    def __init__(self, error: BaseException) -> None:
        self.error = error


def guarded(progress: Callable[[Progress], None] | None) -> Callable[[Progress], None]:
    """A callback whose exceptions leave `writable_store` as they are."""

    def report(now: Progress) -> None:
        try:
            if progress:
                progress(now)
        except BaseException as error:
            raise _Stopped(error) from None

    return report


@contextmanager
def writable_store(index_folder: IndexFolder) -> Iterator[Store]:
    """For a caller that holds the lock."""
    try:
        with index_folder.writing(), closing(Store(index_folder.data, create=True)) as store:
            yield store
    except _Stopped as stopped:
        raise stopped.error from None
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
        require_intact(index_folder.data)
        raise
