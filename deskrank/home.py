"""The index folder. What the user made lives at its top, and what can be rebuilt in `data`."""

import json
import os
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

from deskrank.errors import BadSettings, CannotWrite, IndexLocked, IndexTooNew

FORMAT = 1


class Choices(NamedTuple):
    folders: dict[str, list[str]]  # each with its excludes
    engine: str


def require_format(version: int, path: Path) -> None:
    if version > FORMAT:
        raise IndexTooNew(
            f"{path} has format {version}, and this deskrank reads up to {FORMAT}. "
            "Upgrade deskrank, or choose another --index"
        )


class Home:
    def __init__(self, path: str | os.PathLike[str] | None) -> None:
        chosen = path or os.environ.get("DESKRANK_INDEX")
        if not chosen:
            import platformdirs

            chosen = platformdirs.user_data_dir("deskrank", appauthor=False)
        self.path = Path(absolute(chosen))
        self.data = self.path / "data"
        self.profiles = self.path / "profiles.toml"
        self.mappings = self.path / "mappings"
        self._choices = self.path / "folders.json"

    def choices(self) -> Choices:
        try:
            stored = json.loads(self._choices.read_bytes())
            require_format(stored["format"], self._choices)
            return Choices(dict(stored["folders"]), stored["engine"])
        except (FileNotFoundError, NotADirectoryError):
            return Choices({}, "")
        except (OSError, ValueError, LookupError, TypeError) as error:
            raise BadSettings(
                f"{self._choices} is damaged ({error}). Mend it, or delete it and run: "
                "deskrank index --rebuild FOLDER"
            ) from None

    def save_choices(self, choices: Choices) -> None:
        self.write(self._choices, json.dumps({"format": FORMAT, **choices._asdict()}, indent=2))

    def write(self, path: Path, text: str) -> None:
        """Replace a small private file, whole or not at all."""
        draft = path.with_name(f"{path.name}.{os.getpid()}.new")
        with self.writing():
            self.path.mkdir(mode=0o700, parents=True, exist_ok=True)
            draft.touch(0o600)
            with draft.open("w", encoding="utf-8", errors="replace") as file:
                file.write(text)
                file.flush()
                os.fsync(file.fileno())
            draft.replace(path)

    @contextmanager
    def writing(self) -> Iterator[None]:
        try:
            yield
        except (OSError, sqlite3.OperationalError) as error:
            raise CannotWrite(
                f"cannot write to {self.path}: {getattr(error, 'strerror', None) or error}. "
                "Nothing stored is lost. Free some space, or choose another --index"
            ) from None

    @contextmanager
    def lock(self) -> Iterator[None]:
        """SQLite's file lock is portable, and dies with its process."""
        lock, holder = self.path / "lock", self.path / "lock.pid"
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
