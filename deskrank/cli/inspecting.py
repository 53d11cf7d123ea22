"""The commands that look into a ranking: explain, links and compare."""

import sys
from argparse import Namespace
from collections.abc import Iterator
from itertools import zip_longest

from deskrank import Comparison, Composition, Hit, Library, Results
from deskrank.cli.listing import print_notes
from deskrank.cli.terminal import BOLD, DIM, Terminal, fitted
from deskrank.export import display, replies
from deskrank.export.branches import flow_diagram, tree_rows
from deskrank.export.display import cells


def explain(options: Namespace) -> None:
    choices = {
        name: getattr(options, name)
        for name in ("mode", "ranker", "profile", "relevant", "irrelevant", "without")
    }
    with Library(options.index) as library:
        explanation = library.explain(" ".join(options.query), options.id, **choices)
    if options.json:
        print(replies.encode(replies.explanation(explanation)))
        return
    terminal = Terminal(sys.stdout)
    root, *branches = flow_diagram(explanation)
    print(terminal.paint(root, BOLD), *branches, "", sep="\n")
    print(*terminal.wrap([(display.safe(explanation.sentence), "")], 0), sep="\n")
    if branches:
        legend = "★ holds the query's words. A share in the tree is of all that links bring to the one above."
        print(*terminal.wrap([(legend, DIM)], 0), sep="\n")


def links(options: Namespace) -> None:
    with Library(options.index) as library:
        found = library.links(options.id)
    if options.json:
        print(replies.encode(replies.links(found)))
        return
    terminal = Terminal(sys.stdout)
    width = max((cells(neighbour.type) for neighbour in found.out + found.in_), default=0)
    for label, arrow, neighbours in ("Out", "→", found.out), ("In", "←", found.in_):
        print(terminal.paint(f"{label}: {display.counted(len(neighbours), 'link')}", BOLD))
        for neighbour in neighbours:
            kind = terminal.paint(f"{arrow} {fitted(display.safe(neighbour.type), width)}", DIM)
            url = display.file_url(neighbour.id) if neighbour.object_type == "document" else None
            print(f"  {kind}  {display.safe(neighbour.title)}  {terminal.source(neighbour.id, url)}")


def compare(options: Namespace) -> int:
    with Library(options.index) as library:
        comparison = library.compare(
            " ".join(options.query),
            rankers=options.ranker,
            profiles=options.profile,
            mode=options.mode,
            k=options.k,
        )
    has_hits = any(results.hits for results in comparison.results)
    if options.json:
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
    left, right = map(display.safe, comparison.labels)
    yield terminal.paint(f"{'':5}{fitted(left, width)}{'':8}{right}", BOLD)
    places = {_identity(answer): number for number, answer in enumerate(one.hits, 1)}
    for number, (ours, theirs) in enumerate(zip_longest(_outlines(one), _outlines(other), fillvalue=()), 1):
        move = _move(places.get(_identity(other.hits[number - 1])), number) if theirs else ""
        lead = f"{number:>3}."
        for left, right in zip_longest(ours, theirs, fillvalue=""):
            middle = terminal.paint(f"│ {move:<4}", DIM)
            yield f"{lead} {fitted(left, width)} {middle} {display.clipped(right, width)}".rstrip()
            lead, move = " " * len(lead), ""
    yield ""
    yield f"Distance, from 0 to 2: {comparison.footrule:.2f} by footrule, {comparison.kendall:.2f} by Kendall"
    yield f"Of that, {comparison.content:.2f} is how unlike the answers are, and the rest is their order"


def _outlines(results: Results) -> Iterator[list[str]]:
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
