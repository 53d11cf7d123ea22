"""From the arguments to an exit status: 0 for success, 1 for no hits, 2 for an error."""

import atexit
import gc
import os
import sys
from collections.abc import Sequence
from contextlib import suppress
from importlib import import_module

from deskrank.errors import DeskrankError

_INTERRUPTED = 130  # 128 + SIGINT, as shells report it


def main(argv: Sequence[str] | None = None) -> int:
    # Starting OpenBLAS's threads takes longer than the small products of a query do.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    if argv is None:
        _spare_the_collector()
    try:
        status = _run(sys.argv[1:] if argv is None else argv)
        sys.stdout.flush()
    except KeyboardInterrupt:
        return _INTERRUPTED
    except BrokenPipeError:
        _drop_output()
        return 0
    except Exception as error:
        if os.environ.get("DESKRANK_DEBUG") == "1":
            raise
        _complain(error)
        return 2
    return status


def _spare_the_collector() -> None:
    """Imports make many objects and little garbage, and none is worth collecting as the process ends."""
    gc.set_threshold(50_000)
    atexit.register(gc.freeze)


def _run(argv: Sequence[str]) -> int:
    from deskrank.cli.parsing import parse
    from deskrank.cli.terminal import prepare_streams

    prepare_streams()
    try:
        command, options = parse(argv)
    except SystemExit:  # --help or --version has been printed
        return 0
    module, function = command.handler.split(".")
    status: int | None = getattr(import_module(f"deskrank.cli.{module}"), function)(options)
    return status or 0


def describe(error: Exception) -> str:
    if isinstance(error, DeskrankError):
        return str(error)
    if isinstance(error, OSError) and error.strerror:
        return f"{error.filename or 'cannot read or write'}: {error.strerror}"
    return f"unexpected {type(error).__name__}: {error}. Set DESKRANK_DEBUG=1 to see where, and report it"


def _complain(error: Exception) -> None:
    from deskrank.cli.terminal import warn

    try:
        sys.stdout.flush()
    except OSError:
        _drop_output()
    with suppress(OSError):
        warn(describe(error))


def _drop_output() -> None:
    """Or else Python tries to write it again as it exits, and prints the failure."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
