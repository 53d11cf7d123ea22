"""Real manuals, beside Recoll

The HTML pages of Debian's `postgresql-doc-15`, `python3.11-doc` and `openjdk-17-doc` are fetched with
`apt-get download`, and indexed in turn by deskrank and by Recoll (`recollcmd`), three times each. Times are
medians of whole processes. Queries are 150 page titles, cut to their first three words.
"""

import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from benchmarks.figures import Figure, report
from benchmarks.processes import command, megabytes_in, milliseconds, run
from deskrank import Library

# The package, and its pages' folder under /usr/share/doc.
MANUALS = {
    "PostgreSQL": ("postgresql-doc-15", "postgresql-doc-15/html"),
    "Python": ("python3.11-doc", "python3.11/html"),
    "Java API": ("openjdk-17-doc", "openjdk-17-jre-headless/api"),
}
_ROUNDS = 3


def measure() -> list[Figure]:
    if not (shutil.which("apt-get") and shutil.which("recollindex")):
        return [Figure("Not measured", "it needs apt-get and recollindex")]
    figures = []
    for name, (package, inside) in MANUALS.items():
        with tempfile.TemporaryDirectory() as scratch:
            work = Path(scratch)
            pages = unpack(package, inside, work)
            found = [*_indexing(pages, work), *_searching(pages, work / "index")]
            figures += [figure._replace(name=f"{name}: {figure.name}") for figure in found]
    return figures


def unpack(package: str, inside: str, work: Path) -> Path:
    subprocess.run(["apt-get", "download", "-qq", package], cwd=work, check=True, capture_output=True)
    subprocess.run(["dpkg-deb", "--extract", next(work.glob("*.deb")), work], check=True)
    pages = work / "usr/share/doc" / inside
    for path in list(pages.rglob("*")):
        is_index = path.name.startswith(("genindex", "bookindex", "py-modindex"))
        if path.is_symlink() or (path.is_file() and (path.suffix != ".html" or is_index)):
            path.unlink()
    return pages


def _seconds(arguments: list[str]) -> float:
    start = time.perf_counter()
    subprocess.run(arguments, check=True, capture_output=True)
    return time.perf_counter() - start


def _race(ours: list[str], theirs: list[str], rounds: int, clear: tuple[Path, ...] = ()) -> str:
    times = []
    for _ in range(rounds):
        for folder in clear:
            shutil.rmtree(folder, ignore_errors=True)
        times.append((_seconds(ours), _seconds(theirs)))
    we, they = map(statistics.median, zip(*times, strict=True))
    return f"{we:.2f} s against {they:.2f} s: {they / we:.2f}× its speed"


def _indexing(pages: Path, work: Path) -> Iterator[Figure]:
    index, peer = work / "index", work / "recoll"
    peer.mkdir()
    (peer / "recoll.conf").write_text(
        f"topdirs = {pages}\nindexedmimetypes = text/html\nloglevel = 1\nnoaspell = 1\n"
    )
    ours, theirs = command(index, "index", pages), ["recollindex", "-c", str(peer)]
    first = run(ours)
    yield Figure("full index", _race(ours, theirs, _ROUNDS, (index, peer / "xapiandb")))
    yield Figure("peak memory", f"{first.megabytes:.0f} MB")
    size = megabytes_in(index)
    yield Figure("index size", f"{size:.1f} MB: {size / megabytes_in(peer / 'xapiandb'):.2f} of Recoll's")
    yield Figure("nothing changed", _race(ours, theirs, 7))
    with max(pages.rglob("*.html"), key=str).open("a") as page:
        page.write("<p>Now about the quokka.")
    yield Figure("one file changed", f"{_seconds(ours):.2f} s")


def _searching(pages: Path, index: Path) -> Iterator[Figure]:
    with Library(index) as library:
        paths = sorted(pages.rglob("*.html"))
        titles = (library.read(path, count=0).hit.title for path in paths[:: len(paths) // 150])
        queries = [
            " ".join([word for word in title.lower().split() if word.isalpha()][:3]) for title in titles
        ]
        queries = [query for query in queries if query][:150]
        for mode in "pages", "composed":
            times = milliseconds(partial(library.search, mode=mode), queries)
            yield Figure(f"ten answers in mode {mode}, with summaries", f"{statistics.median(times):.0f} ms")
    imports = [sys.executable, "-c", "import numpy, scipy.sparse, whoosh.qparser"]
    ratios = [_seconds(command(index, "search", query)) / _seconds(imports) for query in queries[:9]]
    name = "a search from a cold process, over importing NumPy, SciPy and Whoosh"
    yield Figure(name, f"{statistics.median(ratios):.2f}")


if __name__ == "__main__":
    report(measure())
