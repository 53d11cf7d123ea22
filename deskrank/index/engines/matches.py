"""What is sought in the text index, as a small tree that either engine can run."""

from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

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
