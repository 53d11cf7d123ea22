"""How the command fits in: errors, help, terminals, pipes and start-up."""

import os
import re
import shlex
import sys

import pytest

from deskrank import Library, Progress, __version__
from deskrank.cli import main, progress
from deskrank.export.plain_text import cells
from deskrank.paths import MANUAL
from tests.cli.command_lines import flags, parse, subcommands

MISTAKES = {
    "": "needs a terminal",
    "serch x": "Did you mean: deskrank search",
    "profile nope": "Choose from: list",
    "search": "QUERY",
    "search x --nope": "--nope",
    "search x -k": "-k needs a value",
    "search x -k many": "'many'",
    "search x -k -1": "0 or more",
    "search x --mode no": "unknown mode",
    "search x --format no": "--format",
    "search x --relevant nothing.md": "nothing.md",
    "status extra": "(extra)",
    "--index": "--index",
    "--index ''": "needs a value",
    "search x --profile --json": "needs a value",
    "index missing": "does not exist",
    "summarize pie.txt": "FILE QUERY",
    "query 'has apple > type papr'": "at character 18",
    "rank --database a.db": "--ranker relwalk",
    "compare apple": "two rankers",
    "export apple": "-o",
    "export apple -o out.txt": ".html",
    "export apple -o missing/out.md": "cannot write",
    "export apple --digest --mode trees -o out.md": "no --mode",
    "profile save mine --rate link=1": "FORWARD,BACKWARD",
    "profile show nope": "unknown profile",
    "completion dos": "'bash', 'zsh', 'fish'",
    "completion": "bash",
    "links 'two\nlines\x1b[2J'": "two",
}


def test_every_mistake_is_one_clear_line_and_status_two(notes, deskrank):
    for line, cause in MISTAKES.items():
        status, out, err = deskrank(*shlex.split(line))
        assert (status, out) == (2, ""), line
        assert re.fullmatch(r"deskrank: [^\n\x1b]+\n", err) and cause in err, line


def test_a_missing_index_names_the_way_out(deskrank):
    status, _, err = deskrank("search", "x")
    assert status == 2 and "deskrank index" in err


def test_a_fault_shows_its_traceback_only_on_request(deskrank, monkeypatch):
    monkeypatch.setattr(Library, "status", lambda _: 1 / 0)
    status, _, err = deskrank("status")
    assert status == 2 and err.count("\n") == 1 and "ZeroDivisionError" in err
    monkeypatch.setenv("DESKRANK_DEBUG", "1")
    with pytest.raises(ZeroDivisionError):
        deskrank("status")


def test_mcp_without_its_extra_says_how_to_get_it(deskrank, monkeypatch):
    monkeypatch.setitem(sys.modules, "mcp", None)
    status, _, err = deskrank("mcp")
    assert status == 2 and "deskrank[mcp]" in err


def test_the_index_may_be_named_after_the_command(notes, deskrank):
    assert main(["search", "apple", "--index", deskrank.index]) == 0
    assert main(["profile", "--index", deskrank.index, "show", "default"]) == 0


def test_every_command_has_help_whose_examples_parse(deskrank):
    assert deskrank("--version").out == f"deskrank {__version__}\n"
    for name, command in subcommands().items():
        *group, last = name.split()
        assert f" {last} " in deskrank(*group, "--help").out
        assert deskrank(*group, last, "-h").out.startswith(f"Usage: deskrank {name}")
        for example in command.examples:
            assert example in deskrank(*group, last, "--help").out
            assert parse(shlex.split(re.sub(r" [<>] \S+$", "", example))).command is command


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("search apple -wine -kale -oil -ham -k2x", {"query": "apple -wine -kale -oil -ham -k2x", "k": 10}),
        ("search a -k 3 b --sort=date c", {"query": "a b c", "k": 3, "sort": "date"}),
        ("search a -k3", {"query": "a", "k": 3}),
        ("search a -- --json -k 3 --", {"query": "a --json -k 3 --", "as_json": False}),
        ("search a --without -b", {"query": "a", "without": ("-b",)}),
        ("--json -k3 search a", {"query": "a", "k": 3, "as_json": True}),
        ("export -oil a -o=x=y.md -k=3", {"query": "-oil a", "file": "x=y.md", "k": 3}),
        ("explain a -wine b.md", {"query": "a -wine", "id": "b.md"}),
        ("profile train mine -kale a", {"name": "mine", "query": "-kale a"}),
        ("rank -k=3", {"k": 3}),
    ],
)
def test_options_may_stand_among_words_that_start_with_a_dash(line, expected):
    found = parse(line.split()).params
    assert {name: found[name] for name in expected} == expected


def test_profile_alone_lists_the_profiles(deskrank):
    assert deskrank.json("profile") == deskrank.json("profile", "list")


@pytest.mark.parametrize("name", subcommands())
def test_the_manual_has_every_command_and_option(name):
    sections = (MANUAL / "commands.md").read_text(encoding="utf-8").split("\n### ")
    own = [section for section in sections if re.match(f"`deskrank {name}[ `]", section)]
    text = "".join(own or [section for section in sections if f"`deskrank {name}" in section])
    assert f"`deskrank {name}" in text
    for flag in flags(subcommands()[name]):
        assert flag == "--json" or re.search(f"[ `]{flag}[ `]", text), flag


def test_a_terminal_gets_colour_links_and_wrapping(folder, deskrank, monkeypatch):
    folder.write("a.txt", "A heron \x1b]0;title\x07 flew " + "far away and 遠く " * 12)
    deskrank("index", folder)
    assert "\x1b" not in deskrank("search", "heron").out
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.delenv("NO_COLOR", raising=False)
    out = deskrank("search", "heron").out
    assert "\x1b[1;33mheron\x1b[0m" in out and f"\x1b]8;;{(folder / 'a.txt').as_uri()}\x1b\\" in out
    monkeypatch.setenv("NO_COLOR", "1")
    plain = re.sub(r"\x1b]8;;.*?\x1b\\", "", deskrank("search", "heron").out)
    assert "\x1b" not in plain and 100 < max(map(cells, plain.splitlines()[2:])) <= 120


def test_a_terminal_gets_a_progress_bar_that_is_cleared(capsys, monkeypatch):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr(progress, "_BAR_PAUSE", 0)
    with progress.progress_bar() as draw:
        draw(Progress(stage="reading", done=500, total=1000))
    err = capsys.readouterr().err
    assert re.search("━━|--", err) and "500 of 1,000 files" in err and err.endswith("\x1b[2K")


def test_any_encoding_can_show_a_tree(notes, deskrank):
    process = deskrank.start(
        "search", "bergen sextant", "--mode", "composed", env={"PYTHONIOENCODING": "ascii"}
    )
    out, err = process.communicate()
    assert (process.returncode, err) == (0, b"") and b"`- " in out


def test_a_closed_pipe_is_no_error(notes, deskrank):
    reader, writer = os.pipe()
    os.close(reader)
    process = deskrank.start("search", "apple", stdout=writer)
    os.close(writer)
    assert (process.communicate()[1], process.returncode) == (b"", 0)


@pytest.mark.parametrize(
    ("arguments", "unwanted"),
    [
        (["--help"], {"numpy", "rich", "textual"}),
        (["index"], {"numpy", "pathspec", "rich", "textual", "tantivy"}),
        (["search", "apple"], {"scipy", "rapidfuzz", "rich.console", "textual"}),
    ],
)
def test_a_command_loads_nothing_heavy_that_it_does_not_need(notes, deskrank, arguments, unwanted):
    _, err = deskrank.start(*arguments, python=["-X", "importtime"]).communicate()
    loaded = {line.rpartition("|")[2].strip() for line in err.decode().splitlines()}
    assert "click" in loaded and not loaded & unwanted
