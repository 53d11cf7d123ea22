"""Which hits the user opened, and for which words. It is kept in one private file in the index folder."""

import json
from collections.abc import Callable, Iterable
from typing import NamedTuple

from deskrank.index_folder import IndexFolder

_MOST_OPENINGS = 500


class Opening(NamedTuple):
    id: str
    words: str  # of the query, as `Search.words` gives them


class Openings:
    def __init__(self, index_folder: IndexFolder) -> None:
        self._index_folder, self._path = index_folder, index_folder.path / "opened.json"

    def all(self) -> list[Opening]:
        """Returns them with the latest first. They are only hints, so a damaged file counts as none."""
        try:
            return [Opening(str(id), str(words)) for id, words in json.loads(self._path.read_bytes())]
        except (OSError, ValueError, TypeError):
            return []

    def ids_for(self, words: str) -> list[str]:
        """Returns what was opened for these words, once for each time."""
        return [opening.id for opening in self.all() if words and opening.words == words]

    def add(self, opening: Opening) -> None:
        self._write([opening, *self.all()][:_MOST_OPENINGS])

    def keep_if(self, is_kept: Callable[[str], bool]) -> None:
        """Drops the openings of every id that fails the test."""
        self._write(opening for opening in self.all() if is_kept(opening.id))

    def _write(self, openings: Iterable[Opening]) -> None:
        if kept := list(openings):
            self._index_folder.write(self._path, json.dumps(kept))
        else:
            with self._index_folder.writing():
                self._path.unlink(missing_ok=True)
