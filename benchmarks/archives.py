"""Archives

Indexing 3,000 generated notes in an archive, against the same in a folder. Each time is the processor's,
over all processes, and the least of two runs.
"""

import os
import shutil
import subprocess
import tempfile
from collections.abc import Iterator
from pathlib import Path

import py7zr

from benchmarks.figures import Figure, report
from benchmarks.notes import write_notes
from benchmarks.processes import command

_NOTES = 3000


def measure() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as scratch:
        work = Path(scratch)
        notes = work / "notes"
        write_notes(notes, _NOTES, seed=1)
        archives = [Path(shutil.make_archive(str(notes), kind, notes)) for kind in ("zip", "gztar")]
        with py7zr.SevenZipFile(work / "notes.7z", "w") as archive:
            archive.writeall(notes, "notes")
        unpacked = _seconds(notes, work / "index")
        yield Figure("In a folder", f"{unpacked:.1f} s")
        for path in *archives, work / "notes.7z":
            ratio = _seconds(path, work / "index") / unpacked
            yield Figure(f"In `{path.name}`", f"{ratio:.2f} times that")


def _seconds(path: Path, index: Path) -> float:
    times = []
    for _ in range(2):
        before = os.times()
        subprocess.run(command(index, "index", path), check=True, capture_output=True)
        after = os.times()
        times.append(
            after.children_user + after.children_system - before.children_user - before.children_system
        )
        shutil.rmtree(index)
    return min(times)


if __name__ == "__main__":
    report(measure())
