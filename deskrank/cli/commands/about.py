"""`about`: one page on a person, paper or tag."""

from typing import Any

import click

from deskrank.cli import options
from deskrank.cli.printing import print_results
from deskrank.cli.subcommand import open_library, subcommand


@subcommand("about Ida Voss", "about ida@north.example", "about '#garden'")
@click.argument("name", nargs=-1, required=True)
@click.option("-k", type=int, metavar="N", help="The most documents (20).")
@options.output
def about(name: tuple[str, ...], format: str, as_json: bool, **keywords: Any) -> int:
    """Show what concerns a person, paper or tag, newest first.

    NAME is a name, a title, a mail address or an id.
    """
    with open_library() as library:
        results = library.about(" ".join(name), **options.given(**keywords))
    return print_results(results, format, as_json=as_json)
