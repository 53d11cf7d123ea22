"""What is sought in the text index, as a small tree that either engine can run."""

from collections.abc import Sequence
from typing import NamedTuple, TypeAlias


class Schema(NamedTuple):
    """The fields of one text index. Each entry also has a row, and one number to filter or fetch."""

    ordered: tuple[str, ...]  # these allow phrases
    counted: tuple[str, ...]
    number: str


OBJECTS = Schema(
    ("body", "title", "anchors", "path", "people"), ("forms", "headings", "names", "keys"), "day"
)
# A section's `context` is the title and the headings above it, and its `asides` are quotes and boilerplate.
SECTIONS = Schema(("headings",), ("text", "context", "anchors", "names", "asides"), "section")


class Term(NamedTuple):
    """Scored by BM25. With several words, a phrase, which is scored by the sum of their idf."""

    field: str
    words: tuple[str, ...]
    weight: float = 1.0


class Prefix(NamedTuple):
    field: str
    start: str


class AnyOf(NamedTuple):
    """Any of a set of words, which may be large. It scores 1."""

    field: str
    words: Sequence[str]


class Constant(NamedTuple):
    match: "Match"
    score: float


class Boost(NamedTuple):
    """A match whose scores are multiplied by a factor."""

    match: "Match"
    factor: float


class DisMax(NamedTuple):
    """Any of the matches, with the highest of their scores."""

    matches: Sequence["Match"]


class Boolean(NamedTuple):
    """All of `must` and none of `must_not`, with the scores of `must` and `should` summed.

    With nothing in `must`, one of `should` is needed.
    """

    should: Sequence["Match"] = ()
    must: Sequence["Match"] = ()
    must_not: Sequence["Match"] = ()


class Rows(NamedTuple):
    rows: list[int]


class Days(NamedTuple):
    """Objects dated within these ordinals, inclusive. An undated object has day 0."""

    first: int = 0
    last: int = 1 << 31


Match: TypeAlias = Term | Prefix | AnyOf | Constant | Boost | DisMax | Boolean | Rows | Days
EVERYTHING = Days()
NOTHING = Boolean()
