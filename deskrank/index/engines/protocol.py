"""What deskrank asks of a full-text engine. It is given terms, and analyses nothing itself."""

import importlib
import importlib.util
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Protocol, cast

if TYPE_CHECKING:
    from deskrank.arrays import FloatArray, IntArray
    from deskrank.index.engines.matches import Match, Schema

ENGINES = ("tantivy", "whoosh")


class Reader(Protocol):
    size: int  # how many entries it has

    def search(self, match: "Match", limit: int) -> tuple["IntArray", "FloatArray"]:
        """Returns the rows and scores of the best matches, best first."""

    def search_numbered(self, match: "Match", limit: int) -> tuple["IntArray", "IntArray", "FloatArray"]:
        """Returns the rows, numbers and scores of the best matches, best first."""

    def count(self, match: "Match") -> int: ...

    def doc_freq(self, field: str, word: str) -> int:
        """Returns how many objects hold a word. Some that were deleted may be counted."""

    def words(self, field: str, prefix: str) -> list[tuple[str, int]]:
        """Returns the words that start so, with their frequencies, the commonest first."""


class Writer(Protocol):
    def add(self, row: int, number: int, fields: Mapping[str, str]) -> None: ...

    def remove(self, rows: list[int]) -> None: ...

    def commit(self) -> list[Path]:
        """Returns the files that it no longer uses. Windows deletes one only once no reader has it open."""

    def abandon(self) -> None: ...


class Engine(Protocol):
    """An engine is a module. Its writer must never change a file in place, since generations share them."""

    def open_reader(self, folder: Path, schema: "Schema") -> Reader: ...

    def open_writer(self, folder: Path, schema: "Schema", words: int = 0) -> Writer:
        """`words` says roughly how much is about to be added."""


def default_engine() -> str:
    return "tantivy" if importlib.util.find_spec("tantivy") else "whoosh"


def load_engine(name: str) -> Engine:
    return cast(Engine, importlib.import_module(f"deskrank.index.engines.{name}"))
