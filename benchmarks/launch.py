"""Launching the terminal UI

The installed command runs in a pseudo-terminal, with search by meaning on, over 2,000 notes made of the
manual's sentences. The clock stops when the search box has been drawn, and again when a word typed at that
moment has its first answer on screen. A question is then typed at eight letters a second, with a longer
pause after each word, so that some keys land while the model reads and while the preview is drawn. Each key
is timed until it shows. A key waits while answers are drawn, but never for a search. The figures are from
five launches.
"""

import os
import pty
import random
import re
import select
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from benchmarks.figures import Figure, report
from benchmarks.processes import percentile
from deskrank import Library
from deskrank.paths import MANUAL

_NOTES, _LAUNCHES, _TIMEOUT_SECONDS = 2000, 5, 60
_SECONDS_PER_KEY, _SECONDS_PER_SPACE = 0.125, (0.15, 0.5)
_QUESTION = b" how are the links of a page ranked"
_CTRL_Q = b"\x11"


def measure() -> list[Figure]:
    with tempfile.TemporaryDirectory() as scratch:
        with Library(Path(scratch, "index")) as library:
            library.index(_write_notes(Path(scratch, "notes")), meaning=True)
        Path(scratch, "index", "declined.txt").write_text("service\n")  # or the system's manager is asked
        *times, echoes = zip(*(_launch(scratch) for _ in range(_LAUNCHES)), strict=True)
    paint, answer, leave = map(statistics.median, times)
    keys = [1000 * echo for launch in echoes for echo in launch]
    echo = f"{statistics.median(keys):.0f} ms, {percentile(keys, 95):.0f} ms"
    return [
        Figure("Launch to first paint", f"{paint:.2f} s"),
        Figure("Launch to first answer", f"{answer:.2f} s"),
        Figure("A key's echo while searches run: median and 95th percentile", echo),
        Figure("Quitting", f"{leave:.2f} s"),
    ]


def _write_notes(folder: Path) -> Path:
    folder.mkdir()
    manual = " ".join(page.read_text("utf-8") for page in sorted(MANUAL.glob("*.md")))
    generator, sentences = random.Random(0), re.findall(r"[A-Z][a-z ,']{40,}\.", manual)
    for number in range(_NOTES):
        (folder / f"{number}.md").write_text("\n\n".join(generator.choices(sentences, k=12)))
    (folder / "target.md").write_text("# Lighthouse\n\nA beacon.")
    return folder


def _launch(scratch: str) -> tuple[float, float, float, list[float]]:
    terminal, device = pty.openpty()
    environment = os.environ | {
        "DESKRANK_INDEX": os.path.join(scratch, "index"),
        "DESKRANK_SETTINGS": os.path.join(scratch, "settings.toml"),
        "TERM": "xterm-256color",
        "COLUMNS": "120",
        "LINES": "40",
    }
    command = Path(sys.executable).with_name("deskrank")
    start = time.perf_counter()
    process = subprocess.Popen([command], stdin=device, stdout=device, stderr=device, env=environment)
    try:
        painted = _time_of(b"ask a question", terminal)
        os.write(terminal, b"beacon")
        answered = _time_of(b"Best answer", terminal)
        echoes = list(_echoes(terminal, b"beacon", _QUESTION))
        quitting = time.perf_counter()
        os.write(terminal, _CTRL_Q)
        while process.poll() is None:
            _read(terminal, 0.01)
        return painted - start, answered - start, time.perf_counter() - quitting, echoes
    finally:
        process.kill()
        process.wait()
        os.close(terminal)
        os.close(device)


def _echoes(terminal: int, typed: bytes, more: bytes) -> Iterator[float]:
    for letter in more:
        typed += bytes([letter])
        pressed = time.perf_counter()
        os.write(terminal, typed[-1:])
        yield _time_of(typed, terminal) - pressed
        pause = random.uniform(*_SECONDS_PER_SPACE) if typed.endswith(b" ") else _SECONDS_PER_KEY
        while (left := pressed + pause - time.perf_counter()) > 0:
            _read(terminal, left)


def _time_of(text: bytes, terminal: int) -> float:
    seen = b""
    while text not in seen:
        if not (more := _read(terminal, _TIMEOUT_SECONDS)):
            raise TimeoutError(f"{text!r} never appeared. The last output was {seen[-500:]!r}")
        seen += more
    return time.perf_counter()


def _read(terminal: int, seconds: float) -> bytes:
    return os.read(terminal, 65536) if select.select([terminal], [], [], seconds)[0] else b""


if __name__ == "__main__":
    report(measure())
