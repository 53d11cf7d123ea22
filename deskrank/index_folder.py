"""The index folder. What the user made lives at its top, and what can be rebuilt in `data`."""

import json
import os
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

from deskrank.errors import BadSettings, CannotWrite, IndexDamaged, IndexLocked, IndexTooNew
from deskrank.paths import user_data_folder

USER_FORMAT = 1  # of folders.json and profiles.toml. The store has a number of its own.
# SQLite's errors that blame the disk or its permissions. Its others mean damage.
_DISK_FAULTS = tuple(f"SQLITE_{name}" for name in ("FULL", "IOERR", "READONLY", "CANTOPEN", "PERM", "BUSY"))


class IndexConfig(NamedTuple):
    folders: dict[str, list[str]]  # each with its excludes
    engine: str
    meaning: bool = False
    ocr: bool = False
    precompute: bool = False


def is_disk_fault(error: Exception) -> bool:
    return isinstance(error, OSError) or getattr(error, "sqlite_errorname", "").startswith(_DISK_FAULTS)


def require_format(version: int, newest: int, path: Path) -> None:
    if version > newest:
        raise IndexTooNew(
            f"{path} has format {version}, and this deskrank reads up to {newest}. "
            "Upgrade deskrank, or choose another --index"
        )


class IndexFolder:
    def __init__(self, path: str | os.PathLike[str] | None) -> None:
        self.path = Path(absolute(path or os.environ.get("DESKRANK_INDEX") or user_data_folder()))
        self.data = self.path / "data"
        self.profiles = self.path / "profiles.toml"
        self.mappings = self.path / "mappings"
        self._config = self.path / "folders.json"

    def config(self) -> IndexConfig:
        """What the user chose. The folders and the engine are empty if nothing was ever indexed."""
        try:
            stored = json.loads(self._config.read_bytes())
            require_format(stored["format"], USER_FORMAT, self._config)
            folders = {root: list(map(str, patterns)) for root, patterns in stored["folders"].items()}
            switches = [bool(stored.get(name)) for name in ("meaning", "ocr", "precompute")]
            return IndexConfig(folders, stored["engine"], *switches)
        except (FileNotFoundError, NotADirectoryError):
            return IndexConfig({}, "")
        except OSError as error:
            raise BadSettings(f"{self._config} cannot be read: {error.strerror}") from None
        except (ValueError, LookupError, TypeError, AttributeError) as error:
            raise IndexDamaged(
                f"the list of folders, {self._config}, is damaged ({error}). Mend it, or name them all "
                "again: deskrank index --rebuild FOLDER…"
            ) from None

    def set_damaged_config_aside(self) -> None:
        try:
            self.config()
        except IndexDamaged:
            with self.writing():
                self._config.replace(self._config.with_suffix(".damaged"))

    def save_config(self, config: IndexConfig) -> None:
        self.write(self._config, json.dumps({"format": USER_FORMAT, **config._asdict()}, indent=2))

    def write(self, path: Path, text: str) -> None:
        """Replace a small private file, whole or not at all."""
        draft = path.with_name(f"{path.name}.{os.getpid()}.new")
        with self.writing():
            self.path.mkdir(mode=0o700, parents=True, exist_ok=True)
            draft.touch(0o600)
            try:
                with draft.open("w", encoding="utf-8", errors="replace") as file:
                    file.write(text)
                    file.flush()
                    os.fsync(file.fileno())
                draft.replace(path)
            finally:
                draft.unlink(missing_ok=True)

    @contextmanager
    def writing(self) -> Iterator[None]:
        try:
            yield
        except (OSError, sqlite3.OperationalError) as error:
            if not is_disk_fault(error):
                raise
            raise CannotWrite(
                f"cannot write to {self.path}: {getattr(error, 'strerror', None) or error}. "
                "Nothing stored is lost. Free some space, or choose another --index"
            ) from None

    @contextmanager
    def lock(self) -> Iterator[None]:
        """SQLite's file lock is portable, and dies with its process."""
        lock, holder = self.path / "deskrank.lock", self.path / "deskrank.pid"
        with self.writing():
            self.path.mkdir(mode=0o700, parents=True, exist_ok=True)
            if not lock.exists() or lock.stat().st_size:
                lock.touch(0o600)
                os.truncate(lock, 0)
            connection = sqlite3.connect(lock, timeout=2, isolation_level=None)
        with closing(connection):
            try:
                connection.executescript("PRAGMA journal_mode = OFF; BEGIN EXCLUSIVE")
            except sqlite3.OperationalError:
                who = "another process"
                with suppress(OSError):
                    who = f"process {holder.read_text()}"
                raise IndexLocked(f"{who} is updating {self.path}. Try again when it has finished") from None
            with self.writing():
                holder.touch(0o600)
                holder.write_text(str(os.getpid()))
            yield


def absolute(path: str | os.PathLike[str]) -> str:
    return os.path.abspath(os.path.expanduser(path))
