"""The child's side of `pool`. It imports little, since indexing waits for it."""

import gc
import os
import pickle
import signal
import sys
from importlib import import_module
from typing import IO

_ORPHAN_MARGIN = 10  # seconds past its timeout, by when a living parent would have ended it


def send(message: object, pipe: IO[bytes]) -> None:
    pipe.write(pickle.dumps(message, pickle.HIGHEST_PROTOCOL))
    pipe.flush()


def serve(modules: list[str]) -> None:
    """Runs jobs until the parent ends, which shows at the next read or write."""
    # A terminal sends Ctrl+C to every process. If it ended this one, the job would look as if it had crashed.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # so that a library that prints cannot garble the replies
    gc.set_threshold(200_000)  # parsing makes many objects and few cycles
    for name in modules:
        import_module(name)
    while True:
        work, job, seconds = pickle.load(sys.stdin.buffer)
        pending = iter(work(job))
        while True:
            if hasattr(signal, "setitimer"):  # so that no reader spins for ever after its parent is killed
                signal.setitimer(signal.ITIMER_PROF, seconds + _ORPHAN_MARGIN)
            reply = next(pending, None)
            send(reply, replies)
            if reply is None:
                break
