"""Runs of terms that stand side by side in an index, built up one choice at a time."""

from collections.abc import Iterable, Sequence
from math import prod
from typing import TypeAlias

from deskrank.index.engines.matches import Term
from deskrank.index.snapshot import Snapshot

Run: TypeAlias = tuple[str, ...]

MAX_TOGETHER = 20_000  # objects whose positions are read; words that are commoner say little
MAX_RUNS = 8  # that are carried from one choice to the next


def occurs(snapshot: Snapshot, run: Run, field: str = "body") -> bool:
    if not _all_indexed(snapshot, run, field):
        return False
    return len(run) == 1 or snapshot.text.count(Term(field, run)) > 0


def is_rare_together(snapshot: Snapshot, run: Run, field: str = "body") -> bool:
    """Returns whether few enough objects would contain all the terms by chance to read their positions."""
    size = snapshot.graph.size
    return size * prod(snapshot.doc_freq(field, term) / size for term in run) <= MAX_TOGETHER


def extended(
    snapshot: Snapshot, runs: Sequence[Run], endings: Iterable[Run], field: str = "body"
) -> list[Run]:
    """Extends each run by each indexed ending. Where they would multiply, only those that occur stay."""
    indexed = [ending for ending in dict.fromkeys(endings) if runs and _all_indexed(snapshot, ending, field)]
    longer = [run + ending for run in runs for ending in indexed]
    if len(longer) > MAX_RUNS:
        return [run for run in longer if occurs(snapshot, run, field)][:MAX_RUNS]
    return longer


def _all_indexed(snapshot: Snapshot, run: Run, field: str) -> bool:
    return bool(run) and all(snapshot.doc_freq(field, term) for term in run)
