"""A big table

A generated CSV file of 100,000 orders is indexed by the command. Each row has an id, a name, an address, a
date, an amount, a status and a note of six Zipf words.
"""

import csv
import statistics
import sys
import tempfile
from pathlib import Path

import numpy as np

from benchmarks.figures import Figure, report
from benchmarks.notes import vocabulary, zipf_ranks, zipf_words
from benchmarks.processes import command, megabytes_in, milliseconds, run
from deskrank import Library

_ROWS, _WORDS = 100_000, 5000


def write_orders(path: Path, count: int) -> None:
    rng, words = np.random.default_rng(0), vocabulary()[:_WORDS]
    with path.open("w", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(["id", "name", "email", "date", "amount", "status", "note"])
        for number in range(1, count + 1):
            first, last = (words[at] for at in rng.integers(_WORDS, size=2))
            day = np.datetime64("2010-01-01") + rng.integers(5000)
            amount, status = f"{rng.random() * 900:.2f}", rng.choice(["paid", "open", "refunded"])
            note = " ".join(words[at] for at in zipf_ranks(rng, 6, _WORDS))
            name, email = f"{first} {last}".title(), f"{first}.{last}@example.com"
            writer.writerow([number, name, email, day, amount, status, note])


def measure(rows: int = _ROWS) -> list[Figure]:
    with tempfile.TemporaryDirectory() as scratch:
        folder, index = Path(scratch, "tables"), Path(scratch, "index")
        folder.mkdir()
        write_orders(folder / "orders.csv", rows)
        indexing, size = run(command(index, "index", folder)), megabytes_in(index)
        rng = np.random.default_rng(0)
        with Library(index) as library:
            times = milliseconds(library.search, [" ".join(zipf_words(rng, 2)) for _ in range(50)])
        return [
            Figure("Indexing a row", f"{1000 * indexing.seconds / rows:.2f} ms"),
            Figure("Index size", f"{size:.0f} MB: {size / megabytes_in(folder):.1f}× the file"),
            Figure("Peak memory", f"{indexing.megabytes:.0f} MB"),
            Figure("A search for two words, median", f"{statistics.median(times):.0f} ms"),
        ]


if __name__ == "__main__":
    report(measure(*map(int, sys.argv[1:])))
