"""Adds to every click command `--index`, examples, and query words that start with a dash."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

import click

from deskrank import BadRequest, Library
from deskrank.cli.options import PATH
from deskrank.cli.progress import progress_bar

_OPTION = re.compile(r"-.+", re.DOTALL)
_OPTION_IN_QUERY = re.compile(r"--[a-z][\w-]*(=.*)?|-h|-o=.*", re.DOTALL)
_SHORT_COUNT = re.compile(r"(-.)=?(\d+)")
_INDEX_KEY = "deskrank.index"


def index_option() -> str | None:
    """Returns the value of `--index`."""
    folder: str | None = click.get_current_context().meta[_INDEX_KEY]
    return folder


@contextmanager
def open_library() -> Iterator[Library]:
    """Opens the library that `--index` names. A bar shows any upgrade, so print after the block."""
    with progress_bar() as progress, Library(index_option(), progress=progress) as library:
        yield library


class _Described(click.Command):
    """Gives a command or group the `--index` option, and ends its help with examples."""

    def __init__(self, *args: Any, examples: Sequence[str] = (), **settings: Any) -> None:
        super().__init__(*args, **settings)
        self.examples = examples
        self.short_help = (self.help or "").partition("\n")[0]  # or click would cut it short
        click.option(
            "--index",
            type=PATH,
            metavar="DIR",
            help="Where everything is stored (or set DESKRANK_INDEX).",
            expose_value=False,
            callback=lambda context, _, folder: context.meta.update({_INDEX_KEY: folder}),
        )(self)

    def format_epilog(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        if self.examples:
            with formatter.section("Examples"):
                formatter.write("".join(f"  deskrank {example}\n" for example in self.examples))


class Subcommand(_Described):
    """Reads `-wine` and `-kale` as words, if the command has an argument named `query` or `pipeline`."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        if not ctx.resilient_parsing:  # a line that is being completed may end anywhere
            options, words = self._split(ctx, args)
            args = [*options, "--", *words]
        return super().parse_args(ctx, args)

    def _split(self, ctx: click.Context, args: list[str]) -> tuple[list[str], list[str]]:
        """Separates options and their values from words. Click alone would read `-kale` as `-k ale`."""
        with_value = {
            flag
            for param in self.params
            if isinstance(param, click.Option) and not param.is_flag
            for flag in param.opts
        }
        short = {flag[1] for param in self.params for flag in param.opts if re.fullmatch("-.", flag)}
        switches = short - {flag[1:] for flag in with_value}
        counts = {flag for param in self.params if param.type is click.INT for flag in param.opts}
        has_query = any(param.name in ("query", "pipeline") for param in self.params)
        option = _OPTION_IN_QUERY if has_query else _OPTION
        options: list[str] = []
        words: list[str] = []
        remaining = iter(args)
        for token in remaining:
            if token == "--":
                words += remaining
            elif token in with_value:
                value = next(remaining, "")
                if not value or value.startswith("--"):
                    ctx.fail(f"{token} needs a value.")
                options += [token, value]
            elif token.startswith("-") and token[1:] and switches.issuperset(token[1:]):
                options.append(token)
            elif (count := _SHORT_COUNT.fullmatch(token)) and count[1] in counts:
                options += count.groups()
            elif not option.fullmatch(token):
                words.append(token)
            elif token.partition("=")[0] in with_value:
                options += token.split("=", 1)  # click would keep the = of -o=a.md
            else:
                options.append(token)
        return options, words


class SubcommandGroup(_Described, click.Group):
    """Runs with no subcommand too. Options before a subcommand's name are the subcommand's."""

    def __init__(
        self, *args: Any, sections: Mapping[str, Iterable[str]] | None = None, **settings: Any
    ) -> None:
        """`sections` has the names of the subcommands under each heading of the help."""
        super().__init__(*args, invoke_without_command=True, **settings)
        self._sections = sections or {"Commands": self.commands}

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        width = max(map(len, self.commands))
        for heading, names in self._sections.items():
            with formatter.section(heading):
                formatter.write_dl(
                    [(name.ljust(width), self.commands[name].short_help or "") for name in names]
                )

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        at = 0
        while at < len(args) and args[at].startswith("-"):
            at += 2 if args[at] == "--index" else 1
        if at < len(args):
            args = [args[at], *args[:at], *args[at + 1 :]]
        elif args[-2:] == ["--index", ""]:
            ctx.fail("--index needs a value.")
        return super().parse_args(ctx, args)

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(self.commands)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name in self.commands or ctx.resilient_parsing:
            return self.commands.get(cmd_name)
        from difflib import get_close_matches

        if ctx.parent:
            advice = f"Choose from: {', '.join(self.commands)}"
        elif near := get_close_matches(cmd_name, self.commands, n=1, cutoff=0.7):
            advice = f"Did you mean: deskrank {near[0]}"
        else:
            advice = f"To search for it: deskrank search {cmd_name}"
        raise BadRequest(f"unknown command {cmd_name!r}. {advice}")


def subcommand(*examples: str, name: str | None = None) -> Callable[[Callable[..., int | None]], Subcommand]:
    """Makes a command of a function. Its docstring is the help, and it may return an exit status."""
    return click.command(name, cls=Subcommand, examples=examples)
