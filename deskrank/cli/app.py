"""The `deskrank` command. To add a subcommand, write it in `commands` and list it here."""

import os
from collections.abc import Iterator, Mapping, Sequence
from importlib import import_module

import click
from click.shell_completion import shell_complete

from deskrank import BadRequest, __version__
from deskrank.cli.commands import completion
from deskrank.cli.subcommand import SubcommandGroup

_SECTIONS = {  # of the help, with the module of each subcommand
    "Everyday commands": {
        "index": "index",
        "search": "search",
        "grep": "grep",
        "about": "about",
        "similar": "search",
        "summarize": "summarize",
        "export": "export",
        "saved": "saved",
        "collection": "collection",
        "demo": "ui",
    },
    "Looking after the index": {
        "status": "status",
        "why": "status",
        "forget": "index",
        "check": "check",
        "service": "service",
    },
    "Research on citations, links and ranking": {
        "cited-by": "citations",
        "missing": "citations",
        "links": "explain",
        "query": "search",
        "rank": "rank",
        "explain": "explain",
        "compare": "compare",
        "profile": "profile",
    },
    "For other programs": {"batch": "batch", "mcp": "mcp", "completion": "completion"},
}
_MODULES = {name: module for section in _SECTIONS.values() for name, module in section.items()}


class _Subcommands(Mapping[str, click.Command]):
    """Imports each when it is asked for, so that no command pays for the others."""

    def __getitem__(self, name: str) -> click.Command:
        module = import_module(f"deskrank.cli.commands.{_MODULES[name]}")
        command: click.Command = getattr(module, name.replace("-", "_"))
        return command

    def __iter__(self) -> Iterator[str]:
        return iter(_MODULES)

    def __len__(self) -> int:
        return len(_MODULES)


@click.group(
    cls=SubcommandGroup,
    commands=_Subcommands(),
    sections=_SECTIONS,
    examples=["demo", "index ~/notes", "search how do checkpoints work", "export sourdough -o bread.html"],
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 120},
)
@click.version_option(__version__, message="deskrank %(version)s")
def deskrank() -> None:
    """Desktop search that summarises, composes and explains its answers.

    With no command, it opens the terminal UI. Each command has its own --help.
    """
    if click.get_current_context().invoked_subcommand is None:
        from deskrank.cli.commands.ui import open_ui

        open_ui()


def run(argv: Sequence[str]) -> int:
    """Runs a command line and returns its exit status, which is what its command returns, or else 0.

    Click's own `main` would give other statuses for ctrl+c and for a closed pipe.
    """
    if instruction := os.environ.get(completion.VARIABLE):
        return shell_complete(deskrank, {}, "deskrank", completion.VARIABLE, instruction)
    try:
        with deskrank.make_context("deskrank", list(argv)) as context:
            return deskrank.invoke(context) or 0
    except click.exceptions.Exit as done:  # after --help or --version
        return done.exit_code
    except click.UsageError as error:
        message = " ".join(error.format_message().split())
        command = error.ctx.command_path if error.ctx else "deskrank"
        raise BadRequest(f"{message} See: {command} --help") from None
