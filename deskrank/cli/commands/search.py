"""`search`, `query` and `similar`: the commands that print a list of answers."""

from typing import Any

import click

from deskrank.cli import options
from deskrank.cli.printing import exit_status, is_for_people, print_results
from deskrank.cli.subcommand import open_library, subcommand
from deskrank.export import replies
from deskrank.export.plain_text import safe


@subcommand(
    "search apple -wine",
    "search '\"write ahead\" ext:md after:2024-05'",
    "search bergen sextant --mode composed",
    "search jaguar --relevant cats.md --irrelevant cars.md",
)
@options.query
@options.search
@options.fresh
@options.output
def search(query: str, fold: bool | None, fresh: bool, format: str, as_json: bool, **keywords: Any) -> int:
    """Print ranked answers with summaries.

    QUERY is words and operators, as one argument or several.
    """
    keywords |= options.presentation(fold, is_for_people(format, as_json))
    with open_library() as library:
        if fresh:
            library.index(backlog=False)
        results = library.search(query, **options.given(**keywords))
    return print_results(results, format, as_json=as_json)


@subcommand(
    "query 'type paper > has xml > rank indexing'", "query 'path Artist[Name=\"AC/DC\"]/Album/$Track$'"
)
@options.words("pipeline")
@click.option("--plan", is_flag=True, help="Show the optimizer's plan too.")
@options.one_of(
    "--method",
    ["exact", "bounded", "layered", "sampled"],
    "How `rank` is computed: exact, bounded, layered or sampled.",
)
@options.profile
@options.k
@options.summary_chars
@options.output
def query(pipeline: str, plan: bool, format: str, as_json: bool, **keywords: Any) -> int:
    """Run a filter pipeline.

    PIPELINE is filters joined by >, in quotes.
    """
    with open_library() as library:
        results = library.query(pipeline, **options.given(**keywords))
    if plan and (as_json or format == "json"):
        print(replies.encode(replies.results(results) | {"plan": results.plan}))
        return exit_status(results)
    if plan:
        print(safe(results.plan or "", multiline=True), end="\n\n")
    return print_results(results, format, as_json=as_json)


@subcommand("similar notes/wal.md")
@options.object_id
@options.k
@options.summary_chars
@options.output
def similar(id: str, format: str, as_json: bool, **keywords: Any) -> int:
    """List the pages most like one object.

    ID is a file's path, or the id of any other object.
    """
    with open_library() as library:
        results = library.similar(id, **options.given(**keywords))
    return print_results(results, format, as_json=as_json)
