"""The command line, which calls only `Library`. It exits 0 on success, 1 for no hits, 2 for an error."""

import atexit
import gc
import os
import sys
from collections.abc import Sequence
from contextlib import suppress

_INTERRUPTED = 130  # 128 + SIGINT, as shells report it


def main(argv: Sequence[str] | None = None) -> int:
    # Starting OpenBLAS's threads takes longer than the small products of a query do.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # The UI draws only what has changed, but at the next frame. At 60 a second, a key's echo waits for that.
    os.environ.setdefault("TEXTUAL_FPS", "240")
    if argv is None:
        _tune_gc()
    try:
        # Only now, so that the collector leaves these imports alone, and ctrl+c during them is quiet.
        from deskrank.cli.app import run
        from deskrank.cli.terminal import prepare_streams

        if argv is None:
            gc.freeze()  # With these out of the count, a single search ends before the first collection.
        prepare_streams()
        status = run(sys.argv[1:] if argv is None else argv)
        sys.stdout.flush()
    except KeyboardInterrupt:
        return _INTERRUPTED
    except BrokenPipeError:
        _drop_output()
        return 0
    except Exception as error:
        if os.environ.get("DESKRANK_DEBUG") == "1":
            raise
        _report(error)
        return 2
    return status


def _tune_gc() -> None:
    """Collects garbage seldom, and not at exit, since imports make many objects and little garbage."""
    gc.set_threshold(50_000)
    atexit.register(gc.freeze)


def _report(error: Exception) -> None:
    from deskrank.cli.terminal import describe, warn

    try:
        sys.stdout.flush()
    except OSError:
        _drop_output()
    with suppress(OSError):
        warn(describe(error))


def _drop_output() -> None:
    """Drops unwritten output, which Python would try to write again as it exits, and print the failure."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
