"""Finds the command among the arguments, and builds argparse's parser for that one alone."""

import argparse
import re
import sys
from collections.abc import Sequence
from functools import partial
from typing import Any, NoReturn

from deskrank import __version__
from deskrank.cli.commands import COMMANDS, INDEX, UI, Argument, Command
from deskrank.cli.terminal import Terminal
from deskrank.errors import BadRequest

_EXAMPLES = ("demo", "index ~/notes", "search how do checkpoints work", "export sourdough -o bread.html")


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise BadRequest(f"{message}. See: {self.prog} --help")


def parse(argv: Sequence[str]) -> tuple[Command, argparse.Namespace]:
    command, rest = _find_command(list(argv))
    flags, words = _sort(command, rest)
    parser = _parser(command)
    # The words go in by number, since argparse would take some of them for options.
    options = parser.parse_args([*flags, *map(str, range(len(words)))])
    for name in (argument.name for argument in command.arguments if not argument.is_option):
        given = getattr(options, name)
        if isinstance(given, list):
            setattr(options, name, [words[int(number)] for number in given])
        elif given is not None:
            setattr(options, name, words[int(given)])
    return command, options


def _find_command(argv: list[str]) -> tuple[Command, list[str]]:
    at = 0
    while at < len(argv) and argv[at].startswith("-"):
        at += 2 if argv[at] == INDEX.name else 1
    if at >= len(argv):
        return UI, argv
    for command in COMMANDS:
        name = command.name.split()
        if argv[at : at + len(name)] == name:
            return command, argv[:at] + argv[at + len(name) :]
    group = [command for command in COMMANDS if command.name.split()[0] == argv[at]]
    if not group:
        raise BadRequest(_unknown(argv[at]))
    group_name, rest = argv.pop(at), argv[at:]
    if rest[:1] in (["-h"], ["--help"]):
        print(f"usage: deskrank {group_name} COMMAND …\n\n{_listing(group)}")
        raise SystemExit
    if rest[:1] == [INDEX.name] and len(rest) > 2:
        return _find_command([*argv[:at], *rest[:2], group_name, *rest[2:]])
    if rest and not rest[0].startswith("-"):
        actions = ", ".join(command.name.split()[1] for command in group)
        raise BadRequest(f"unknown command {f'{group_name} {rest[0]}'!r}. Choose from: {actions}")
    return group[0], argv


def _unknown(name: str) -> str:
    from difflib import get_close_matches

    near = get_close_matches(name, [command.name.split()[0] for command in COMMANDS], 1, 0.7)
    advice = f"Did you mean: deskrank {near[0]}" if near else f"To search for it: deskrank search {name}"
    return f"unknown command {name!r}. {advice}"


def _sort(command: Command, tokens: list[str]) -> tuple[list[str], list[str]]:
    """Options with their values, and then all else. In a query, `-wine` and `-kiwi` are words."""
    valued = {argument.name for argument in (INDEX, *command.arguments) if argument.value}
    has_query = any(argument.name in ("query", "pipeline") for argument in command.arguments)
    option = r"--[a-z][\w-]*(=.*)?|-h|-k=?\d+|-o=.*" if has_query else r"-.+"
    flags: list[str] = []
    words: list[str] = []
    remaining = iter(tokens)
    for token in remaining:
        if token == "--":
            words += remaining
        elif token in valued:
            value = next(remaining, None)
            if not value or value.startswith("--"):
                raise BadRequest(f"{token} needs a value. See: {_program(command)} --help")
            flags.append(f"{token}={value}")
        else:
            (flags if re.fullmatch(option, token, re.DOTALL) else words).append(token)
    room = [argument for argument in command.arguments if not argument.is_option]
    if len(words) > len(room) and not any(argument.repeats for argument in room):
        raise BadRequest(f"unexpected argument {words[len(room)]!r}. See: {_program(command)} --help")
    return flags, words


def _parser(command: Command) -> _Parser:
    is_top = command is UI
    examples = "\n".join(f"  deskrank {example}" for example in (_EXAMPLES if is_top else command.examples))
    parser = _Parser(
        prog=_program(command),
        usage="%(prog)s [--index DIR] [COMMAND …]" if is_top else _usage(command),
        description=_overview() if is_top else f"{command.help[0].upper()}{command.help[1:]}.",
        epilog=examples and f"examples:\n{examples}",
        # Told the width, argparse does not load shutil to find it.
        formatter_class=partial(argparse.RawDescriptionHelpFormatter, width=Terminal(sys.stdout).width - 2),
        allow_abbrev=False,
    )
    for argument in (*command.arguments, INDEX):
        parser.add_argument(argument.name, help=argument.help, **_behaviour(argument))
    if is_top:
        parser.add_argument("--version", action="version", version=f"deskrank {__version__}")
    return parser


def _behaviour(argument: Argument) -> dict[str, Any]:
    if not argument.is_option:
        counts = ("+", None) if argument.required else ("*", "?")
        return {"metavar": argument.name.upper(), "nargs": counts[not argument.repeats]}
    if not argument.value:
        return {"action": "store_true"}
    return {
        "action": "append" if argument.repeats else "store",
        "default": [] if argument.repeats else argument.default,
        "metavar": argument.value,
        "type": argument.convert,
        "required": argument.required,
    }


def _program(command: Command) -> str:
    return f"deskrank {command.name}".strip()


def _usage(command: Command) -> str:
    parts = []
    for argument in command.arguments:
        if not argument.is_option:
            name = argument.name.upper() + "…" * argument.repeats
            parts.append(name if argument.required else f"[{name}]")
        elif argument.required:
            parts.append(f"{argument.name} {argument.value}")
    return " ".join(["%(prog)s", *parts, "[options]"])


def _overview() -> str:
    return (
        "Desktop search that summarises, composes and explains its answers.\n"
        f"With no command, it opens the terminal UI.\n\n{_listing(COMMANDS)}"
    )


def _listing(commands: Sequence[Command]) -> str:
    rows = "".join(f"  {command.name:<16}{command.help}\n" for command in commands)
    return f"commands:\n{rows}\nEach has its own --help."
