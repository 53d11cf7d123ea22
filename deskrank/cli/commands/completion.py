"""`completion`: click's script for a shell."""

import click
from click.shell_completion import shell_complete

from deskrank.cli.subcommand import subcommand

VARIABLE = "_DESKRANK_COMPLETE"  # which the script sets when it asks deskrank for completions


@subcommand("completion fish > ~/.config/fish/completions/deskrank.fish")
@click.argument("shell", type=click.Choice(["bash", "zsh", "fish"]))
def completion(shell: str) -> int:
    """Print a shell's completion script."""
    root = click.get_current_context().find_root().command
    return shell_complete(root, {}, "deskrank", VARIABLE, f"{shell}_source")
