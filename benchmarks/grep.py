"""Scanning for a pattern, beside ripgrep

The pages of Debian's `python3.11-doc` are indexed. `deskrank grep --format lines` scans their stored text,
and Debian's `rg` scans the files themselves, markup and all. Times are CPU time, as the median of five whole
processes, with the files in the system's cache. Both print every match, to a pipe.
"""

import resource
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from benchmarks.figures import Figure, report
from benchmarks.manuals import MANUALS, unpack
from benchmarks.processes import command, megabytes_in
from deskrank import Library

_PATTERNS = (("-F", "__aexit__"), ("-i", "dead ?lock"), ("--", r"PEP \d{4}"), ("--", r"\b\w+Warning\b"))
_ROUNDS = 5


def measure() -> list[Figure]:
    if not (shutil.which("apt-get") and shutil.which("rg")):
        return [Figure("Not measured", "it needs apt-get and rg")]
    package, inside = MANUALS["Python"]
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
        we, first, they, _ = map(statistics.median, zip(*times, strict=True))
        value = f"{we:.0f} ms against {they:.0f} ms; the first line comes after {first:.0%} of the run"
        figures.append(Figure(f"`{flag} {pattern}`".replace("-- ", ""), value))
    with Library(index) as library:
        library.grep(_PATTERNS[0][1])
        start = time.process_time()
        library.grep(_PATTERNS[0][1])
        warm = 1000 * (time.process_time() - start)
    return [*figures, Figure("The first of these, without Python's start-up", f"{warm:.0f} ms")]


def _timed(arguments: list[str]) -> tuple[float, float]:
    """Returns a run's milliseconds of CPU, and the share of its time that passed before its first line."""
    start, before = time.perf_counter(), _seconds_of_children()
    with subprocess.Popen(arguments, stdout=subprocess.PIPE) as process:
        if not process.stdout or not process.stdout.readline():
            raise RuntimeError(f"nothing was found by {arguments}")
        first = time.perf_counter()
        process.stdout.read()
    return 1000 * (_seconds_of_children() - before), (first - start) / (time.perf_counter() - start)


def _seconds_of_children() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


if __name__ == "__main__":  # given an index and the folder that it holds, it skips making them
    report(_scanning(*map(Path, sys.argv[1:])) if sys.argv[1:] else measure())
