"""A big log

A generated log of 100 MB, with a new request id on every line, is indexed. It is searched for ids, and for
words that every line holds. Then a note that links to it is added, at which tantivy joins the log's segments.
"""

import random
import statistics
import sys
import tempfile
from pathlib import Path

from benchmarks.figures import Figure, report
from benchmarks.processes import command, megabytes_in, milliseconds, run
from deskrank import Library

_LINES = 1_150_000
_COMMON = ["request served", '"served from the cache"', "+worker +cache", "cache -error", "info ms"]


def write_log(path: Path, lines: int) -> list[str]:
    """Gives some of its request ids."""
    rng, ids = random.Random(0), []
    with path.open("w") as log:
        for n in range(lines):
            id = f"{rng.getrandbits(32):08x}"
            log.write(
                f"2024-05-01 12:{n % 60:02}:{n % 59:02} INFO worker-{n % 16} req={id} "
                f"request served from the cache in {n % 900} ms\n"
            )
            if n % (lines // 30) == 0:
                ids.append(id)
    return ids


def measure(lines: int = _LINES) -> list[Figure]:
    with tempfile.TemporaryDirectory() as scratch:
        folder, index = Path(scratch, "logs"), Path(scratch, "index")
        folder.mkdir()
        ids = write_log(folder / "app.log", lines)
        first = run(command(index, "index", folder))
        (folder / "Request served.md").write_text("See [the outage](app.log).")
        update = run(command(index, "index"))
        with Library(index) as library:
            rare, common = (statistics.median(milliseconds(library.search, each)) for each in (ids, _COMMON))
        return [
            Figure("Indexing", f"{first.seconds:.0f} s"),
            Figure("Peak memory, of all processes", f"{first.megabytes:.0f} MB"),
            Figure("Index size", f"{megabytes_in(index):.0f} MB"),
            Figure("Adding the note", f"{update.seconds:.1f} s"),
            Figure("Search for an id, median", f"{rare:.0f} ms"),
            Figure("Search for common words, median", f"{common:.0f} ms"),
        ]


if __name__ == "__main__":
    report(measure(*map(int, sys.argv[1:])))
