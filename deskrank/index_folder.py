"""The index folder. What the user made lives at its top, and what can be rebuilt in `data`."""

import datetime
import json
import os
import sqlite3
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

from deskrank.errors import BadSettings, CannotWrite, IndexDamaged, IndexLocked, IndexTooNew
from deskrank.paths import user_data_folder
from deskrank.platform import may_be_in_use, replace_file, try_to_lock

USER_FORMAT = 1  # of folders.json and profiles.toml. The store has a number of its own.
# SQLite's errors that blame the disk or its permissions. Its others mean damage.
_DISK_FAULTS = tuple(f"SQLITE_{name}" for name in ("FULL", "IOERR", "READONLY", "CANTOPEN", "PERM", "BUSY"))
_LOCK_SECONDS, _LOCK_PAUSE_SECONDS = 2, 0.05


class IndexConfig(NamedTuple):
    folders: dict[str, list[str]]  # each with its excludes
    engine: str
    meaning: bool = False
    ocr: bool = False
    precompute: bool = False
    model: str = "default"  # for meaning: one that is chosen by name, or else the settings' own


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
        self.scratch = self.data / "deskrank.tmp"
        self._config = self.path / "folders.json"
        self._spare_config = self.data / "folders.spare"
        self._updated = self.data / "deskrank.updated"

    def config(self) -> IndexConfig:
        """Returns what the user chose. The folders and the engine are empty if nothing was ever indexed."""
        return _read_config(self._config) or self._spare() or IndexConfig({}, "")

    def _spare(self) -> IndexConfig | None:
        with suppress(IndexDamaged):
            return _read_config(self._spare_config)
        return None

    def damaged_configs(self) -> list[Path]:
        damaged = []
        for path in self._config, self._spare_config:
            try:
                _read_config(path)
            except IndexDamaged:
                damaged.append(path)
        return damaged

    def set_damaged_config_aside(self) -> None:
        """Renames a damaged list of folders, so that the spare copy stands in."""
        if self._config in self.damaged_configs():
            with self.writing():
                self._config.replace(self._config.with_suffix(".damaged"))

    def save_config(self, config: IndexConfig) -> None:
        if config != _read_config(self._config):
            self.write(self._config, _config_text(config))

    def record_update(self, config: IndexConfig) -> None:
        """Notes the time, and keeps a spare copy of what the index was made by."""
        self.save_config(config)
        if config != self._spare():
            self.write(self._spare_config, _config_text(config))
        self._updated.touch(0o600)

    def updated(self) -> str | None:
        """Returns when the index was last brought up to date, in ISO form."""
        try:
            moment = datetime.datetime.fromtimestamp(self._updated.stat().st_mtime)
        except OSError:
            return None
        return moment.astimezone().isoformat(timespec="seconds")

    def write(self, path: Path, text: str) -> None:
        """Replaces a small private file, whole or not at all."""
        draft = path.with_name(f"{path.name}.{os.getpid()}.new")
        with self.writing():
            self.path.mkdir(mode=0o700, parents=True, exist_ok=True)
            draft.touch(0o600)
            try:
                with draft.open("w", encoding="utf-8", errors="replace") as file:
                    file.write(text)
                    file.flush()
                    os.fsync(file.fileno())
                replace_file(draft, path)
            finally:
                draft.unlink(missing_ok=True)

    @contextmanager
    def writing(self) -> Iterator[None]:
        try:
            yield
        except (OSError, sqlite3.OperationalError) as error:
            if not is_disk_fault(error):
                raise
            cure = "Close other programs that use it" if may_be_in_use(error) else "Free some space"
            raise CannotWrite(
                f"cannot write to {self.path}: {getattr(error, 'strerror', None) or error}. "
                f"Nothing stored is lost. {cure}, or choose another --index"
            ) from None

    @contextmanager
    def lock(self, on_wait: Callable[[], None] | None = None) -> Iterator[None]:
        """Shuts other writers out. The lock dies with its process.

        While another has it, this calls `on_wait` now and then. Without one, it raises `IndexLocked`.
        """
        with self.writing():
            self.path.mkdir(mode=0o700, parents=True, exist_ok=True)
            descriptor = os.open(self.path / "deskrank.lock", os.O_RDWR | os.O_CREAT, 0o600)
        try:
            while not self._is_locked_soon(descriptor):
                if not on_wait:
                    raise IndexLocked(
                        f"another process is updating {self.path}. Try again when it has finished"
                    )
                on_wait()
            yield
        finally:
            os.close(descriptor)

    def _is_locked_soon(self, descriptor: int) -> bool:
        deadline = time.monotonic() + _LOCK_SECONDS
        with self.writing():
            while not try_to_lock(descriptor):
                if time.monotonic() > deadline:
                    return False
                time.sleep(_LOCK_PAUSE_SECONDS)
        return True


def _config_text(config: IndexConfig) -> str:
    return json.dumps({"format": USER_FORMAT, **config._asdict()}, indent=2)


def _read_config(path: Path) -> IndexConfig | None:
    try:
        stored = json.loads(path.read_bytes())
        require_format(stored["format"], USER_FORMAT, path)
        folders = {root: list(map(str, patterns)) for root, patterns in stored["folders"].items()}
        meaning, ocr, precompute = (bool(stored.get(name)) for name in ("meaning", "ocr", "precompute"))
        model = str(stored.get("model", "default"))
        return IndexConfig(folders, stored["engine"], meaning, ocr, precompute, model)
    except (FileNotFoundError, NotADirectoryError):
        return None
    except OSError as error:
        raise BadSettings(f"{path} cannot be read: {error.strerror}") from None
    except (ValueError, LookupError, TypeError, AttributeError) as error:
        raise IndexDamaged(
            f"the list of folders, {path}, is damaged ({error}). Mend it, or go back to the last good one: "
            "deskrank check --repair"
        ) from None


def absolute(path: str | os.PathLike[str]) -> str:
    return os.path.abspath(os.path.expanduser(path))
