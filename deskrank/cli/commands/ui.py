"""The commands that open the terminal UI: `demo`, and `deskrank` alone."""

import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from deskrank import BadRequest, Library
from deskrank.cli.printing import print_results
from deskrank.cli.progress import progress_bar
from deskrank.cli.subcommand import index_option, subcommand
from deskrank.paths import MANUAL

_SAMPLE = "composed pages"


def open_ui() -> None:
    if not _has_terminal():
        raise BadRequest("the UI needs a terminal. In a script, use: deskrank search QUERY")
    with Library(index_option()) as library:
        _run_ui(library, "")


@subcommand()
def demo() -> int:
    """Search deskrank's own manual, in a scratch index."""
    with (
        TemporaryDirectory(prefix="deskrank-demo-", ignore_cleanup_errors=True) as scratch,
        Library(Path(scratch, "index")) as library,
    ):
        with progress_bar() as progress:
            library.index(MANUAL, exclude=["*.svg"], progress=progress)
        if _has_terminal():
            _run_ui(library, _SAMPLE)
            return 0
        print(f"$ deskrank search {_SAMPLE} -k 3\n")
        return print_results(library.search(_SAMPLE, k=3), "text")


def _has_terminal() -> bool:
    return sys.stdin.isatty() and sys.stdout.isatty()


def _run_ui(library: Library, query: str) -> None:
    from deskrank.tui.app import run

    run(library, query)
