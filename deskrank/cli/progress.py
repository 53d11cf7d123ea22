"""Shows progress on standard error: a bar in a terminal, or a line now and then while watching."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from deskrank import Progress
from deskrank.cli.terminal import Terminal, warn

if TYPE_CHECKING:
    import rich.progress

_UNITS = {
    "reading": "files",
    "migrating": "objects",
    "indexing": "objects",
    "precomputing": "keywords",
    "preparing": "words",
    "embedding": "documents",
    "ocr": "pages",
}
_BAR_PAUSE, _LINE_PAUSE = 0.1, 60  # seconds between two showings, and before the first
_MIN_MEASURED_SECONDS = 3  # before the time left is estimated


def duration(seconds: float) -> str:
    if seconds < 60:
        return f"{max(seconds, 1):.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 5400 else f"{seconds / 3600:.1f} h"


class _Reporter:
    """A callback for `Library`, which shows a stage's progress after each pause."""

    def __init__(self, show: Callable[[Progress, str], None] | None, pause: float) -> None:
        self._show, self._pause = show, pause
        self._shown = time.monotonic()
        self._starts: dict[str, tuple[float, int]] = {}  # when each stage began, and with how much done
        self._has_waited = False

    def __call__(self, progress: Progress) -> None:
        if progress.stage == "waiting":
            if not self._has_waited:
                warn("waiting for another update of this index to finish")
            self._has_waited = True
        elif self._show and progress.stage != "searchable":
            now = time.monotonic()
            start, first = self._starts.setdefault(progress.stage, (now, progress.done))
            if progress.done >= progress.total:
                del self._starts[progress.stage]
            if now - self._shown >= self._pause and now - start >= self._pause:
                self._show(progress, _counts(progress) + _time_left(progress, first, now - start))
                self._shown = time.monotonic()


def _title(progress: Progress) -> str:
    return "OCR" if progress.stage == "ocr" else progress.stage.capitalize()


def _counts(progress: Progress) -> str:
    if progress.stage == "downloading":
        return f"{progress.done / 1e6:,.0f} of {progress.total / 1e6:,.0f} MB"
    return f"{progress.done:,} of {progress.total:,} {_UNITS.get(progress.stage, '')}"


def _time_left(progress: Progress, first: int, seconds: float) -> str:
    if seconds < _MIN_MEASURED_SECONDS or not first < progress.done < progress.total:
        return ""
    return f", about {duration(seconds * (progress.total - progress.done) / (progress.done - first))} left"


def progress_lines() -> Callable[[Progress], None]:
    """Reports progress in lines, for a command that prints as it goes, and for a log."""
    return _Reporter(lambda progress, counts: warn(f"{_title(progress)}: {counts}"), _LINE_PAUSE)


@contextmanager
def progress_bar() -> Iterator[Callable[[Progress], None]]:
    """Shows a progress bar. A run that ends at once draws nothing, and loads no Rich."""
    bar: rich.progress.Progress | None = None

    def draw(progress: Progress, counts: str) -> None:
        nonlocal bar
        bar = bar or _new_bar()
        done, total = progress.done, progress.total
        bar.update(bar.task_ids[0], description=_title(progress), completed=done, total=total, counts=counts)
        bar.start()
        bar.refresh()

    try:
        yield _Reporter(draw if Terminal(sys.stderr).is_live else None, _BAR_PAUSE)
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
