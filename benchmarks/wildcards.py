"""Wildcards on the Java API

The pages of Debian's `openjdk-17-doc` are indexed, and searched with summaries for patterns that start with
a star. The first such search after an update lists the index's words, and stores that list.
"""

import statistics
import sys
import tempfile
from pathlib import Path

from benchmarks.figures import Figure, report
from benchmarks.manuals import MANUALS, unpack
from benchmarks.processes import milliseconds
from deskrank import Library

_PATTERNS = (
    "*exception *stream *listener *factory *able *tion *buffer* *thread* *compress* *map *ing* get*name"
)


def measure() -> list[Figure]:
    package, inside = MANUALS["Java API"]
    with tempfile.TemporaryDirectory() as scratch:
        with Library(Path(scratch, "index")) as library:
            library.index(unpack(package, inside, Path(scratch)))
        return _searching(Path(scratch, "index"))


def _searching(index: Path) -> list[Figure]:
    with Library(index) as library:
        library.search("stream")
        (first,) = milliseconds(library.search, ["*reader"])
        times = milliseconds(library.search, _PATTERNS.split())
    return [
        Figure("The first wildcard after an update", f"{first:.0f} ms"),
        Figure("Later ones: median", f"{statistics.median(times):.0f} ms"),
        Figure("Later ones: slowest", f"{max(times):.0f} ms"),
    ]


if __name__ == "__main__":  # given an index of the Java API, it skips making one
    report(_searching(Path(sys.argv[1])) if sys.argv[1:] else measure())
