"""A progress bar on standard error, if that is a terminal."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from deskrank import Progress
from deskrank.cli.terminal import ACCENT, DIM, Terminal

_UNITS = {"reading": "files", "indexing": "objects", "precomputing": "keywords"}
_PAUSE = 0.1  # seconds between two drawings, and before the first
_CLEAR = "\r\x1b[K"


@contextmanager
def progress_bar() -> Iterator[Callable[[Progress], None] | None]:
    terminal = Terminal(sys.stderr)
    if not terminal.is_live:
        yield None
        return
    drawn = time.monotonic()

    def draw(progress: Progress) -> None:
        nonlocal drawn
        if progress.stage not in _UNITS or time.monotonic() - drawn < _PAUSE:
            return
        drawn = time.monotonic()
        counts = f"{progress.done:,} of {progress.total:,} {_UNITS[progress.stage]}"
        length = max(min(terminal.width - 50, 30), 0)
        full = min(length * progress.done // max(progress.total, 1), length)
        bar = terminal.paint("█" * full, ACCENT) + terminal.paint("░" * (length - full), DIM)
        print(f"{_CLEAR}{progress.stage.capitalize()} {bar} {counts}", end="", file=sys.stderr, flush=True)

    try:
        yield draw
    finally:
        print(_CLEAR, end="", file=sys.stderr, flush=True)
