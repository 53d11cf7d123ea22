"""`saved`: the commands that keep searches, and run them again."""

import shlex
from typing import Any

import click

from deskrank import Library, Results, SavedSearch
from deskrank.cli import options
from deskrank.cli.commands.export import write_report
from deskrank.cli.printing import is_for_people, print_results
from deskrank.cli.subcommand import SubcommandGroup, index_option, open_library, subcommand
from deskrank.cli.terminal import padded
from deskrank.export import replies
from deskrank.export.files import is_report
from deskrank.export.plain_text import cells, safe

_new = click.option("--new", is_flag=True, help="Only what is new or changed since it was last run or saved.")


@subcommand("saved add bills invoice ext:pdf --sort date")
@click.argument("name")
@options.query
@options.search
def add(name: str, query: str, **keywords: Any) -> None:
    """Save a search, in place of any of that name."""
    chosen = {option: value for option, value in keywords.items() if options.is_chosen(option)}
    with open_library() as library:
        library.save_search(name, query, **chosen)
    print(safe(f"Saved. To see what is new later: deskrank saved run {shlex.quote(name)} --new"))


@subcommand(name="list")
@options.as_json
def list_saved(as_json: bool) -> None:
    """List the saved searches."""
    searches = Library(index_option()).saved_searches()
    if as_json:
        print(replies.encode(replies.saved_searches(searches)))
        return
    width = max((cells(search.name) for search in searches), default=0)
    for search in searches:
        print(safe(f"{padded(search.name, width)}  {search.last_run[:10]}  {_as_typed(search)}"))


@subcommand("saved run bills --new")
@click.argument("name")
@_new
@options.fold
@options.fresh
@options.output
def run(name: str, new: bool, fold: bool | None, fresh: bool, format: str, as_json: bool) -> int:
    """Print a saved search's answers."""
    with open_library() as library:
        if fresh:
            library.index(backlog=False)
        results = _run(library, name, fold, is_for_people(format, as_json), new=new)
    return print_results(results, format, as_json=as_json)


@subcommand("saved export bills -o bills.html")
@click.argument("name")
@_new
@options.fold
@options.report
def export(name: str, new: bool, fold: bool | None, file: str, force: bool) -> int:
    """Write a saved search's answers to a file. That does not count as a run."""
    with open_library() as library:
        results = _run(library, name, fold, is_report(file), new=new, remember=False)
        return write_report(library, results, file, force=force)


@subcommand()
@click.argument("name")
def delete(name: str) -> None:
    """Delete a saved search."""
    Library(index_option()).delete_saved(name)
    print(f"Deleted the saved search {safe(name)}.")


@click.group(cls=SubcommandGroup, commands=[add, list_saved, run, export, delete])
@options.as_json
def saved(as_json: bool) -> None:
    """Add, list, run, export or delete saved searches."""
    context = click.get_current_context()
    if context.invoked_subcommand is None:
        context.invoke(list_saved, as_json=as_json)


def _run(library: Library, name: str, fold: bool | None, for_people: bool, **keywords: Any) -> Results:
    """Runs a saved search. It folds as the command line says, or the saved search, or else the reader."""
    if fold is None:
        fold = next((s.options.get("fold") for s in library.saved_searches() if s.name == name), None)
    return library.run_saved(name, **keywords, **options.presentation(fold, for_people))


def _as_typed(search: SavedSearch) -> str:
    words = [search.query]
    for option, value in search.options.items():
        flag = "-k" if option == "k" else f"--{option.replace('_', '-')}"
        if isinstance(value, bool):
            words.append(flag if value else f"--no-{option}")
        else:
            words += [
                f"{flag} {shlex.quote(str(v))}" for v in (value if isinstance(value, list) else [value])
            ]
    return " ".join(words)
