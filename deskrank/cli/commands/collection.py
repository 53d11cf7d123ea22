"""`collection`: the commands that keep answers under a name."""

import click

from deskrank import Library
from deskrank.cli import options
from deskrank.cli.commands.export import write_report
from deskrank.cli.printing import print_results
from deskrank.cli.subcommand import SubcommandGroup, index_option, open_library, subcommand
from deskrank.export import replies
from deskrank.export.plain_text import counted, safe


@subcommand("collection add thesis notes/wal.md checkpoint")
@click.argument("name")
@options.object_id
@click.argument("query", nargs=-1)
def add(name: str, id: str, query: tuple[str, ...]) -> None:
    """Collect a file or an object, with its passages for a query."""
    with open_library() as library:
        hit = library.summarize(id, " ".join(query))
        library.collect(name, hit, " ".join(query))
    print(safe(f"Collected {hit.title} in {name}."))


@subcommand(name="list")
@options.as_json
def list_collections(as_json: bool) -> None:
    """List the collections."""
    sizes = Library(index_option()).collections()
    if as_json:
        print(replies.encode(replies.collections(sizes)))
        return
    for name, size in sizes.items():
        print(safe(f"{name}: {counted(size, 'answer')}"))


@subcommand()
@click.argument("name")
@options.output
def show(name: str, format: str, as_json: bool) -> int:
    """Print a collection's answers."""
    return print_results(Library(index_option()).collection(name), format, as_json=as_json)


@subcommand("collection export thesis -o thesis.html")
@click.argument("name")
@options.report
def export(name: str, file: str, force: bool) -> int:
    """Write a collection to a file."""
    with open_library() as library:
        return write_report(library, library.collection(name), file, force=force)


@subcommand()
@click.argument("name")
@click.argument("new_name")
def rename(name: str, new_name: str) -> None:
    """Give a collection another name."""
    Library(index_option()).rename_collection(name, new_name)
    print(safe(f"{name} is now {new_name}."))


@subcommand()
@click.argument("name")
def delete(name: str) -> None:
    """Delete a collection. Its files are untouched."""
    Library(index_option()).uncollect(name)
    print(f"Deleted the collection {safe(name)}.")


@click.group(cls=SubcommandGroup, commands=[add, list_collections, show, export, rename, delete])
@options.as_json
def collection(as_json: bool) -> None:
    """Add to, list, show, export, rename or delete collections of answers."""
    context = click.get_current_context()
    if context.invoked_subcommand is None:
        context.invoke(list_collections, as_json=as_json)
