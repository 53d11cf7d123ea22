"""What deskrank asks of a full-text engine. It is given terms, and analyses nothing itself."""

import importlib
import importlib.util
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple, Protocol, TypeAlias, cast

if TYPE_CHECKING:
    from deskrank.arrays import FloatArray, IntArray

ENGINES = ("tantivy", "whoosh")

ORDERED_FIELDS = ("body", "title", "anchors", "path", "people")  # these allow phrases
COUNTED_FIELDS = ("forms", "headings", "names", "keys")


class Term(NamedTuple):
    """Scored by BM25. With several words, a phrase, which is scored by the sum of their idf."""

    field: str
    words: tuple[str, ...]
    weight: float = 1.0


class Prefix(NamedTuple):
    field: str
    start: str


class Constant(NamedTuple):
    match: "Match"
    score: float


class Best(NamedTuple):
    """Any of the matches, with the highest of their scores."""

    matches: Sequence["Match"]


class Combined(NamedTuple):
    """All of `every` and none of `none`, with the scores of `every` and `some` summed.

    With nothing in `every`, one of `some` is needed.
    """

    some: Sequence["Match"] = ()
    every: Sequence["Match"] = ()
    none: Sequence["Match"] = ()


class Rows(NamedTuple):
    rows: list[int]


class Days(NamedTuple):
    """Objects dated within these ordinals, inclusive. An undated object has day 0."""

    first: int = 0
    last: int = 1 << 31


Match: TypeAlias = Term | Prefix | Constant | Best | Combined | Rows | Days
EVERYTHING = Days()
NOTHING = Combined()


class Reader(Protocol):
    def search(self, match: Match, limit: int) -> tuple["IntArray", "FloatArray"]:
        """The rows and scores of the best matches, best first."""

    def count(self, match: Match) -> int: ...

    def frequency(self, field: str, word: str) -> int:
        """How many objects hold a word. Some that were deleted may be counted."""

    def words(self, field: str, prefix: str) -> list[tuple[str, int]]:
        """The words that start so, with their frequencies, the commonest first."""


class Writer(Protocol):
    def add(self, row: int, day: int, fields: Mapping[str, str]) -> None: ...

    def remove(self, rows: list[int]) -> None: ...

    def commit(self) -> None: ...

    def abandon(self) -> None: ...


class Engine(Protocol):
    """A module. Its writer must replace files and never change one, since generations share them."""

    def open_reader(self, folder: Path) -> Reader: ...

    def open_writer(self, folder: Path) -> Writer: ...


def default_engine() -> str:
    return "tantivy" if importlib.util.find_spec("tantivy") else "whoosh"


def load_engine(name: str) -> Engine:
    return cast(Engine, importlib.import_module(f"deskrank.index.{name}_engine"))
