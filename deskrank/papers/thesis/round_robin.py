"""Searches that expand in parallel."""

from collections import deque
from collections.abc import Iterable, Iterator
from typing import TypeVar

Step = TypeVar("Step")


def round_robin(searches: Iterable[Iterator[Step]]) -> Iterator[Step]:
    """Yields one step from each search in turn, so that none uses up a budget that all share."""
    waiting = deque(searches)
    while waiting:
        search = waiting.popleft()
        try:
            yield next(search)
        except StopIteration:
            continue
        waiting.append(search)
