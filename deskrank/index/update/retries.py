"""Gives another try to files that failed for a cause that may pass."""

import os

from deskrank.index.storage.rows import OUT_OF_MEMORY, UNOPENED, FileError

CRASHED, TIMED_OUT = "its reader crashed", "timed out"
PASSING_CAUSES = (UNOPENED, OUT_OF_MEMORY, CRASHED, TIMED_OUT)
_PAUSES = (0, 60, 600, 3600, 6 * 3600, 24 * 3600)  # seconds before each further try. Then it is given up.

Tries = dict[str, tuple[int, float]]  # by path, how many further tries it has had, and the time of the last


def is_passing(file_error: FileError) -> bool:
    """Tells whether a file failed for such a cause, at its start or part of the way through."""
    causes = [file_error.reason, *(problem.partition(": ")[2] for problem in file_error.problems)]
    return any(cause.startswith(PASSING_CAUSES) for cause in causes)


def is_due(count: int, last: float, now: float) -> bool:
    """Tells whether to try again after `count` further tries, the latest of them at the time `last`."""
    # A clock that was set back must not put the try off.
    return count < len(_PAUSES) and abs(now - last) >= _PAUSES[count]


def schedule(file_errors: list[FileError], before: Tries, now: float) -> tuple[list[str], Tries]:
    """Returns the paths whose turn has come, and the tries to remember."""
    due: list[str] = []
    tries: Tries = {}
    for path in (file_error.path for file_error in file_errors if is_passing(file_error)):
        count, last = before.get(path, (0, now))
        if is_due(count, last, now) and os.access(path, os.R_OK):
            due.append(path)
            count, last = count + 1, now
        if count:
            tries[path] = count, last
    return due, tries
