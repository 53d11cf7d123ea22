"""The commands that open the terminal UI: `demo`, and `deskrank` alone."""

from pathlib import Path
from tempfile import TemporaryDirectory

import click

from deskrank import BadRequest, Library
from deskrank.cli.meaning import turn_on_meaning
from deskrank.cli.printing import print_results
from deskrank.cli.progress import progress_bar
from deskrank.cli.subcommand import index_option, subcommand
from deskrank.cli.terminal import has_terminal, warn
from deskrank.paths import MANUAL

_SAMPLE = "composed pages"
_SAMPLE_QUESTION = "how can an AI assistant use this"


def open_ui() -> None:
    if not has_terminal():
        raise BadRequest("the UI needs a terminal. In a script, use: deskrank search QUERY")
    from deskrank.tui.app import DeskrankApp, UpgradeProgress

    upgrades = UpgradeProgress()
    with Library(index_option(), progress=upgrades) as library:
        DeskrankApp(library, upgrades=upgrades).run_in_terminal()


@subcommand()
@click.option("--meaning", is_flag=True, help="Download a small model, and search by meaning too.")
def demo(meaning: bool) -> int:
    """Search deskrank's own manual, in a scratch index."""
    with (
        TemporaryDirectory(prefix="deskrank-demo-", ignore_cleanup_errors=True) as scratch,
        Library(Path(scratch, "index")) as library,
    ):
        with progress_bar() as progress:
            library.index(MANUAL, exclude=["*.svg"], progress=progress)
        if meaning:
            warn(f"search by meaning needs a model, which is downloaded once: {library.model}")
        sample = _SAMPLE_QUESTION if meaning and turn_on_meaning(library) else _SAMPLE
        if not has_terminal():
            print(f"$ deskrank search {sample} -k 3\n")
            return print_results(library.search(sample, k=3), "text")
        from deskrank.tui.app import DeskrankApp

        DeskrankApp(library, sample, is_demo=True).run_in_terminal()
        return 0
