"""Search by meaning

Embedding is timed on paragraphs of this manual, against a bare loop over ONNX Runtime in a process for
each core. Embedding a million sections would take hours, so there the notes are generated and each vector
is a mix of three real ones and noise. Fifty questions then go through the whole search, with summaries.
"""

import os
import re
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np
from deskrank.index.enrich.embedding.table import KIND, Table

from benchmarks.figures import Figure, report
from benchmarks.notes import vocabulary, zipf_ranks
from benchmarks.processes import megabytes_in, milliseconds, percentile
from deskrank import Library
from deskrank.arrays import FloatArray, IntArray
from deskrank.index.enrich.embedding.encoder import Model, encoder_of
from deskrank.index.enrich.embedding.index import open_vectors
from deskrank.index.enrich.embedding.model import download, locate
from deskrank.index.enrich.embedding.vectors import quantize
from deskrank.index.snapshot_manager import SnapshotManager
from deskrank.index.storage.side_store import SideStore, side_folder
from deskrank.index_folder import IndexFolder
from deskrank.paths import MANUAL
from deskrank.platform import worker_count
from deskrank.rank.dense import NEAREST
from deskrank.settings import load_settings

EMBEDDED, SEARCHED = 6000, 1_000_000  # sections
_SECTIONS_PER_NOTE, _WORDS_PER_SECTION = 25, 10
_QUESTIONS, _TOPICS, _CHUNK = 50, 300, 20_000
_BARE_LOOP = """
import sys, numpy as np, onnxruntime, tokenizers
options = onnxruntime.SessionOptions()
options.intra_op_num_threads = 1
session = onnxruntime.InferenceSession(sys.argv[1], options)
tokenizer = tokenizers.Tokenizer.from_file(sys.argv[2]).compile()
for line in open(sys.argv[3], encoding="utf-8"):
    ids = np.array([tokenizer.encode(line, padding=None, truncation=tokenizers.Truncation(256)).ids])
    session.run(None, {"input_ids": ids, "attention_mask": ids * 0 + 1, "token_type_ids": ids * 0})
"""
_PEAK_MEMORY = """
import sys, deskrank
library = deskrank.Library(sys.argv[1])
for question in sys.argv[3:]:
    library.search(question, ranker=sys.argv[2])
print(open("/proc/self/status").read().split("VmHWM:")[1].split()[0])
"""


def measure(embedded: int = EMBEDDED, searched: int = SEARCHED) -> list[Figure]:
    settings = load_settings(Path(os.devnull)).meaning
    download(settings)
    model = locate(settings)
    pages = (path.read_text(encoding="utf-8") for path in sorted(MANUAL.glob("*.md")))
    blocks = (block for page in pages for block in page.split("\n\n") if block[:1].isalpha())
    paragraphs = [" ".join(re.findall("[A-Za-z]+[.,]?", block))[:900] for block in blocks]
    with tempfile.TemporaryDirectory() as one, tempfile.TemporaryDirectory() as other:
        return [
            *(_embedding(Path(one), model, paragraphs, embedded) if embedded else ()),
            *(_searching(Path(other), model, paragraphs, searched) if searched else ()),
        ]


def _embedding(scratch: Path, model: Model, paragraphs: list[str], count: int) -> Iterator[Figure]:
    texts = [f"Note {n}. {paragraphs[n % len(paragraphs)]}" for n in range(count)]
    (scratch / "notes").mkdir()
    for number, text in enumerate(texts):
        (scratch / f"notes/{number}.txt").write_text(text)
    cores = worker_count(0)
    for core in range(cores):
        (scratch / f"share{core}").write_text("\n".join(texts[core::cores]))

    def bare_loop() -> None:
        command = [sys.executable, "-c", _BARE_LOOP, model.network, model.tokenizer]
        for process in [subprocess.Popen([*command, scratch / f"share{core}"]) for core in range(cores)]:
            process.wait()

    with Library(scratch / "index") as library:
        library.index(scratch / "notes", meaning=True, backlog=False)
        (ours, our_cpu), (bare, bare_cpu) = _seconds(library.index), _seconds(bare_loop)
    megabytes, stored = sum(map(len, texts)) / 1e6, megabytes_in(side_folder(IndexFolder(scratch / "index")))
    yield Figure("Embedding: share of a bare loop's speed", f"{bare / ours:.0%}", "at least 80%")
    yield Figure("The same by processor time", f"{bare_cpu / our_cpu:.0%}")
    yield Figure("Embedding a megabyte of prose", f"{our_cpu / megabytes:.0f} s of one core")
    yield Figure("Stored for each section", f"{stored * 2**20 / count:.0f} bytes")


def _seconds(work: Callable[[], object]) -> tuple[float, float]:
    """On the clock, and of the processor with all children."""
    start, used = time.perf_counter(), sum(os.times()[:4])
    work()
    return time.perf_counter() - start, sum(os.times()[:4]) - used


def _searching(scratch: Path, model: Model, paragraphs: list[str], count: int) -> Iterator[Figure]:
    rng, encoder = np.random.default_rng(0), encoder_of(model)
    sentences = [paragraph.lower().split()[:10] for paragraph in paragraphs if paragraph.count(" ") > 10]
    questions = [f"how do I {' '.join(sentences[at])}" for at in rng.permutation(len(sentences))[:_QUESTIONS]]
    _write_notes(scratch / "notes", count, sorted({word for words in sentences for word in words}), rng)
    place = IndexFolder(scratch / "index")
    with Library(place.path) as library:
        library.index(scratch / "notes", meaning=True, backlog=False)
        topics = np.array([encoder.vector(paragraph) for paragraph in paragraphs[:_TOPICS]])
        asked = np.array([encoder.vector(question) for question in questions])
        store = SideStore(place, KIND)
        entries = Table.load(store).entries
        exact = _store_mixed_vectors(store, entries.keys, topics, asked, rng)
        library.index()
        for ranker, target in ("words", ""), ("default", "95th under 150 ms"):
            library.search("load what is needed", ranker=ranker)
            times = milliseconds(lambda text, ranker=ranker: library.search(text, ranker=ranker), questions)
            value = f"{statistics.median(times):.0f} ms, {percentile(times, 95):.0f} ms"
            yield Figure(f"{count:,} sections, ranker {ranker}: median and 95th percentile", value, target)
    with SnapshotManager(place).snapshot() as snapshot:
        index = open_vectors(snapshot)
        found = [index.nearest(vector, NEAREST)[0][:10] for vector in asked]
        # Not every section has an entry, so the two are numbered differently.
        sections = snapshot.sections.offsets[np.searchsorted(snapshot.rows, entries.rows)] + entries.numbers
    kept = np.mean([np.isin(sections[best], ours) for best, ours in zip(exact, found, strict=True)])
    yield Figure("The exact top ten that the quantised search keeps", f"{kept:.1%}", "at least 98%")
    if sys.platform == "linux":
        command = [sys.executable, "-c", _PEAK_MEMORY, place.path]
        words, both = (int(subprocess.check_output([*command, r, *questions])) for r in ("words", "default"))
        yield Figure("Peak memory that meaning adds", f"{(both - words) / 1024:.0f} MB", "under 400 MB")


def _write_notes(folder: Path, sections: int, asked: list[str], rng: np.random.Generator) -> None:
    """Zipf words, among which those of the questions are fairly common."""
    words = np.array([*vocabulary()[:100], *asked, *vocabulary()[100:]], object)
    folder.mkdir()
    for number in range(sections // _SECTIONS_PER_NOTE):
        drawn = words[zipf_ranks(rng, _SECTIONS_PER_NOTE * _WORDS_PER_SECTION)].reshape(
            -1, _WORDS_PER_SECTION
        )
        (folder / f"{number}.md").write_text(
            "".join(f"## {row[0]}\n\n{' '.join(row[1:])}\n\n" for row in drawn)
        )


def _store_mixed_vectors(
    store: SideStore, keys: IntArray, topics: FloatArray, asked: FloatArray, rng: np.random.Generator
) -> IntArray:
    """Give each key a vector. Returns the positions of each question's ten nearest, before quantising."""
    cosines = []
    order = np.argsort(keys)  # in which SQLite stores them fastest
    for start in range(0, len(keys), _CHUNK):
        some = keys[order[start : start + _CHUNK]].tolist()
        vectors = topics[rng.integers(len(topics), size=(3, len(some)))].sum(axis=0)
        vectors += rng.standard_normal(vectors.shape, np.float32) / np.sqrt(vectors.shape[1])
        vectors /= np.linalg.norm(vectors, axis=1, keepdims=True)
        store.put(zip(some, map(quantize, vectors), strict=True))
        cosines.append(asked @ vectors.T)
    return np.array([order[np.argpartition(row, -10)[-10:]] for row in np.hstack(cosines)])


if __name__ == "__main__":
    report(measure(*map(int, sys.argv[1:])))
