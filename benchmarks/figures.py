"""What a benchmark returns."""

from collections.abc import Iterable
from typing import NamedTuple


class Figure(NamedTuple):
    name: str
    value: str  # with its unit


def table(figures: Iterable[Figure]) -> str:
    rows = [("Measure", "Value"), ("---", "---"), *figures]
    return "\n".join(f"| {' | '.join(row)} |" for row in rows)


def report(figures: Iterable[Figure]) -> None:
    print(table(figures))
