"""The tree of commands, and parsing that runs none of them."""

import click

from deskrank.cli.app import deskrank


def subcommands(group=deskrank, prefix=""):
    """Each command that has none under it, by its full name."""
    found = {}
    for name, command in group.commands.items():
        if isinstance(command, click.Group):
            found |= subcommands(command, f"{prefix}{name} ")
        else:
            found[prefix + name] = command
    return found


def flags(command):
    """Its own, without the `--index` that all have."""
    options = [param for param in command.params if isinstance(param, click.Option)]
    return [flag for option in options for flag in option.opts if flag != "--index"]


def parse(arguments):
    """The context of the command that would run. A mistake raises."""
    context = deskrank.make_context("deskrank", list(arguments))
    while isinstance(context.command, click.Group) and context._protected_args:
        name, command, rest = context.command.resolve_command(context, context._protected_args + context.args)
        context = command.make_context(name, rest, parent=context)
    return context
