"""Summaries of a very long page

A generated text file of 5 MB is indexed, and summarised in 300 characters for 60 queries of one to three
words. The time includes unpacking the stored text. In the second file, one word in seven has an accent.
"""

import statistics
import tempfile
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.figures import Figure, report
from benchmarks.notes import zipf_words
from benchmarks.processes import milliseconds, percentile
from deskrank import Library

_CHARACTERS = 5_000_000


def measure() -> list[Figure]:
    rng = np.random.default_rng(0)
    text = "\n\n".join(" ".join(zipf_words(rng, 40)).capitalize() + "." for _ in range(25_000))[:_CHARACTERS]
    queries = [" ".join(zipf_words(rng, 1 + number % 3)) for number in range(60)]
    figures = []
    with tempfile.TemporaryDirectory() as scratch, Library(Path(scratch, "index")) as library:
        for name, content in ("ASCII", text), ("Accented", text.replace("da", "dá").replace("ka", "kā")):
            page = Path(scratch, f"{name}.txt")
            page.write_text(content, encoding="utf-8")
            library.index(page)
            times = milliseconds(partial(library.summarize, page), queries)
            value = f"{statistics.median(times):.0f} ms, {percentile(times, 95):.0f} ms"
            figures.append(Figure(f"{name}: median and 95th percentile", value))
    return figures


if __name__ == "__main__":
    report(measure())
