"""`cited-by` and `missing`: what the citations among papers tell."""

from typing import Any

import click

from deskrank.cli import options
from deskrank.cli.printing import print_results
from deskrank.cli.subcommand import open_library, subcommand


@subcommand("cited-by papers/gfs.pdf")
@options.object_id
@options.k
@options.output
def cited_by(id: str, format: str, as_json: bool, **keywords: Any) -> int:
    """List what cites a paper, with the sentences that do.

    ID is the path of the paper's file, or the id of its entry in a bibliography.
    """
    with open_library() as library:
        results = library.cited_by(id, **options.given(**keywords))
    return print_results(results, format, as_json=as_json)


@subcommand("missing", "missing consensus in:~/papers")
@click.argument("query", nargs=-1)
@options.k
@options.output
def missing(query: tuple[str, ...], format: str, as_json: bool, **keywords: Any) -> int:
    """List the works that your papers cite most, and that you lack.

    With a QUERY, only the papers that match it count.
    """
    with open_library() as library:
        results = library.missing(" ".join(query), **options.given(**keywords))
    return print_results(results, format, as_json=as_json)
