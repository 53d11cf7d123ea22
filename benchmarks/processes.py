"""Runs the command, and measures it from outside."""

import os
import signal
import statistics
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterable
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import psutil


class Run(NamedTuple):
    seconds: float
    megabytes: float  # the peak over all its processes; 0 without Linux's /proc
    processor_seconds: float  # of all its processes


def command(index: Path, *arguments: object) -> list[str]:
    return [sys.executable, "-m", "deskrank", "--index", str(index), *map(str, arguments)]


def run(arguments: list[str]) -> Run:
    start, used, peak = time.perf_counter(), _used_by_children(), 0.0
    process = subprocess.Popen(arguments, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    while True:
        peak = max(peak, _megabytes(process.pid))
        with suppress(subprocess.TimeoutExpired):
            if process.wait(0.25):
                raise subprocess.CalledProcessError(process.returncode, arguments)
            return Run(time.perf_counter() - start, peak, _used_by_children() - used)


def _used_by_children() -> float:
    times = os.times()
    return times.children_user + times.children_system


def cap_memory(megabytes: float) -> None:
    """Ends this process and its children once they use more between them. It needs Linux's /proc."""

    def watch() -> None:
        while _megabytes(os.getpid()) <= megabytes:
            time.sleep(1)
        for child in psutil.Process().children(recursive=True):
            with suppress(psutil.NoSuchProcess):
                child.kill()
        os.kill(os.getpid(), signal.SIGTERM)

    cause = f"stopped: terminated, or over {megabytes:.0f} MB of memory"
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(cause))  # so that temporary folders are removed
    threading.Thread(target=watch, daemon=True).start()


def _megabytes(pid: int) -> float:
    """Proportional set size, with its children's."""
    total = 0.0
    with suppress(OSError, IndexError):
        total += int(Path(f"/proc/{pid}/smaps_rollup").read_text().split("Pss:")[1].split()[0]) / 1024
        for children in Path(f"/proc/{pid}/task").glob("*/children"):
            total += sum(_megabytes(int(child)) for child in children.read_text().split())
    return total


def megabytes_in(folder: Path) -> float:
    return sum(path.stat().st_size for path in folder.rglob("*") if path.is_file()) / 2**20


def milliseconds(work: Callable[[str], object], queries: Iterable[str]) -> list[float]:
    times = []
    for query in queries:
        start = time.perf_counter()
        work(query)
        times.append(1000 * (time.perf_counter() - start))
    return times


def percentile(values: list[float], rank: int) -> float:
    return statistics.quantiles(values, n=100, method="inclusive")[rank - 1]
