"""Judges a worker by what it does and not by the clock, which runs on in a paused or busy machine."""

import psutil

from deskrank.platform import IS_WINDOWS

TICK_SECONDS = 0.25


class Allowance:
    """The seconds that a process has for one reply: of processor time, or of being blocked at a stretch.

    Blocked time is counted in ticks, so a machine that sleeps for an hour adds only one.
    """

    def __init__(self, pid: int, seconds: float) -> None:
        self._pid, self._seconds = pid, seconds
        self._used_at_start: float | None = None
        self._used = self._blocked = 0.0
        self.is_spent = False

    def tick(self) -> None:
        try:
            process = psutil.Process(self._pid)
            used, is_paused = _processor_seconds(process), process.status() == psutil.STATUS_STOPPED
        except psutil.Error:  # it has just ended
            return
        if self._used_at_start is None:
            self._used_at_start = used
        self._blocked = self._blocked + TICK_SECONDS if used == self._used and not is_paused else 0
        self._used = used
        self.is_spent = max(used - self._used_at_start, self._blocked) > self._seconds


def _processor_seconds(process: psutil.Process) -> float:
    # On Windows, a virtual environment's python.exe only starts the real one.
    family = [process, *process.children()] if IS_WINDOWS else [process]
    return float(sum(times.user + times.system for times in map(psutil.Process.cpu_times, family)))
