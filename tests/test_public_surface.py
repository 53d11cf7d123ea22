"""What is public stays. To add to it, run `python -m tests.test_public_surface` and review the change."""

import inspect
from pathlib import Path

import deskrank
from deskrank.cli.commands import COMMANDS

PINNED = Path(__file__).with_name("public_surface.txt")


def parameters(name, function):
    yield name
    for position, parameter in enumerate(inspect.signature(function).parameters.values()):
        place = "keyword" if parameter.kind == parameter.KEYWORD_ONLY else f"at {position}"
        default = "" if parameter.default is parameter.empty else f", default {parameter.default!r}"
        if parameter.name != "self":
            yield f"{name}({parameter.name}): {place}{default}"


def surface():
    for name in deskrank.__all__:
        value = getattr(deskrank, name)
        yield from (f"{name}.{field}" for field in inspect.get_annotations(value))
        if issubclass(value, Exception):
            yield from (f"{name} is a {base.__name__}" for base in value.__bases__)
    yield from parameters("Library", deskrank.Library)
    for name, member in vars(deskrank.Library).items():
        if not name.startswith("_"):
            yield from parameters(f"Library.{name}", getattr(member, "fget", member))
    for command in COMMANDS:
        yield f"deskrank {command.name}"
        yield from (
            f"deskrank {command.name} {option.name}" for option in command.arguments if option.is_option
        )


def test_nothing_public_has_gone_or_changed():
    assert set(PINNED.read_text().splitlines()) - set(surface()) == set()


def test_nothing_became_public_by_accident():
    assert set(surface()) - set(PINNED.read_text().splitlines()) == set()


def test_every_method_is_documented():
    manual = (Path(__file__).parents[1] / "docs/api.md").read_text(encoding="utf-8")
    methods = {name: member for name, member in vars(deskrank.Library).items() if not name.startswith("_")}
    assert [name for name, member in methods.items() if not member.__doc__ or f"`{name}" not in manual] == []


if __name__ == "__main__":
    PINNED.write_text("".join(f"{line}\n" for line in sorted(set(surface()))))
