"""The `deskrank` command. To add a subcommand, write it in `commands` and list it here."""

import os
from collections.abc import Sequence

import click
from click.shell_completion import shell_complete

from deskrank import BadRequest, __version__
from deskrank.cli.commands import (
    batch,
    check,
    collection,
    compare,
    completion,
    explain,
    export,
    index,
    mcp,
    profile,
    rank,
    saved,
    search,
    service,
    status,
    summarize,
    ui,
)
from deskrank.cli.subcommand import SubcommandGroup

_SUBCOMMANDS = (  # in the order of the help
    ui.demo,
    index.index,
    search.search,
    summarize.summarize,
    export.export,
    search.query,
    search.similar,
    saved.saved,
    collection.collection,
    rank.rank,
    explain.explain,
    explain.links,
    compare.compare,
    profile.profile,
    status.status,
    status.why,
    index.forget,
    check.check,
    service.service,
    batch.batch,
    mcp.mcp,
    completion.completion,
)


@click.group(
    cls=SubcommandGroup,
    commands=_SUBCOMMANDS,
    examples=["demo", "index ~/notes", "search how do checkpoints work", "export sourdough -o bread.html"],
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 120},
)
@click.version_option(__version__, message="deskrank %(version)s")
def deskrank() -> None:
    """Desktop search that summarises, composes and explains its answers.

    With no command, it opens the terminal UI. Each command has its own --help.
    """
    if click.get_current_context().invoked_subcommand is None:
        ui.open_ui()


def run(argv: Sequence[str]) -> int:
    """Run a command line and return its exit status, which is what its command returns, or else 0.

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
