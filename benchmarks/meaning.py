"""Search by meaning

This manual is indexed without meaning and with it, and thirty questions go through the whole search. It is
so small that starting the second run is most of what meaning adds.
The search among vectors is also timed alone, on a million that are each a mix of three topics and noise.
The model's table of fixed vectors is made once, in about ten seconds of one core, or three minutes for the
multilingual model.
"""

import statistics
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from benchmarks.figures import Figure, report
from benchmarks.processes import command, megabytes_in, milliseconds, run
from deskrank import Library
from deskrank.arrays import top_k
from deskrank.index.enrich.embedding.vectors import nearest, signs_of
from deskrank.paths import MANUAL
from deskrank.rank.dense import NEAREST, READ
from evaluation.datasets import household

_SECTIONS, _CHUNK, _TOPICS, _DIMENSIONS, _QUESTIONS = 1_000_000, 20_000, 300, 384, 30


def measure(*folders: Path) -> list[Figure]:
    """Without folders, it takes this manual."""
    with tempfile.TemporaryDirectory() as scratch:
        return [*_on_prose(Path(scratch), folders or (MANUAL,)), *_on_vectors()]


def _on_prose(scratch: Path, folders: tuple[Path, ...]) -> Iterator[Figure]:
    sample, index = household(scratch), scratch / "index"
    run(command(scratch / "first", "index", "--meaning", *sample.folders))  # downloads and prepares the model
    words, plain_size = run(command(index, "index", *folders)), megabytes_in(index)
    vectors = run(command(index, "index", "--meaning"))
    questions = [query.text for query in sample.queries if query.text.count(" ") > 3][:_QUESTIONS]
    with Library(index) as library:
        library.search("what loads the model")
        times = milliseconds(library.search, questions)
    cold = run(command(index, "search", questions[0]))
    yield Figure("Indexing with meaning, over without", f"{1 + vectors.seconds / words.seconds:.2f}")
    yield Figure("The index's size with meaning, over without", f"{megabytes_in(index) / plain_size:.2f}")
    yield Figure("A new question: median", f"{statistics.median(times):.0f} ms")
    yield Figure("A question from a new process", f"{cold.seconds:.1f} s, {cold.megabytes:.0f} MB")


def _on_vectors() -> Iterator[Figure]:
    rng = np.random.default_rng(0)
    topics = rng.standard_normal((_TOPICS, _DIMENSIONS), np.float32)

    def mixed(count: int) -> np.ndarray:
        noise = rng.standard_normal((count, _DIMENSIONS), np.float32)
        return noise + topics[rng.integers(_TOPICS, size=(3, count))].sum(axis=0)

    asked, columns, cosines = mixed(_QUESTIONS), [], []
    for vectors in (mixed(_CHUNK) for _ in range(_SECTIONS // _CHUNK)):
        columns.append(signs_of(vectors))
        cosines.append(asked @ vectors.T / np.linalg.norm(vectors, axis=1))
    signs, found = np.ascontiguousarray(np.hstack(columns)), []
    times = milliseconds(lambda vector: found.append(nearest(signs, vector, NEAREST)[0]), asked)
    kept = np.mean(
        [
            np.isin(top_k(exact, 10), ours[:READ])
            for exact, ours in zip(np.hstack(cosines), found, strict=True)
        ]
    )
    yield Figure(f"The nearest of {_SECTIONS:,} vectors: median", f"{statistics.median(times):.0f} ms")
    yield Figure(f"The exact ten nearest that are among its first {READ}", f"{kept:.0%}")
    yield Figure("Their memory", f"{signs.nbytes / 2**20:.0f} MB")


if __name__ == "__main__":
    report(measure(*map(Path, sys.argv[1:])))
