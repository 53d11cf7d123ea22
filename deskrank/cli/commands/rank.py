"""`rank`: authority with no query."""

from typing import Any

import click

from deskrank import BadRequest
from deskrank.cli import options
from deskrank.cli.printing import print_results
from deskrank.cli.subcommand import open_library, subcommand


@subcommand("rank --type author", "rank --ranker relwalk --database music.sqlite")
@options.one_of("--ranker", ["default", "objectrank", "relwalk"])
@click.option("--type", metavar="TYPE", help="Only objects of this type.")
@click.option("--database", type=options.PATH, help="For relwalk: a SQLite file, indexed or not.")
@click.option("--queries", type=options.PATH, help="For relwalk: a file of read-only SQL queries.")
@options.profile
@options.k
@options.output
def rank(format: str, as_json: bool, **keywords: Any) -> int:
    """List the most authoritative objects."""
    if keywords["ranker"] != "relwalk" and (keywords["database"] or keywords["queries"]):
        raise BadRequest("--database and --queries belong to relwalk. Add: --ranker relwalk")
    with open_library() as library:
        results = library.rank(**options.given(**keywords))
    return print_results(results, format, as_json=as_json)
