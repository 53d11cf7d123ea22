"""`status` and `why`: the commands that report on the index."""

import datetime
import sys
from collections.abc import Mapping

import click

from deskrank import Status
from deskrank.cli import options
from deskrank.cli.progress import duration
from deskrank.cli.subcommand import open_library, subcommand
from deskrank.cli.terminal import BOLD, Terminal
from deskrank.export import replies
from deskrank.export.plain_text import counted, safe, short_path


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
        "Updated": _when(found.updated),
        "Meaning": _waiting(found, "meaning", "document"),
        "OCR": _waiting(found, "ocr", "page"),
        "Objects": _tally(found.objects),
        "Links": _tally(found.links),
        "Skipped": _tally(found.skipped),
        "Index": f"{short_path(found.index)} ({found.size / 1e6:,.1f} MB, {found.engine})",
        "Settings": short_path(found.settings),
    }
    terminal = Terminal(sys.stdout)
    for label, text in rows.items():
        print(terminal.paint(f"{label:<10}", BOLD) + f"\n{'':<10}".join(terminal.wrap([(text, "")], 10)))


def _when(updated: str | None) -> str:
    if not updated:
        return "not by this release. Run: deskrank index"
    moment = datetime.datetime.fromisoformat(updated)
    hours = (datetime.datetime.now(datetime.UTC) - moment) / datetime.timedelta(hours=1)
    age = duration(hours * 3600) if hours < 48 else counted(int(hours / 24), "day")
    return f"{moment:%Y-%m-%d %H:%M}, {age} ago"


def _waiting(found: Status, name: str, unit: str) -> str:
    if name not in found.pending:
        return f"off. To turn it on: deskrank index --{name}"
    if not found.pending[name]:
        return "on"
    left = f", about {duration(found.seconds_left)} in all" if found.seconds_left else ""
    return f"on, with {counted(found.pending[name], unit)} to do{left}"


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
