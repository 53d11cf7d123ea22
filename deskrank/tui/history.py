"""Past queries, one to a line, in a file that only the user can read."""

import os
from contextlib import suppress
from pathlib import Path

_MOST_QUERIES = 500


class History:
    """A history that cannot be read or written is no reason to stop a search, so that fails quietly."""

    def __init__(self, folder: Path) -> None:
        self._path = folder / "history.txt"

    def queries(self) -> list[str]:
        """Returns the earlier queries, the newest first."""
        try:
            return self._path.read_text("utf-8", errors="replace").splitlines()[::-1]
        except OSError:
            return []

    def add(self, query: str) -> None:
        query, old = query.strip(), self.queries()
        if not query or old[:1] == [query]:
            return
        kept = list(dict.fromkeys([query, *old]))[:_MOST_QUERIES]
        draft = self._path.with_suffix(f".{os.getpid()}.new")
        with suppress(OSError):
            draft.touch(0o600)
            draft.write_text("".join(f"{line}\n" for line in reversed(kept)), "utf-8", errors="replace")
            draft.replace(self._path)

    def clear(self) -> None:
        with suppress(OSError):
            self._path.unlink()
