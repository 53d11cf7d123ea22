"""The manual's examples run, and its links lead somewhere."""

import os
import re
import shlex
import shutil
import tomllib
from pathlib import Path

import click
import pytest

from deskrank import BadRequest
from deskrank.cli import main
from deskrank.settings import load_settings
from tests.cli.command_lines import parse

PROJECT = Path(__file__).parents[1]
PAGES = sorted([*PROJECT.glob("*.md"), *PROJECT.glob("docs/*.md")])
WALKTHROUGHS = PROJECT / "docs/walkthroughs.md"
NOTES = {
    "coast.md": "# The coast\nThe lighthouse opened in 1902.\n\nIts keeper bred canaries. See [[trip]].",
    "trip.md": "# Trip\nWe sail from Bergen, past the lighthouse. Mind the [[kit]].",
    "kit.md": "# Kit\nPack the sextant.",
}


def blocks(page, language):
    return re.findall(
        rf"^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"), re.DOTALL | re.MULTILINE
    )


def pages_with(language):
    return [
        pytest.param(page, id=page.name) for page in PAGES if page != WALKTHROUGHS and blocks(page, language)
    ]


def mistake_in(line):
    try:
        parse(shlex.split(line.partition(" | ")[0], comments=True))
    except (click.UsageError, BadRequest) as error:
        return str(error)
    return None


@pytest.fixture
def notes(folder, tmp_path, monkeypatch):
    monkeypatch.chdir(folder.fill(NOTES))
    monkeypatch.setenv("DESKRANK_INDEX", str(tmp_path / "index"))


@pytest.mark.parametrize("page", pages_with("console"))
def test_the_commands_run(page, notes):
    assert main(["index", "."]) == 0
    lines = re.findall(r"^\$ deskrank (.*)", "".join(blocks(page, "console")), re.MULTILINE)
    assert lines
    assert [line for line in lines if main(shlex.split(line)) != 0] == []


def test_the_walkthroughs_print_what_they_show(tmp_path, monkeypatch, capsys):
    examples = shutil.copytree(PROJECT / "examples", tmp_path / "examples")
    monkeypatch.chdir(examples)
    monkeypatch.setenv("DESKRANK_INDEX", str(tmp_path / "index"))
    _, *steps = "".join(blocks(WALKTHROUGHS, "console")).split("$ deskrank ")
    assert steps
    for step in steps:
        command, _, shown = step.partition("\n")
        assert main(shlex.split(command)) == 0, command
        # A terminal wraps lines, and shows paths from the current folder.
        printed = capsys.readouterr().out.replace(f"{examples}{os.sep}", "")
        printed = " ".join(printed.replace(os.sep, "/").split())
        pattern = ".*".join(re.escape(" ".join(part.split())) for part in shown.split("…"))
        assert not shown or re.fullmatch(pattern, printed), f"{command}: {printed}"


def test_commands_on_the_readers_own_files_are_well_formed():
    scripts = "".join(script for page in PAGES for script in blocks(page, "sh"))
    lines = re.findall(r"^deskrank (.*)", scripts, re.MULTILINE)
    assert lines
    assert [f"{line}: {error}" for line in lines if (error := mistake_in(line))] == []


@pytest.mark.parametrize("page", pages_with("python"))
def test_the_programs_run(page, notes):
    for program in blocks(page, "python"):
        assert "assert" in program
        exec(program, {})


def test_the_example_settings_load_and_every_setting_is_described(tmp_path):
    page = PROJECT / "docs/settings.md"
    (tmp_path / "settings.toml").write_text(blocks(page, "toml")[0])
    assert load_settings(tmp_path / "settings.toml").indexing.language == "german"
    defaults = tomllib.loads((PROJECT / "config/settings.toml").read_text(encoding="utf-8"))
    names = [f"`{table}.{key}`" for table, values in defaults.items() for key in values]
    assert [name for name in names if name not in page.read_text(encoding="utf-8")] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_and_named_files_exist(page):
    text = page.read_text(encoding="utf-8")
    for target, section in re.findall(r"\]\(([\w./]*)(?:#([\w-]+))?\)", re.sub(r"`[^`]*`", "", text)):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        headings = re.findall(r"^#+ (.*)", linked.read_text(encoding="utf-8"), re.MULTILINE)
        assert not section or section in [heading.lower().replace(" ", "-") for heading in headings], section
    named = re.findall(r"`((?:deskrank|crawler|tests|config|benchmarks)/[\w/.]+)`", text)
    assert [name for name in named if not (PROJECT / name).exists()] == []
