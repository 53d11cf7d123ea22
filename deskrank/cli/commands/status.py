"""`status` and `why`: the commands that report on the index."""

import sys
from collections.abc import Mapping

import click

from deskrank.cli import options
from deskrank.cli.subcommand import open_library, subcommand
from deskrank.cli.terminal import BOLD, Terminal
from deskrank.export import replies
from deskrank.export.display import safe, short_path


@subcommand()
@options.as_json
def status(as_json: bool) -> None:
    """Show what is indexed."""
    with open_library() as library:
        found = library.status()
    if as_json:
        print(replies.encode(replies.record(found)))
        return
    offline = f", {found.offline:,} of them offline" if found.offline else ""
    rows = {
        "Folders": "\n".join(map(short_path, found.folders)) or "none",
        "Files": f"{found.files:,}{offline}",
        "Objects": _tally(found.objects),
        "Links": _tally(found.links),
        "Skipped": _tally(found.skipped),
        "Index": f"{short_path(found.index)} ({found.size / 1e6:,.1f} MB, {found.engine})",
        "Settings": short_path(found.settings),
    }
    terminal = Terminal(sys.stdout)
    for label, text in rows.items():
        print(terminal.paint(f"{label:<10}", BOLD) + f"\n{'':<10}".join(terminal.wrap([(text, "")], 10)))


def _tally(counts: Mapping[str, int]) -> str:
    return ", ".join(f"{safe(name)} {count:,}" for name, count in counts.items() if count) or "none"


@subcommand("why scans/lease.pdf")
@click.argument("path", type=options.PATH)
@options.as_json
def why(path: str, as_json: bool) -> None:
    """Say why a file is or is not searchable."""
    with open_library() as library:
        verdict = library.why(path)
    if as_json:
        print(replies.encode(replies.record(verdict)))
    else:
        print(f"{short_path(verdict.path)}: {safe(verdict.reason)}")
