"""What is public stays. To add to it, run `python -m tests.test_public_surface` and review the change."""

import dataclasses
import inspect
import json
from pathlib import Path

import deskrank
from tests.cli.command_lines import flags, subcommands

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
    for name, command in subcommands().items():
        yield f"deskrank {name}"
        yield from (f"deskrank {name} {flag}" for flag in flags(command))


def test_nothing_public_has_gone_or_changed():
    assert set(PINNED.read_text().splitlines()) - set(surface()) == set()


def test_nothing_became_public_by_accident():
    assert set(surface()) - set(PINNED.read_text().splitlines()) == set()


def test_every_method_is_documented():
    manual = (Path(__file__).parents[1] / "docs/api.md").read_text(encoding="utf-8")
    methods = {name: member for name, member in vars(deskrank.Library).items() if not name.startswith("_")}
    assert [name for name, member in methods.items() if not member.__doc__ or f"`{name}" not in manual] == []


def test_every_result_becomes_plain_data(folder, tmp_path):
    folder.fill({"a.md": "A heron and an otter. [[b]]", "b.md": "A heron and a walrus.", "c.docx": b"PK cut"})
    a, progress = folder / "a.md", []
    with deskrank.Library(tmp_path / "index") as library:
        report = library.index(folder, progress=progress.append)
        results = [
            *(report, *progress, library.status(), library.why(a), *library.profiles()),
            library.search("heron", relevant=[str(a)]),
            library.search("otter walrus", mode="composed"),
            library.compare("heron", rankers=["text"]),
            *(library.explain("heron", a), library.links(a), library.read(a), library.facets("heron")),
        ]
    assert progress and report.skipped
    for result in results:
        plain = json.loads(json.dumps(dataclasses.asdict(result)))
        assert list(plain) == list(inspect.get_annotations(type(result)))


if __name__ == "__main__":
    PINNED.write_text("".join(f"{line}\n" for line in sorted(set(surface()))))
