"""Reading the index while another process may be updating it."""

import json
import os
import sqlite3
import threading
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from functools import partial
from typing import TYPE_CHECKING

from deskrank.errors import CannotRead, DeskrankError, IndexDamaged, IndexLocked, IndexMissing
from deskrank.index.check import needs_upgrade, require_intact
from deskrank.index.storage import generation
from deskrank.index.storage.store import Store
from deskrank.index_folder import IndexFolder, is_disk_fault
from deskrank.reports import Progress

if TYPE_CHECKING:
    from deskrank.index.snapshot import Snapshot


class SnapshotManager:
    """Gives the newest generation, together with the rows that go with it, to any number of threads.

    Each that searches at one time gets a connection and a snapshot of its own, so none waits for another.
    """

    def __init__(
        self,
        index_folder: IndexFolder,
        progress: Callable[[Progress], None] | None = None,
        workers: int = 0,
        upgraded: Callable[[], None] = lambda: None,
    ) -> None:
        """The last three serve the upgrade of an index that another release wrote. `upgraded` follows it."""
        self._new_reader = partial(_Reader, index_folder, progress, workers, upgraded)
        self._lock = threading.Lock()
        self._idle: list[_Reader] = []
        self._closings = 0

    def close(self) -> None:
        """Lets go of the files, which Windows cannot delete while they are open.

        A reader that is in use is closed when it comes back.
        """
        with self._lock:
            self._closings += 1
            while self._idle:
                self._idle.pop().close()

    @contextmanager
    def snapshot(self) -> Iterator["Snapshot"]:
        with self._lock:
            reader, closings = self._idle.pop() if self._idle else self._new_reader(), self._closings
        try:
            with reader.snapshot() as snapshot:
                yield snapshot
        finally:
            with self._lock:
                for other in self._idle:
                    if other.generation_name != reader.generation_name:  # it would hold deleted files open
                        other.close()
                if closings != self._closings:
                    reader.close()
                self._idle.append(reader)


class _Reader:
    """One connection to the store and the generation that it names, for one thread at a time."""

    def __init__(
        self,
        index_folder: IndexFolder,
        progress: Callable[[Progress], None] | None,
        workers: int,
        upgraded: Callable[[], None],
    ) -> None:
        self._upgraded = upgraded
        self._index_folder, self._progress, self._workers = index_folder, progress, workers
        self._store: Store | None = None
        self._inode = 0
        self._exclusive = False
        self._snapshot: Snapshot | None = None

    @property
    def generation_name(self) -> str | None:
        return self._snapshot.generation["name"] if self._snapshot else None

    def close(self) -> None:
        if self._store:
            self._store.close()
        self._store = self._snapshot = None

    @contextmanager
    def snapshot(self) -> Iterator["Snapshot"]:
        try:
            while True:
                store = self._open_store()
                with store.transaction():
                    is_outdated = needs_upgrade(store)
                    if not is_outdated and (snapshot := self._newest(store)):
                        with self._suspecting_damage():
                            yield snapshot
                        return
                if is_outdated:
                    self._upgrade()
        except (sqlite3.DatabaseError, json.JSONDecodeError, UnicodeDecodeError) as error:
            self.close()
            if is_disk_fault(error):
                raise CannotRead(
                    f"cannot open the index in {self._index_folder.path}: {error}. "
                    "Check that you may write there"
                ) from None
            raise generation.damaged(self._index_folder.data, error) from None
        finally:
            if self._exclusive:
                self.close()

    def _upgrade(self) -> None:
        """Upgrades an index that another release wrote, or waits for another process to do so."""
        from deskrank.index.update.writing import guarded, upgrade, writable_store

        self.close()
        try:
            with self._index_folder.lock(), writable_store(self._index_folder) as store:
                if needs_upgrade(store):
                    upgrade(store, self._index_folder.data, guarded(self._progress), self._workers)
        except IndexLocked:  # which has waited a little, and the caller looks again
            return
        self._upgraded()

    def _open_store(self) -> Store:
        try:
            inode = os.stat(self._index_folder.data / "store.sqlite").st_ino
        except OSError:
            if any(self._index_folder.data.glob("generation-*")):
                raise generation.damaged(self._index_folder.data, "store.sqlite is missing") from None
            raise self._missing() from None
        if inode != self._inode:  # a rebuild has replaced a damaged store
            self.close()
        if not self._store:
            try:
                self._store, self._exclusive = Store(self._index_folder.data), False
            except sqlite3.OperationalError:  # perhaps the disk is full
                self._store, self._exclusive = Store(self._index_folder.data, exclusive=True), True
        self._inode = inode
        return self._store

    def _newest(self, store: Store) -> "Snapshot | None":
        """Opens the newest generation.

        Returns None if an update removed the generation while it was being opened.
        """
        from deskrank.index.snapshot import Snapshot  # loads NumPy

        name = store.generation_name()
        if name is None:
            raise self._missing()
        if self.generation_name != name:
            current = store.get_meta("generation", None)
            try:
                generation.verify(self._index_folder.data, current)
                with self._suspecting_damage():
                    self._snapshot = Snapshot(store, self._index_folder.data, current)
            except IndexDamaged:
                if self._is_replaced(name):
                    return None
                raise
        return self._snapshot

    def _is_replaced(self, name: str) -> bool:
        with closing(Store(self._index_folder.data)) as fresh:
            return fresh.generation_name() != name

    @contextmanager
    def _suspecting_damage(self) -> Iterator[None]:
        """Damage can raise anything, so after a surprise the checksums decide whether it was a bug."""
        try:
            yield
        except (DeskrankError, BrokenPipeError, MemoryError, KeyboardInterrupt, SystemExit, GeneratorExit):
            raise
        except BaseException as error:  # tantivy's panics are not Exceptions
            if type(error).__name__ == "ZstdError":
                raise generation.damaged(self._index_folder.data, error) from None
            require_intact(self._index_folder.data)
            raise

    def _missing(self) -> IndexMissing:
        return IndexMissing(
            f"there is no index in {self._index_folder.path} yet. Make one with: deskrank index FOLDER"
        )
