"""Completion scripts for shells. Where the table of commands offers nothing, they offer file names."""

import shlex
from argparse import Namespace
from collections.abc import Iterator

from deskrank.cli.commands import COMMANDS, INDEX, UI, Argument, Command
from deskrank.errors import BadRequest

_HELP, _VERSION = Argument("--help", "show help"), Argument("--version", "show the version")
_GROUPS = list(dict.fromkeys(command.name.split()[0] for command in COMMANDS if " " in command.name))

# Bash and zsh both run this. It sets `offers`, from the word at the cursor and then all those before it.
_OFFERS = """_deskrank_offers() {{
    local current=$1 name= previous= word
    shift
    for word in "$@"; do
        if [[ $word != -* && $previous != --index ]]; then
            case $name in
                '') name=$word ;;
                {groups}) name="$name $word" ;;
            esac
        fi
        previous=$word
    done
    case "$name:$previous:$current" in
{cases}
        *) offers= ;;
    esac
}}
"""
_BASH = """_deskrank() {
    local offers
    _deskrank_offers "$2" "${COMP_WORDS[@]:1:COMP_CWORD-1}"
    COMPREPLY=($(compgen -W "$offers" -- "$2"))
}
complete -o default -F _deskrank deskrank"""
_ZSH = """_deskrank() {
    local offers
    _deskrank_offers "${words[CURRENT]}" "${(@)words[2,CURRENT-1]}"
    if [[ -n $offers ]]; then compadd -- ${=offers}; else _files; fi
}
compdef _deskrank deskrank"""
_FISH = """function __deskrank_is
    set -l words (commandline -opc)[2..]
    if set -l at (contains -i -- --index $words)
        set -e words[$at..(math $at + 1)]
    end
    if contains -- "$words[1]" {groups}
        test "$words[1..2]" = "$argv"
    else
        test "$words[1]" = "$argv"
    end
end"""


def script(options: Namespace) -> None:
    if options.shell == "fish":
        print(_FISH.format(groups=" ".join(_GROUPS)), *_fish_rules(), sep="\n")
    elif options.shell in ("bash", "zsh"):
        cases = "\n".join(f"        {pattern}) offers={shlex.quote(words)} ;;" for pattern, words in _cases())
        print(
            _OFFERS.format(groups="|".join(_GROUPS), cases=cases),
            _BASH if options.shell == "bash" else _ZSH,
            sep="",
        )
    else:
        raise BadRequest(f"unknown shell {options.shell!r}. Choose from: bash, zsh, fish")


def _arguments(command: Command) -> list[Argument]:
    return [*command.arguments, INDEX, _HELP, *[_VERSION] * (command is UI)]


def _following(group: str) -> dict[str, str]:
    """The next words of the commands whose names start with `group`, each with its help."""
    words: dict[str, str] = {}
    for command in COMMANDS:
        if command.name.startswith(group):
            words.setdefault(command.name.removeprefix(group).split()[0], command.help)
    return words


def _cases() -> Iterator[tuple[str, str]]:
    """Patterns of command:previous word:current word, and what to offer for each. The first match counts."""
    yield f"*:{INDEX.name}:*", ""
    for command in UI, *COMMANDS:
        name, arguments = shlex.quote(command.name), _arguments(command)
        yield f"{name}:*:-*", " ".join(argument.name for argument in arguments if argument.is_option)
        for argument in arguments:
            if argument.offers:
                yield f"{name}:{argument.name if argument.is_option else '*'}:*", " ".join(argument.offers)
    for group in "", *_GROUPS:
        yield f"{group}:*", " ".join(_following(group))


def _fish_rules() -> Iterator[str]:
    def rule(name: str, *parts: str) -> str:
        return shlex.join(["complete", "-c", "deskrank", "-n", f"__deskrank_is {name}", *parts])

    for group in "", *_GROUPS:
        for word, help in _following(group).items():
            yield rule(group, "-f", "-a", word, "-d", help)
    for command in UI, *COMMANDS:
        for argument in _arguments(command):
            offers = ["-f", "-a", " ".join(argument.offers)] if argument.offers else []
            if argument.is_option:
                flag = ["-l" if argument.name.startswith("--") else "-s", argument.name.lstrip("-")]
                yield rule(command.name, *flag, *["-r"] * bool(argument.value), *offers, "-d", argument.help)
            elif offers:
                yield rule(command.name, *offers)
