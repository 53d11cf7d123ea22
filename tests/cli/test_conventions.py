"""How the command fits in: errors, help, terminals, pipes and start-up."""

import os
import re
import shlex
import shutil
import subprocess
import sys

import pytest

from deskrank import Library, Progress, __version__
from deskrank.cli import main, progress
from deskrank.cli.commands import COMMANDS
from deskrank.cli.parsing import parse
from deskrank.export.display import cells
from deskrank.paths import MANUAL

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
    "search x --format no": "unknown format",
    "search x --relevant nothing.md": "nothing.md",
    "status extra": "'extra'",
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
    "completion dos": "bash, zsh, fish",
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
    for command in COMMANDS:
        assert command.help in deskrank("--help").out
        assert deskrank(*command.name.split(), "--help").out.startswith(f"usage: deskrank {command.name}")
        for example in command.examples:
            assert parse(shlex.split(re.sub(r" [<>] \S+$", "", example)))[0] is command


@pytest.mark.parametrize("command", COMMANDS, ids=lambda command: command.name)
def test_the_manual_has_every_command_and_option(command):
    general, *sections = (MANUAL / "commands.md").read_text(encoding="utf-8").split("\n### ")
    own = [section for section in sections if re.match(f"`deskrank {command.name}[ `]", section)]
    text = "".join(own or [general])
    assert f"`deskrank {command.name}" in text
    for argument in command.arguments:
        if argument.is_option and argument.name != "--json":
            assert re.search(f"[ `]{argument.name}[ `]", text), argument.name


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
    monkeypatch.setattr(progress, "_PAUSE", 0)
    with progress.progress_bar() as draw:
        draw(Progress(stage="reading", done=500, total=1000))
    err = capsys.readouterr().err
    assert err.count("█") == err.count("░") > 0 and err.endswith("500 of 1,000 files\r\x1b[K")


def test_any_encoding_can_show_a_tree(notes, deskrank):
    process = deskrank.start(
        "search", "bergen sextant", "--mode", "composed", env={"PYTHONIOENCODING": "ascii"}
    )
    out, err = process.communicate()
    assert (process.returncode, err) == (0, b"") and b"`- " in out


@pytest.mark.skipif(sys.platform == "win32", reason="POSIX pipes")
def test_a_closed_pipe_is_no_error(notes, deskrank):
    reader, writer = os.pipe()
    os.close(reader)
    process = deskrank.start("search", "apple", stdout=writer)
    os.close(writer)
    assert (process.communicate()[1], process.returncode) == (b"", 0)


@pytest.mark.parametrize(
    ("arguments", "unwanted"),
    [
        (["index"], {"numpy", "tantivy", "tempfile", "deskrank.results", "deskrank.index.engines.matches"}),
        (["search", "apple"], {"scipy", "rich", "textual"}),
    ],
)
def test_a_command_loads_nothing_heavy_that_it_does_not_need(notes, deskrank, arguments, unwanted):
    _, err = deskrank.start(*arguments, python=["-X", "importtime"]).communicate()
    loaded = {line.rpartition("|")[2].strip() for line in err.decode().splitlines()}
    assert "argparse" in loaded and not loaded & unwanted


COMPLETING = {
    "bash": "COMP_WORDS=(deskrank {line}); COMP_CWORD=$((${{#COMP_WORDS[@]}} - 1)); "
    '_deskrank deskrank "${{COMP_WORDS[COMP_CWORD]}}"; printf "%s\\n" "${{COMPREPLY[@]}}"',
    "zsh": "words=(deskrank {line}); CURRENT=$#words; "
    "compadd() {{ print -l -- ${{(M)@:#$words[-1]*}} }}; _deskrank",
    "fish": "complete -C 'deskrank {line}'",
}


@pytest.mark.parametrize("shell", COMPLETING)
def test_shells_complete_commands_options_and_values(deskrank, shell, tmp_path):
    if not shutil.which(shell):
        pytest.skip(f"{shell} is not installed")
    lines = {
        "sea": "search",
        "--index here sta": "status",
        "search x --mode tr": "trees",
        "export x --fo": "--force",
        "profile tr": "train",
        "profile save x --dam": "--damping",
        "completion z": "zsh",
    }
    script = ["compdef() { : }" * (shell == "zsh"), deskrank("completion", shell).out]
    script += [COMPLETING[shell].format(line=line) for line in lines]
    done = subprocess.run([shell, "-c", "\n".join(script)], capture_output=True, text=True, cwd=tmp_path)
    assert [line.split("\t")[0] for line in done.stdout.splitlines()] == list(lines.values()), done.stderr
