"""Scanning for a pattern, beside ripgrep

The pages of Debian's `python3.11-doc` are indexed. `deskrank grep --format lines` scans their stored text,
and Debian's `rg` scans the files themselves, markup and all. Times are medians of five whole processes, with
the files in the system's cache. Both print every match, to a pipe.
"""

import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from benchmarks.figures import Figure, report
from benchmarks.manuals import MANUALS, unpack
from benchmarks.processes import command, megabytes_in, milliseconds
from deskrank import Library

_PATTERNS = (("-F", "__aexit__"), ("-i", "dead ?lock"), ("--", r"PEP \d{4}"), ("--", r"\b\w+Warning\b"))
_ROUNDS = 5


def measure() -> list[Figure]:
    if not (shutil.which("apt-get") and shutil.which("rg")):
        return [Figure("Not measured", "it needs apt-get and rg")]
    package, inside, _ = MANUALS["Python"]
    with tempfile.TemporaryDirectory() as scratch:
        pages = unpack(package, inside, Path(scratch))
        with Library(Path(scratch, "index")) as library:
            library.index(pages)
        return _scanning(Path(scratch, "index"), pages)


def _scanning(index: Path, pages: Path) -> list[Figure]:
    figures = [Figure("The files", f"{megabytes_in(pages):.0f} MB")]
    for flag, pattern in _PATTERNS:
        ours = command(index, "grep", "--format", "lines", "-m", 100_000, flag, pattern)
        times = [(*_timed(ours), *_timed(["rg", flag, pattern, str(pages)])) for _ in range(_ROUNDS)]
        first, whole, _, theirs = map(statistics.median, zip(*times, strict=True))
        name = f"{flag} {pattern}".removeprefix("-- ")
        figures.append(
            Figure(f"`{name}`", f"{whole:.0f} ms, the first line at {first:.0f} ms; rg {theirs:.0f} ms")
        )
    with Library(index) as library:
        warm = milliseconds(library.grep, ["__aexit__"] * _ROUNDS)
    return [*figures, Figure("The first of these in a running program", f"{statistics.median(warm):.0f} ms")]


def _timed(arguments: list[str]) -> tuple[float, float]:
    """Returns the milliseconds until the first line of output, and until the end."""
    start = time.perf_counter()
    with subprocess.Popen(arguments, stdout=subprocess.PIPE) as process:
        if not process.stdout or not process.stdout.readline():
            raise RuntimeError(f"nothing was found by {arguments}")
        first = time.perf_counter()
        process.stdout.read()
    return 1000 * (first - start), 1000 * (time.perf_counter() - start)


if __name__ == "__main__":  # given an index and the folder that it holds, it skips making them
    report(_scanning(*map(Path, sys.argv[1:])) if sys.argv[1:] else measure())
