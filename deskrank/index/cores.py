"""How much of the machine indexing may use."""

import os

_MOST_WORKERS = 8


def core_count() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def worker_count(setting: int) -> int:
    """Returns how many workers to start. A setting of 0 leaves it to the machine."""
    return setting or min(core_count(), _MOST_WORKERS)
