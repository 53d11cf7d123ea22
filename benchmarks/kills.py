"""Kills

Each round starts `deskrank index`, and kills it and its workers with SIGKILL at a random moment. After every
kill `check` must find the index sound, and after every tenth a run must finish the job.

- Updates edit, add and delete notes, and one in ten is a rebuild. The index must hold exactly the notes that
  it held before, or exactly the new ones. Deltas are small updates of this kind to a large graph.
- A migration starts from the tests' saved index of format 1, and must end with the same answers.
- Embedding and OCR are given new notes or pictures in each round. No stored result may be lost, and in the
  end every note must have its vectors, and every picture be found by its word.

`python -m benchmarks.kills N` makes N kills in place of 300.
"""

import os
import random
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from collections import Counter
from math import isqrt
from pathlib import Path
from typing import Protocol

from PIL import Image, ImageDraw, ImageFont

from benchmarks.figures import Figure, report
from benchmarks.processes import command, run
from deskrank import Library
from deskrank.errors import DeskrankError
from deskrank.index.storage.side_store import SideStore
from deskrank.index.update.merge import MIN_SIZE_FOR_DELTAS
from deskrank.index_folder import IndexFolder

_NOTES = 300
_WORDS = "the of and in is was river forest walks sleeps under green leaves night water young slowly near"
_KILLS_PER_FINISH = 10
_FORMAT_1 = Path(__file__).parents[1] / "tests/index/storage/stored/format-1-tantivy.zip"


class Trial(Protocol):
    def prepare(self) -> list[str]:
        """Make work for a run, and give its arguments."""

    def has_lost_nothing(self, library: Library) -> bool: ...

    def is_finished(self, library: Library) -> bool: ...


class Updates:
    edits: tuple[int, ...] = (2, 20, 100)  # notes in one round

    def __init__(self, folder: Path, index: Path, rng: random.Random) -> None:
        self._folder, self._rng = folder, rng
        self._held: set[tuple[str, str]] = set()  # each note's path, and the title that tells its version

    def prepare(self) -> list[str]:
        rng = self._rng
        for number in rng.sample(range(_NOTES), rng.choice(self.edits) if self._held else _NOTES):
            path = self._folder / f"note{number}.md"
            if rng.random() < 0.1:
                path.unlink(missing_ok=True)
            else:
                path.write_text(f"# v{rng.getrandbits(40)}\n{_text(rng)} [[note{rng.randrange(_NOTES)}]]")
        return [str(self._folder), *(["--rebuild"] if rng.random() < 0.1 else [])]

    def has_lost_nothing(self, library: Library) -> bool:
        before = self._held
        return self.is_finished(library) or self._held == before

    def is_finished(self, library: Library) -> bool:
        hits = library.search("+tapir", k=2 * _NOTES, summary_chars=0).hits
        self._held = {(hit.id, hit.title) for hit in hits}
        return self._held == {(str(path), path.read_text().split()[1]) for path in self._folder.iterdir()}


class Deltas(Updates):
    """Beside the notes stand pages that all link to each other, which make the graph large."""

    edits = (1, 2, 3)

    def __init__(self, folder: Path, index: Path, rng: random.Random) -> None:
        super().__init__(folder, index, rng)
        pages, count = folder.with_name("pages"), isqrt(MIN_SIZE_FOR_DELTAS)
        pages.mkdir()
        for number in range(count):
            (pages / f"page{number}.md").write_text(" ".join(f"[[page{other}]]" for other in range(number)))
        run(command(index, "index", pages))


class Migration:
    def __init__(self, folder: Path, index: Path, rng: random.Random) -> None:
        self._index = index
        self.prepare()
        with Library(index) as library:
            self._expected = self._answers(library)

    def prepare(self) -> list[str]:
        shutil.rmtree(self._index, ignore_errors=True)
        shutil.unpack_archive(_FORMAT_1, self._index)
        return []

    def has_lost_nothing(self, library: Library) -> bool:
        return self._answers(library) == self._expected

    is_finished = has_lost_nothing

    def _answers(self, library: Library) -> object:
        hits = library.search("lighthouse canaries engine", k=100).hits
        assert hits
        return library.status().objects, {hit.id: (hit.summary, library.links(hit.id)) for hit in hits}


class _SlowWork:
    """Files are only added, so the results in a side store may only grow."""

    name: str  # of its switch and its side store

    def __init__(self, folder: Path, index: Path, rng: random.Random) -> None:
        self._folder, self._rng = folder, rng
        self._store, self._keys = SideStore(IndexFolder(index), self.name), set[int]()

    def has_lost_nothing(self, library: Library) -> bool:
        before, self._keys = self._keys, set(self._store.keys())
        return before <= self._keys

    def _new_path(self, ending: str) -> Path:
        return self._folder / f"{len(os.listdir(self._folder))}{ending}"


class Embedding(_SlowWork):
    name = "meaning"

    def prepare(self) -> list[str]:
        for _ in range(40):
            self._new_path(".txt").write_text(_text(self._rng))
        return [str(self._folder), "--meaning"]

    def is_finished(self, library: Library) -> bool:
        status, notes = library.status(), len(os.listdir(self._folder))
        return status.pending == {"meaning": 0} and status.files == notes <= len(set(self._store.keys()))


class Ocr(_SlowWork):
    name = "ocr"

    def prepare(self) -> list[str]:
        for _ in range(2):
            path, picture = self._new_path(".png"), Image.new("L", (800, 400), "white")
            text = f"The tapir of the forest\nis number {path.stem} here"
            ImageDraw.Draw(picture).text((40, 100), text, "black", ImageFont.load_default(56))
            picture.save(path)
        return [str(self._folder), "--ocr"]

    def is_finished(self, library: Library) -> bool:
        hits = library.search("+tapir", k=10_000, summary_chars=0).hits
        return {hit.id for hit in hits} == set(map(str, self._folder.iterdir()))


_SHARES = {
    "Updates": (Updates, 0.2),
    "Deltas": (Deltas, 0.2),
    "Migration": (Migration, 0.2),
    "Embedding": (Embedding, 0.2),
    "OCR": (Ocr, 0.2),
}


def measure(kills: int = 300) -> list[Figure]:
    rng, figures, totals = random.Random(1), [], Counter[str]()
    for title, (kind, share) in _SHARES.items():
        with tempfile.TemporaryDirectory() as scratch:
            folder, index = Path(scratch, "files"), Path(scratch, "index")
            folder.mkdir()
            start = time.monotonic()
            counts = _kill_often(kind(folder, index, rng), index, round(kills * share), rng)
        totals += counts
        figures.append(Figure(f"{title}: kills", f"{counts['kills']}, in {time.monotonic() - start:.0f} s"))
    return [
        *figures,
        Figure("Kills that lost, mixed up or damaged anything", str(totals["losses"])),
        Figure("Later runs that did not finish the job", str(totals["unfinished"])),
    ]


def _kill_often(trial: Trial, index: Path, kills: int, rng: random.Random) -> Counter[str]:
    counts = Counter[str]()

    def finish() -> float:
        seconds = run(command(index, "index", *trial.prepare())).seconds
        with Library(index) as library:
            counts["unfinished"] += not trial.is_finished(library)
        return seconds

    seconds = finish()  # what one round's work takes
    while counts["kills"] < kills:
        arguments, start = command(index, "index", *trial.prepare()), time.monotonic()
        was_killed = _kill(arguments, seconds * rng.uniform(0.15, 1))
        if not was_killed:  # runs have become quicker, and later kills would miss too
            seconds = time.monotonic() - start
        counts["kills"] += was_killed
        counts["losses"] += not _is_whole(trial, index)
        if was_killed and (counts["kills"] % _KILLS_PER_FINISH == 0 or counts["kills"] == kills):
            seconds = finish()
    return counts


def _kill(arguments: list[str], seconds: float) -> bool:
    """Whether it was still running."""
    quiet = subprocess.DEVNULL
    process = subprocess.Popen(arguments, stdout=quiet, stderr=quiet, start_new_session=True)
    try:
        if process.wait(seconds):
            raise subprocess.CalledProcessError(process.returncode, arguments)
    except subprocess.TimeoutExpired:
        os.killpg(process.pid, signal.SIGKILL)
    return process.wait() == -signal.SIGKILL


def _is_whole(trial: Trial, index: Path) -> bool:
    try:
        with Library(index) as library:
            return not library.check().damaged and trial.has_lost_nothing(library)
    except DeskrankError:
        return False


def _text(rng: random.Random) -> str:
    """Of real words, since only prose is embedded."""
    return f"A tapir {' '.join(rng.choices(_WORDS.split(), k=60))}."


if __name__ == "__main__":
    report(measure(*map(int, sys.argv[1:])))
