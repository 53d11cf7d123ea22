"""A progress bar on standard error, if that is a terminal."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from deskrank import Progress
from deskrank.cli.terminal import Terminal

if TYPE_CHECKING:
    import rich.progress

_UNITS = {"reading": "files", "migrating": "objects", "indexing": "objects", "precomputing": "keywords"}
_PAUSE = 0.1  # seconds between two drawings, and before the first


@contextmanager
def progress_bar() -> Iterator[Callable[[Progress], None] | None]:
    """Give a callback for `Library.index`. A run that ends at once draws nothing, and loads no Rich."""
    bar: rich.progress.Progress | None = None
    drawn = time.monotonic()

    def draw(progress: Progress) -> None:
        nonlocal bar, drawn
        if progress.stage == "searchable" or time.monotonic() - drawn < _PAUSE:
            return
        if bar is None:
            bar = _new_bar()
        bar.update(
            bar.task_ids[0],
            description=progress.stage.capitalize(),
            completed=progress.done,
            total=progress.total,
            counts=f"{progress.done:,} of {progress.total:,} {_UNITS.get(progress.stage, '')}",
        )
        bar.start()
        bar.refresh()
        drawn = time.monotonic()

    try:
        yield draw if Terminal(sys.stderr).is_live else None
    finally:
        if bar is not None:
            bar.stop()


def _new_bar() -> "rich.progress.Progress":
    import rich.console
    import rich.progress

    bar = rich.progress.Progress(
        "{task.description}",
        rich.progress.BarColumn(30),
        "{task.fields[counts]}",
        console=rich.console.Console(stderr=True),
        auto_refresh=False,
        transient=True,
        redirect_stdout=False,
    )
    bar.add_task("", counts="")
    return bar
