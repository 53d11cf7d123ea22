"""The arguments and options that several commands share. Most are named as `Library`'s keywords are."""

from collections.abc import Callable, Iterable
from typing import Any

import click
from click.core import ParameterSource

from deskrank.modes import FEEDBACK, RANKERS

Decorator = Callable[[Callable[..., Any]], Callable[..., Any]]

PATH = click.Path(readable=False)  # completed as a file's name; `Library` is what checks it


def offer(values: Iterable[str]) -> Callable[[click.Context, click.Parameter, str], list[str]]:
    """Completes a value from these. Unlike `click.Choice`, it leaves the check to `Library`."""
    offered = list(dict.fromkeys(values))
    return lambda _context, _parameter, start: [value for value in offered if value.startswith(start)]


def given(**options: Any) -> dict[str, Any]:
    """Returns the options that have a value. `Library` has the defaults of the others."""
    return {name: value for name, value in options.items() if value is not None}


def is_chosen(name: str) -> bool:
    """Returns whether the command line has this option, be it with its default value."""
    return click.get_current_context().get_parameter_source(name) is not ParameterSource.DEFAULT


def presentation(fold: bool | None, for_people: bool) -> dict[str, bool]:
    """People get folded hits and related answers. A program gets folded hits only if it asks."""
    return {"fold": for_people if fold is None else fold, "related": for_people}


def words(name: str) -> Decorator:
    """Returns an argument of one word or several, which arrives as one text."""
    return click.argument(name, nargs=-1, required=True, callback=lambda _context, _, found: " ".join(found))


def one_of(flag: str, values: Iterable[str], help: str = "") -> Decorator:
    """Returns an option whose default is the first of its values."""
    offered = list(values)
    return click.option(
        flag,
        default=offered[0],
        metavar=flag.lstrip("-").upper(),
        shell_complete=offer(offered),
        help=help or f"One of: {', '.join(offered)}.",
    )


def _combined(*decorators: Decorator) -> Decorator:
    def decorate(function: Callable[..., Any]) -> Callable[..., Any]:
        for decorator in reversed(decorators):
            function = decorator(function)
        return function

    return decorate


ALL_RANKERS = [ranker for rankers in RANKERS.values() for ranker in rankers]
_RANKERS_BY_MODE = " ".join(f"For {mode}: {', '.join(rankers)}." for mode, rankers in RANKERS.items())

query = words("query")
object_id = click.argument("id", type=PATH)
as_json = click.option("--json", "as_json", is_flag=True, help="Print JSON.")
k = click.option("-k", default=10, metavar="N", help="How many answers (10).")
mode = one_of("--mode", RANKERS)
list_mode = one_of("--mode", ["pages", "objects"])
profile = click.option("--profile", metavar="NAME", help="A ranking profile.")
summary_chars = click.option(
    "--summary-chars", type=int, metavar="N", help="The length of each summary (300; 600 in a digest)."
)
digest = click.option("--digest", is_flag=True, help="Make one report on a topic from the top documents.")
marks = _combined(
    click.option("--relevant", type=PATH, multiple=True, metavar="ID", help="A hit that is what you want."),
    click.option("--irrelevant", type=PATH, multiple=True, metavar="ID", help="A hit that is not."),
)
feedback = _combined(
    marks,
    click.option("--without", multiple=True, metavar="WORD", help="A word that feedback must not add."),
    one_of("--feedback", FEEDBACK, f"The method of feedback: {', '.join(FEEDBACK)}."),
)
fold = click.option(
    "--fold/--no-fold",
    default=None,
    help="One hit for identical copies, and one for a mail thread. On in text and reports.",
)
fresh = click.option("--fresh", is_flag=True, help="Bring the index up to date first.")
report = _combined(
    click.option("-o", "file", type=PATH, required=True, help="The file: .md, .html, .json, .csv or .bib."),
    click.option("--force", is_flag=True, help="Overwrite the file."),
)
search = _combined(
    mode,
    one_of("--ranker", ALL_RANKERS, _RANKERS_BY_MODE),
    profile,
    k,
    summary_chars,
    one_of("--sort", ["score", "date"], "By score, or by date for the newest first."),
    fold,
    feedback,
)
output = _combined(
    click.option(
        "--format",
        type=click.Choice(["text", "lines", "json"]),
        default="text",
        help="With lines, each passage is path:line:text.",
    ),
    as_json,
)
