"""`compare`: two rankings side by side."""

import sys
from collections.abc import Iterator
from itertools import zip_longest
from typing import Any

import click

from deskrank import Comparison, Composition, Hit, Results
from deskrank.cli import options
from deskrank.cli.printing import print_notes
from deskrank.cli.subcommand import open_library, subcommand
from deskrank.cli.terminal import BOLD, DIM, Terminal, padded
from deskrank.export import display, replies
from deskrank.export.branches import tree_rows
from deskrank.export.plain_text import clipped, safe


@subcommand("compare olap --ranker default --ranker text", "compare olap --profile classics")
@options.query
@click.option(
    "--ranker",
    "rankers",
    multiple=True,
    metavar="RANKER",
    shell_complete=options.offer(options.ALL_RANKERS),
    help="Give two, or one to set against the default.",
)
@click.option("--profile", "profiles", multiple=True, metavar="NAME", help="Likewise.")
@options.mode
@options.k
@options.as_json
def compare(query: str, as_json: bool, **keywords: Any) -> int:
    """Set two rankers or two profiles side by side, with their distance."""
    with open_library() as library:
        comparison = library.compare(query, **keywords)
    has_hits = any(results.hits for results in comparison.results)
    if as_json:
        print(replies.encode(replies.comparison(comparison)))
    elif has_hits:
        print(*_side_by_side(comparison), sep="\n")
    else:
        print_notes(comparison.results[0])
    return 0 if has_hits else 1


def _side_by_side(comparison: Comparison) -> Iterator[str]:
    terminal = Terminal(sys.stdout)
    width = max((terminal.width - 14) // 2, 10)
    one, other = comparison.results
    left, right = map(safe, comparison.labels)
    yield terminal.paint(f"{'':5}{padded(left, width)}{'':8}{right}", BOLD)
    places = {_identity(answer): number for number, answer in enumerate(one.hits, 1)}
    for number, (ours, theirs) in enumerate(
        zip_longest(_title_rows(one), _title_rows(other), fillvalue=()), 1
    ):
        move = _move(places.get(_identity(other.hits[number - 1])), number) if theirs else ""
        lead = f"{number:>3}."
        for left, right in zip_longest(ours, theirs, fillvalue=""):
            middle = terminal.paint(f"│ {move:<4}", DIM)
            yield f"{lead} {padded(left, width)} {middle} {clipped(right, width)}".rstrip()
            lead, move = " " * len(lead), ""
    yield ""
    yield f"Distance, from 0 to 2: {comparison.footrule:.2f} by footrule, {comparison.kendall:.2f} by Kendall"
    yield f"Of that, {comparison.content:.2f} is how unlike the answers are, and the rest is their order"


def _title_rows(results: Results) -> Iterator[list[str]]:
    for answer in results.hits:
        if isinstance(answer, Hit):
            yield [display.title(answer)]
        else:
            yield [row.prefix + display.title(row.hit) for row in tree_rows(answer)]


def _identity(answer: Hit | Composition) -> frozenset[str]:
    return frozenset(hit.id for hit in display.members(answer))


def _move(before: int | None, after: int) -> str:
    if before is None:
        return "new"
    return "=" if before == after else f"{'↑' if after < before else '↓'}{abs(after - before)}"
