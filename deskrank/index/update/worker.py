"""The child's side of `pool`. It imports little, since indexing waits for it."""

import faulthandler
import gc
import os
import pickle
import sys
from typing import IO


def send(message: object, pipe: IO[bytes]) -> None:
    pipe.write(pickle.dumps(message, pickle.HIGHEST_PROTOCOL))
    pipe.flush()


def serve() -> None:
    """A worker's life. It ends with its parent's, at the next read or write."""
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # so that a library that prints cannot garble the replies
    gc.set_threshold(200_000)  # parsing makes many objects and few cycles
    while True:
        work, job, seconds = pickle.load(sys.stdin.buffer)
        pending = iter(work(job))
        while True:
            # This watchdog is a thread outside Python, so it ends a hang in compiled code too.
            faulthandler.dump_traceback_later(seconds, exit=True)
            reply = next(pending, None)
            faulthandler.cancel_dump_traceback_later()
            send(reply, replies)
            if reply is None:
                break
