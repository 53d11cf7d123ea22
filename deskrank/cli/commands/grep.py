"""`grep`: matches of a pattern, printed as they are found."""

from typing import Any

import click

from deskrank import Library
from deskrank.cli import options
from deskrank.cli.printing import HitPrinter, exit_status, print_results
from deskrank.cli.subcommand import index_option, subcommand
from deskrank.cli.terminal import warn
from deskrank.export import display


@subcommand(
    "grep -F -- '->>'", r"grep 'INV-\d{5}' type:pdf after:2024", "grep -i 'colou?r' in:. --format lines"
)
@click.argument("pattern")
@click.argument("query", nargs=-1, metavar="[FILTER]...")
@click.option("-F", "--fixed", is_flag=True, help="The pattern is literal text.")
@click.option("-i", "--ignore-case", is_flag=True, help="Capitals and small letters match each other.")
@click.option("-k", type=int, metavar="N", help="The most documents (1,000).")
@click.option("-m", "--max-count", type=int, metavar="N", help="The most lines of each document (100).")
@options.output
def grep(pattern: str, query: tuple[str, ...], format: str, as_json: bool, **keywords: Any) -> int:
    """Find a regular expression or a literal in the text of every format.

    Each FILTER is an operator of a search, such as ext:pdf, in:PATH or -draft.
    """
    printer = None if as_json or format == "json" else HitPrinter(format)
    with Library(index_option()) as library:
        results = library.grep(pattern, " ".join(query), on_hit=printer, **options.given(**keywords))
    if not printer:
        return print_results(results, "json")
    for note in display.notes(results):
        warn(note)
    return exit_status(results)
