"""Completion, asked for as each shell's script asks for it."""

import pytest

from deskrank.cli import main

SHELLS = ["bash", "zsh", "fish"]
COMPLETIONS = {
    "sea": "search",
    "--index here sta": "status",
    "search x -wine --mode tr": "trees",
    "export x --fo": "--force",
    "profile tr": "train",
    "profile save x --dam": "--damping",
    "completion z": "zsh",
}


@pytest.fixture(params=SHELLS)
def complete(request, monkeypatch, capsys):
    """Gives the kind and the text of the first completion of a line."""
    shell = request.param

    def first(line):
        words = line.split()
        monkeypatch.setenv("_DESKRANK_COMPLETE", f"{shell}_complete")
        monkeypatch.setenv("COMP_WORDS", f"deskrank {line}")
        monkeypatch.setenv("COMP_CWORD", words[-1] if shell == "fish" else str(len(words)))
        assert main([]) == 0
        return capsys.readouterr().out.replace(",", " ").split()[:2]

    return first


def test_commands_options_and_values_are_completed(complete):
    for line, word in COMPLETIONS.items():
        assert complete(line) == ["plain", word]


def test_paths_are_left_to_the_shell(complete):
    for line in "index no", "export x -o no", "--index no", "links no":
        assert complete(line) == ["file", "no"]


@pytest.mark.parametrize("shell", SHELLS)
def test_each_shell_has_a_script_that_asks_deskrank(deskrank, shell):
    status, out, _ = deskrank("completion", shell)
    assert status == 0 and f"_DESKRANK_COMPLETE={shell}_complete" in out
