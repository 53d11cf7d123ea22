"""Opens the store for a change, and names the cause of whatever goes wrong in it."""

from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager

from deskrank.errors import DeskrankError
from deskrank.index.storage import generation
from deskrank.index.storage.store import Store
from deskrank.index_folder import IndexFolder
from deskrank.reports import Progress


class _Stopped(Exception):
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
    except (DeskrankError, ImportError, MemoryError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # damage can raise anything, tantivy's panics included
        raise generation.damaged(index_folder.data, error) from error
