"""300 and 3,000 papers

Each generated PDF has eight pages, three authors and 30 references, of which a third are to other papers
in the folder. A bibliography has an entry for every second paper. The time to index is that of the command,
and memory is the peak over all its processes. Each row gives the figure for 300, and then for 3,000.
"""

import tempfile
import textwrap
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np

from benchmarks.figures import Figure, report
from benchmarks.notes import zipf_ranks, zipf_words
from benchmarks.processes import command, megabytes_in, run
from deskrank import Library

_SIZES = 300, 3000
_REFERENCES, _BODY_PAGES, _LINES = 30, 6, 45
_WORKS_PER_PAPER = 3  # Every third work is in the folder.

Lines = list[tuple[int, str]]  # each with its type size


def _work(number: int) -> tuple[str, list[str], int]:
    """Returns a title, authors and a year."""
    rng = np.random.default_rng(number)
    names = [f"{word}o".title() for word in zipf_words(rng, 6)]
    authors = [f"{first} {last}" for first, last in zip(names[:3], names[3:], strict=True)]
    return " ".join(zipf_words(rng, 9)).capitalize(), authors, 1990 + number % 30


def _paper(number: int, works: int) -> tuple[list[Lines], set[int]]:
    """Returns a paper's pages, and the works that it cites."""
    rng, (title, authors, year) = np.random.default_rng([number, 1]), _work(number)
    cited = list(dict.fromkeys(zipf_ranks(rng, 3 * _REFERENCES, works).tolist()))[:_REFERENCES]

    def prose(count: int) -> Lines:
        return [(10, f"The {' '.join(zipf_words(rng, 10))} [{n % len(cited) + 1}].") for n in range(count)]

    first = [(16, title), (11, ", ".join(authors)), (12, "Abstract"), *prose(8), (8, f"Copyright {year}")]
    entries = (
        f"[{label}] {', '.join(names)}. {name}. In Proceedings, {when}."
        for label, (name, names, when) in enumerate(map(_work, cited), 1)
    )
    listed = [(12, "References"), *((8, line) for entry in entries for line in textwrap.wrap(entry, 130))]
    return [first, *(prose(_LINES) for _ in range(_BODY_PAGES)), listed], set(cited)


def _pdf(pages: list[Lines]) -> bytes:
    kids = " ".join(f"{3 + 2 * n} 0 R" for n in range(len(pages)))
    objects = ["<</Type/Catalog/Pages 2 0 R>>", f"<</Type/Pages/Kids[{kids}]/Count {len(pages)}>>"]
    for n, lines in enumerate(pages):
        text = "".join(f"/F {size} Tf 0 -{size + 2} Td ({line}) Tj\n" for size, line in lines)
        content = f"BT 50 770 Td\n{text}ET"
        objects += [
            f"<</Type/Page/Parent 2 0 R/MediaBox[0 0 612 792]/Contents {4 + 2 * n} 0 R"
            "/Resources<</Font<</F<</Type/Font/Subtype/Type1/BaseFont/Times-Roman>>>>>>>>",
            f"<</Length {len(content)}>>\nstream\n{content}\nendstream",
        ]
    body = "".join(f"{number} 0 obj\n{content}\nendobj\n" for number, content in enumerate(objects, 1))
    return f"%PDF-1.4\n{body}trailer\n<</Root 1 0 R>>\n%%EOF\n".encode()


def write_library(folder: Path, size: int) -> int:
    """Writes the papers and their bibliography. Returns how many citations join two of them."""
    numbers, citations, entries = range(0, _WORKS_PER_PAPER * size, _WORKS_PER_PAPER), 0, []
    for number in numbers:
        pages, cited = _paper(number, numbers.stop)
        (folder / f"{number}.pdf").write_bytes(_pdf(pages))
        citations += sum(other in numbers and other != number for other in cited)
    for number in numbers[::2]:
        title, authors, year = _work(number)
        entries.append(
            f"@misc{{k{number}, title={{{title}}}, author={{{' and '.join(authors)}}}, year={year}}}"
        )
    (folder / "library.bib").write_text("\n".join(entries), encoding="utf-8")
    return citations


def _milliseconds(ask: Callable[[], object]) -> str:
    ask()
    start = time.process_time()
    ask()
    return f"{1000 * (time.process_time() - start):.0f} ms"


def _measure(size: int) -> dict[str, str]:
    with tempfile.TemporaryDirectory() as scratch:
        folder, index = Path(scratch, "papers"), Path(scratch, "index")
        folder.mkdir()
        citations = write_library(folder, size)
        indexing = run(command(index, "index", folder))
        (folder / "1.pdf").write_bytes(_pdf(_paper(1, size)[0]))
        with Library(index) as library:
            found, most_cited = library.status().links["cites"], folder / "0.pdf"
            return {
                "Citations found": f"{found:,} of {citations:,}",
                "Time to index": f"{indexing.seconds:.0f} s",
                "Peak memory": f"{indexing.megabytes:.0f} MB",
                "Index size": f"{megabytes_in(index):.0f} MB",
                "Adding a much-cited paper": f"{run(command(index, 'index')).seconds:.1f} s",
                "`cited-by`, for the most cited": _milliseconds(lambda: library.cited_by(most_cited)),
                "`similar`": _milliseconds(lambda: library.similar(most_cited)),
                "`missing`": _milliseconds(library.missing),
            }


def measure() -> list[Figure]:
    small, large = map(_measure, _SIZES)
    return [Figure(name, f"{small[name]}; {large[name]}") for name in small]


if __name__ == "__main__":
    report(measure())
