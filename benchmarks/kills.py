"""Kills

Each round edits, adds and deletes notes, starts `deskrank index`, and kills it and its workers with
SIGKILL at a random moment; one round in ten is a rebuild. The index must then hold exactly the notes that
it held before or exactly the new ones. Every twentieth kill is followed by a run that must finish the job.
"""

import os
import random
import signal
import subprocess
import tempfile
import time
from pathlib import Path

from benchmarks.figures import Figure, report
from benchmarks.processes import command, run
from deskrank import Library
from deskrank.errors import DeskrankError

_KILLS, _NOTES = 200, 300

State = set[tuple[str, str]]  # each note's path, and the title that tells its version


def measure() -> list[Figure]:
    rng = random.Random(1)
    with tempfile.TemporaryDirectory() as scratch:
        folder, index = Path(scratch, "notes"), Path(scratch, "index")
        folder.mkdir()
        _edit(folder, rng, _NOTES)
        seconds = run(command(index, "index", folder)).seconds
        held, kills, late, losses, unfinished = _indexed(index), 0, 0, 0, 0
        while kills < _KILLS:
            wanted = _edit(folder, rng, rng.choice([2, 20, 100]))
            options = ["--rebuild"] if rng.random() < 0.1 else []
            killed = _kill(command(index, "index", *options), seconds * rng.uniform(0.15, 1))
            before, held = held, _indexed(index)
            losses += held is None or (held != wanted and (held != before or not killed))
            kills, late = kills + killed, late + (killed and held == wanted)
            if killed and kills % 20 == 0:
                wanted = _edit(folder, rng, 20)
                seconds = run(command(index, "index")).seconds
                held = _indexed(index)
                unfinished += held != wanted
    return [
        Figure("Kills", f"{kills}, of which {late} came after the switch"),
        Figure("Kills that lost or mixed up notes", str(losses), "0"),
        Figure("Later runs that did not finish the job", str(unfinished), "0"),
    ]


def _edit(folder: Path, rng: random.Random, count: int) -> State:
    for number in rng.sample(range(_NOTES), count):
        path = folder / f"note{number}.md"
        if rng.random() < 0.1:
            path.unlink(missing_ok=True)
        else:
            words = " ".join(f"w{rng.randrange(5000)}" for _ in range(100))
            path.write_text(f"# v{rng.getrandbits(40)}\ntapir {words} [[note{rng.randrange(_NOTES)}]]")
    return {(str(path), path.read_text().split()[1]) for path in folder.iterdir()}


def _kill(arguments: list[str], seconds: float) -> bool:
    """Whether it was still running."""
    quiet = subprocess.DEVNULL
    process = subprocess.Popen(arguments, stdout=quiet, stderr=quiet, start_new_session=True)
    time.sleep(seconds)
    if process.poll() is None:
        os.killpg(process.pid, signal.SIGKILL)
    return process.wait() == -signal.SIGKILL


def _indexed(index: Path) -> State | None:
    """None if the index cannot be searched."""
    try:
        with Library(index) as library:
            hits = library.search("+tapir", k=2 * _NOTES, summary_chars=0).hits
    except DeskrankError:
        return None
    return {(hit.id, hit.title) for hit in hits}


if __name__ == "__main__":
    report(measure())
