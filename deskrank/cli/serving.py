"""The commands that hand over to the terminal UI or to the MCP server."""

import signal
import sys
from argparse import Namespace
from importlib.util import find_spec
from pathlib import Path
from tempfile import TemporaryDirectory

from deskrank import BadRequest, Library
from deskrank.cli.listing import print_results
from deskrank.cli.progress import progress_bar
from deskrank.paths import MANUAL

_SAMPLE = "composed pages"


def interface(options: Namespace) -> None:
    if not _has_terminal():
        raise BadRequest("the UI needs a terminal. In a script, use: deskrank search QUERY")
    with Library(options.index) as library:
        _open(library, "")


def demo(_: Namespace) -> int:
    with (
        TemporaryDirectory(prefix="deskrank-demo-", ignore_cleanup_errors=True) as scratch,
        Library(Path(scratch, "index")) as library,
    ):
        with progress_bar() as progress:
            library.index(MANUAL, exclude=["*.svg"], progress=progress)
        if _has_terminal():
            _open(library, _SAMPLE)
            return 0
        print(f"$ deskrank search {_SAMPLE} -k 3\n")
        return print_results(library.search(_SAMPLE, k=3), "text")


def mcp(options: Namespace) -> None:
    if find_spec("mcp") is None:
        raise BadRequest("the MCP server needs an optional extra. Install it: pip install 'deskrank[mcp]'")
    from deskrank.mcp_server import server

    # The SDK would wait for a line of input before it stopped, and there is nothing to save.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    with Library(options.index) as library:
        server(library).run()


def _has_terminal() -> bool:
    return sys.stdin.isatty() and sys.stdout.isatty()


def _open(library: Library, query: str) -> None:
    from deskrank.tui.app import run

    run(library, query)
