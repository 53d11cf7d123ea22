"""`check`: finds and repairs damage to the index."""

import click

from deskrank import Library
from deskrank.cli import options
from deskrank.cli.progress import progress_bar
from deskrank.cli.subcommand import index_option, subcommand
from deskrank.cli.terminal import warn
from deskrank.export import replies
from deskrank.export.plain_text import counted, short_path


@subcommand("check", "check --repair")
@click.option("--repair", is_flag=True, help="Make again what is damaged, and keep the rest.")
@options.as_json
def check(repair: bool, as_json: bool) -> int:
    """Verify every byte of the index."""
    with progress_bar() as progress, Library(index_option()) as library:
        report = library.check(repair=repair, progress=progress)
    if as_json:
        print(replies.encode(replies.record(report)))
    elif not report.damaged:
        print("The index is sound.")
    else:
        for path in report.damaged:
            print(f"Damaged: {short_path(path)}")
        if report.repaired:
            print(f"Repaired, by reading {counted(report.reread, 'file')} again.")
        for path in report.lost:
            print(f"Lost, in whole or in part, until it is back in reach: {short_path(path)}")
        if report.kept:
            print(
                f"More may be lost of offline files. The damaged store is kept as {short_path(report.kept)}"
            )
    if report.damaged and not report.repaired:
        warn("the index may give wrong answers. To mend it: deskrank check --repair")
        return 2
    return 0
