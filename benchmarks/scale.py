"""From ten thousand to a million documents

Generated Markdown notes are indexed by the command, with meaning on. Then 200 queries of one to three words,
drawn as often as they occur in the text, each give ten hits with summaries. The local push is held against
the exact flow by how many of the exact top ten it keeps. While the folder is watched, five notes are then
rewritten one at a time, each timed until a search finds it. The command is run after one more edit, which
takes a walk of all the folders and a delta, and then again, when it merges. The smallest size has no deltas,
and so nothing left to merge. The first question after that gathers the vectors, of which the last generation
had nearly all.
"""

import argparse
import os
import statistics
import tempfile
import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from unittest.mock import patch

import numpy as np

from benchmarks.figures import Figure
from benchmarks.notes import note_path, write_notes, zipf_words
from benchmarks.processes import cap_memory, command, megabytes_in, milliseconds, percentile, run
from deskrank import Library
from deskrank.rank import retrieve

SIZES = (10_000, 100_000, 1_000_000)
_NEW_WORDS = "quokka", "numbat", "platypus", "echidna", "wallaby"  # one for each edit
_EXACT_PRECISION = 1e-9
_QUESTIONS = "how do birds find their way home", "why does bread rise in the oven"


def measure(sizes: Sequence[int] = SIZES) -> Iterator[Figure]:
    seconds = {}
    for size in sizes:
        with tempfile.TemporaryDirectory() as scratch, _library(Path(scratch)) as library:
            notes = Path(scratch, "notes")
            notes.mkdir()
            # This downloads and prepares the model.
            run(command(Path(scratch, "first"), "index", "--meaning", notes))
            write_notes(notes, size, seed=size)
            indexing = run(command(library.location, "index", "--meaning", notes))
            seconds[size] = indexing.seconds
            growth = f", {seconds[size] / seconds[size // 10]:.1f}× the last" if size // 10 in seconds else ""
            yield Figure(f"{size:,}: indexing", f"{indexing.seconds:.1f} s{growth}")
            yield Figure(f"{size:,}: its processor time", f"{indexing.processor_seconds:.1f} s")
            yield Figure(f"{size:,}: peak memory", f"{indexing.megabytes:.0f} MB")
            yield Figure(f"{size:,}: index size", f"{megabytes_in(library.location):.0f} MB")
            yield from _queries(library, size)
            yield Figure(f"{size:,}: from an edit to its hit", f"{_watch_delay(library, notes):.2f} s")
            note_path(notes, len(_NEW_WORDS)).write_text("Now about the wombat.")
            delta, merge = (run(command(library.location, "index")) for _ in range(2))
            yield Figure(f"{size:,}: the command after an edit", f"{delta.seconds:.1f} s")
            yield Figure(
                f"{size:,}: the command that merges", f"{merge.seconds:.1f} s, {merge.megabytes:.0f} MB"
            )
            first, second = milliseconds(library.search, _QUESTIONS)
            yield Figure(f"{size:,}: the next two questions, by meaning", f"{first:.0f} ms, {second:.0f} ms")


@contextmanager
def _library(scratch: Path) -> Iterator[Library]:
    """The notes' words are in no language, so by default they would get no vectors."""
    settings = scratch / "settings.toml"
    settings.write_text("[meaning]\nlanguages = []", encoding="utf-8")
    with patch.dict(os.environ, DESKRANK_SETTINGS=str(settings)), Library(scratch / "index") as library:
        yield library


def _queries(library: Library, size: int) -> Iterator[Figure]:
    rng = np.random.default_rng(0)
    queries = [" ".join(zipf_words(rng, 1 + number % 3)) for number in range(250)]
    times = milliseconds(library.search, queries)[50:]
    value = f"{statistics.median(times):.0f} ms, {percentile(times, 95):.0f} ms"
    yield Figure(f"{size:,}: a query's median and 95th percentile", value)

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
    for number, word in enumerate(_NEW_WORDS):
        start = time.perf_counter()
        note_path(notes, number).write_text(f"Now about the {word}.")
        while not library.search(word).hits:
            next(updates)
        delays.append(time.perf_counter() - start)
    stop.set()
    updates.close()
    return statistics.median(delays)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description="Prints each figure as soon as it is measured.")
    parser.add_argument("sizes", nargs="*", type=int, default=SIZES)
    parser.add_argument("--megabytes", type=int, default=6000, help="stop if all processes together use more")
    arguments = parser.parse_args()
    cap_memory(arguments.megabytes)
    for figure in measure(arguments.sizes):
        print(f"| {figure.name} | {figure.value} |", flush=True)
