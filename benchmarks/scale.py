"""From ten thousand to a million documents

Generated Markdown notes are indexed by the command. Then 200 queries of one to three words, drawn as
often as they occur in the text, each give ten hits with summaries. The local push is held against the
exact flow by how many of the exact top ten it keeps. While the folder is watched, five notes are then
rewritten one at a time, each timed until a search finds it. The last run of the command brings the graph up
to date.
"""

import statistics
import sys
import tempfile
import threading
import time
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from benchmarks.figures import Figure, report
from benchmarks.notes import note_path, write_notes, zipf_words
from benchmarks.processes import command, megabytes_in, milliseconds, percentile, run
from deskrank import Library
from deskrank.rank import retrieve

SIZES = (10_000, 100_000, 1_000_000)
_EXACT_PRECISION = 1e-9


def measure(sizes: Sequence[int] = SIZES) -> list[Figure]:
    figures, seconds, delays = [], {}, {}
    for size in sizes:
        with tempfile.TemporaryDirectory() as scratch, Library(Path(scratch, "index")) as library:
            notes = Path(scratch, "notes")
            write_notes(notes, size, seed=size)
            indexing = run(command(library.location, "index", notes))
            seconds[size] = indexing.seconds
            growth = f", {seconds[size] / seconds[size // 10]:.1f}× the last" if size // 10 in seconds else ""
            largest = size == SIZES[-1]
            figures += [
                Figure(
                    f"{size:,}: indexing", f"{indexing.seconds:.1f} s{growth}", "at most 12×" * bool(growth)
                ),
                Figure(f"{size:,}: peak memory", f"{indexing.megabytes:.0f} MB", "under 4 GB" * largest),
                Figure(f"{size:,}: index size", f"{megabytes_in(library.location):.0f} MB"),
                *_queries(library, size, "95th under 250 ms" * largest),
            ]
            delays[size] = _watch_delay(library, notes)
            growth = f", {delays[size] / delays[size // 10]:.1f}× the last" if size // 10 in delays else ""
            target = "at most 2×" * (size == SIZES[1])
            whole = run(command(library.location, "index")).seconds
            figures += [
                Figure(f"{size:,}: from an edit to its hit", f"{delays[size]:.2f} s{growth}", target),
                Figure(f"{size:,}: the command after those edits", f"{whole:.1f} s"),
            ]
    return figures


def _queries(library: Library, size: int, target: str) -> Iterator[Figure]:
    rng = np.random.default_rng(0)
    queries = [" ".join(zipf_words(rng, 1 + number % 3)) for number in range(250)]
    times = milliseconds(library.search, queries)[50:]
    value = f"{statistics.median(times):.0f} ms, {percentile(times, 95):.0f} ms"
    yield Figure(f"{size:,}: a query's median and 95th percentile", value, target)

    def top_tens() -> list[set[str]]:
        return [{hit.id for hit in library.search(query, summary_chars=0).hits} for query in queries[:12]]

    pushed, usual, retrieve.PUSH_PRECISION = top_tens(), retrieve.PUSH_PRECISION, _EXACT_PRECISION
    try:
        exact = top_tens()
    finally:
        retrieve.PUSH_PRECISION = usual
    kept = sum(len(a & b) for a, b in zip(pushed, exact, strict=True)) / sum(map(len, exact))
    yield Figure(f"{size:,}: the exact flow's top ten that local push keeps", f"{kept:.1%}")


def _watch_delay(library: Library, notes: Path) -> float:
    stop = threading.Event()
    updates = library.watch(stop)
    next(updates)
    delays = []
    for number in range(5):
        start = time.perf_counter()
        note_path(notes, number).write_text(f"Now about the quokka{number}.")
        while not library.search(f"quokka{number}").hits:
            next(updates)
        delays.append(time.perf_counter() - start)
    stop.set()
    updates.close()
    return statistics.median(delays)


if __name__ == "__main__":
    report(measure([int(size) for size in sys.argv[1:]] or SIZES))
