"""A DBLP file of 200,000 papers

Each generated paper has a title of eight Zipf words, three authors, a venue and four citations. The command
indexes the one XML file, and memory is the peak over all its processes.
"""

import tempfile
from pathlib import Path

import numpy as np

from benchmarks.figures import Figure, report
from benchmarks.notes import vocabulary, zipf_ranks, zipf_words
from benchmarks.processes import command, megabytes_in, run

_PAPERS, _AUTHORS, _VENUES = 200_000, 150_000, 300


def write_dblp(path: Path, papers: int, seed: int) -> None:
    rng, words = np.random.default_rng(seed), vocabulary()
    with path.open("w", encoding="utf-8") as file:
        file.write('<?xml version="1.0"?>\n<dblp>\n')
        for number in range(papers):
            authors = (_AUTHORS * rng.random(3) ** 2).astype(int).tolist()
            fields = [("author", f"{words[author % 5000]} {words[author]}".title()) for author in authors]
            fields += [
                ("title", " ".join(zipf_words(rng, 8))),
                ("booktitle", words[number % _VENUES].upper()),
                ("year", str(1990 + 30 * number // papers)),
                *(("cite", f"paper/{cited}") for cited in zipf_ranks(rng, 4, number + 2).tolist()),
            ]
            body = "".join(f"<{tag}>{text}</{tag}>" for tag, text in fields)
            file.write(f'<inproceedings key="paper/{number}">{body}</inproceedings>\n')
        file.write("</dblp>\n")


def measure() -> list[Figure]:
    with tempfile.TemporaryDirectory() as scratch:
        source, index = Path(scratch, "dblp.xml"), Path(scratch, "index")
        write_dblp(source, _PAPERS, seed=0)
        indexing = run(command(index, "index", source))
        return [
            Figure("Peak memory", f"{indexing.megabytes:.0f} MB"),
            Figure("Time", f"{indexing.seconds:.0f} s"),
            Figure("Index size", f"{megabytes_in(index):.0f} MB"),
        ]


if __name__ == "__main__":
    report(measure())
