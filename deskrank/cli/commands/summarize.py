"""`summarize`: the summary of one file, or a digest of several."""

from typing import Any

import click

from deskrank import BadRequest, Results
from deskrank.cli import options
from deskrank.cli.printing import AnswerFormatter, print_results
from deskrank.cli.subcommand import open_library, subcommand
from deskrank.export import replies


@subcommand("summarize report.pdf budget risks", "summarize --digest sourdough starter")
@click.argument("file", type=options.PATH, required=False)
@click.argument("query", nargs=-1)
@options.digest
@click.option("-k", default=10, metavar="N", help="How many documents in a digest (10).")
@options.profile
@options.summary_chars
@options.output
def summarize(
    file: str | None, query: tuple[str, ...], digest: bool, format: str, as_json: bool, **keywords: Any
) -> int:
    """Summarise one file for a query, indexed or not.

    FILE may be any indexed object's id. With --digest there is no FILE.
    """
    if file is None or not (digest or query):
        raise BadRequest("summarize takes FILE QUERY, or --digest QUERY. See: deskrank summarize --help")
    if digest:
        with open_library() as library:
            results = library.digest(" ".join([file, *query]), **options.given(**keywords))
        return print_results(results, format, as_json=as_json)
    with open_library() as library:
        hit = library.summarize(
            file, " ".join(query), **options.given(summary_chars=keywords["summary_chars"])
        )
    if as_json or format == "json":
        print(replies.encode(replies.summary(hit)))
    elif format == "lines":
        print_results(Results(query="", mode="pages", hits=(hit,)), format)
    else:
        print(*AnswerFormatter().hit(hit), sep="\n")
    return 0
