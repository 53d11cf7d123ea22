"""`explain` and `links`: the commands that show the graph around one object."""

import sys
from typing import Any

from deskrank.cli import options
from deskrank.cli.subcommand import open_library, subcommand
from deskrank.cli.terminal import ACCENT, BOLD, DIM, Terminal, padded
from deskrank.export import display, replies
from deskrank.export.branches import flow_diagram, share_bars
from deskrank.export.plain_text import cells, counted, safe
from deskrank.modes import RANKERS


@subcommand("explain olap notes/cube.md")
@options.query
@options.object_id
@options.list_mode
@options.one_of("--ranker", RANKERS["pages"])
@options.profile
@options.feedback
@options.as_json
def explain(query: str, id: str, as_json: bool, **keywords: Any) -> None:
    """Show why one result ranks: its words, its meaning and its links.

    ID is a file's path, or the id of any other object.
    """
    with open_library() as library:
        explanation = library.explain(query, id, **keywords)
    if as_json:
        print(replies.encode(replies.explanation(explanation)))
        return
    terminal = Terminal(sys.stdout)
    root, *branches = flow_diagram(explanation)
    print(terminal.paint(root, BOLD))
    print(*terminal.wrap([(safe(explanation.sentence), "")], 0), sep="\n")
    for bar, cause in share_bars(explanation):
        print(terminal.paint(bar, ACCENT), cause)
    if branches:
        print("", "The authority that flows into it:", *branches, "", sep="\n")
        legend = "★ holds the query's words. A share in the tree is of all that links bring to the one above."
        print(*terminal.wrap([(legend, DIM)], 0), sep="\n")


@subcommand("links tag:garden")
@options.object_id
@options.as_json
def links(id: str, as_json: bool) -> None:
    """List an object's links, out and in.

    ID is a file's path, or the id of any other object.
    """
    with open_library() as library:
        found = library.links(id)
    if as_json:
        print(replies.encode(replies.links(found)))
        return
    terminal = Terminal(sys.stdout)
    width = max((cells(neighbour.type) for neighbour in found.out + found.in_), default=0)
    for label, arrow, neighbours in ("Out", "→", found.out), ("In", "←", found.in_):
        print(terminal.paint(f"{label}: {counted(len(neighbours), 'link')}", BOLD))
        for neighbour in neighbours:
            kind = terminal.paint(f"{arrow} {padded(safe(neighbour.type), width)}", DIM)
            url = display.file_url(neighbour.id) if neighbour.object_type == "document" else None
            print(f"  {kind}  {safe(neighbour.title)}  {terminal.source(neighbour.id, url)}")
            if neighbour.context:
                margin = width + 6
                for line in terminal.wrap([(safe(neighbour.context), DIM)], margin):
                    print(" " * margin + line)
