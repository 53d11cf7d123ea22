"""All the forms in a generation's text index, as text that can be scanned for a pattern.

The engine takes seconds to list millions of them. So they are listed when first needed, and later
generations share that list, each with a second one of the forms that updates have brought since.
"""

from collections.abc import Iterable
from itertools import takewhile
from pathlib import Path
from typing import NamedTuple

import numpy as np

from deskrank.analysis.analyzer import MARKS
from deskrank.arrays import Arrays
from deskrank.index.storage import derived

_LISTED, _ADDED = "vocabulary", "vocabulary-added"
_LISTED_BYTES_PER_ADDED = 100  # With more added forms than about a tenth, all are listed again.


class WordList(NamedTuple):
    """Each text has a space on both sides of every form. A form may be in both."""

    listed: str  # the commonest first
    added: str

    @classmethod
    def of(cls, forms: Iterable[str]) -> "WordList":
        return cls(_spaced(forms), " ")

    @classmethod
    def load(cls, generation: Path) -> "WordList | None":
        listed, added = derived.load(generation / _LISTED), derived.load(generation / _ADDED)
        return cls(_text(listed), _text(added)) if listed and added else None

    def save(self, generation: Path) -> None:
        _save(generation / _LISTED, self.listed)
        _save(generation / _ADDED, self.added)


class WordListUpdate:
    """Brings a generation's list to the next, if it has one and the update adds little to it."""

    def __init__(self, previous: Path | None) -> None:
        self._previous, self._added, self._most = previous, set[str](), -1
        listed = previous and derived.load(previous / _LISTED)
        if previous and listed and (added := derived.load(previous / _ADDED, verified=True)):
            self._added.update(_text(added).split())
            self._most = len(listed["forms"]) // _LISTED_BYTES_PER_ADDED

    def add(self, texts: Iterable[str]) -> None:
        """Notes the forms in these texts, where they stand between spaces."""
        for forms in takewhile(lambda _: len(self._added) <= self._most, texts):
            self._added.update(forms.split())

    def save(self, generation: Path) -> None:
        if self._previous and len(self._added) <= self._most:
            derived.share(self._previous / _LISTED, generation / _LISTED)
            _save(generation / _ADDED, _spaced(sorted(self._added)))


def _text(arrays: Arrays) -> str:
    return arrays["forms"].tobytes().decode()


def _spaced(forms: Iterable[str]) -> str:
    return f" {' '.join(form for form in forms if not form.startswith(MARKS))} "


def _save(folder: Path, text: str) -> None:
    derived.save(folder, {"forms": np.frombuffer(text.encode(), np.uint8)})
