import subprocess
import sys
from pathlib import Path

import pytest

from deskrank import BadSettings
from deskrank.tui.app import run
from deskrank.tui.keys import COMMANDS
from tests.tui.user import user_of


async def test_every_command_runs_with_nothing_to_act_on_and_is_in_the_help(indexed):
    async with user_of(indexed, size=(100, 90)) as user:
        for name in sorted(COMMANDS.keys() - {"quit", "rebuild"}):
            user.screen.command(name)
            await user.settle()
            if user.app.screen is not user.screen:
                await user.press("escape")
        await user.click("f1 help")
        assert [name for name, command in COMMANDS.items() if command.description not in user.sees] == []


async def test_keys_are_remapped_even_over_others(indexed, settings):
    settings.write_text('[keys]\nexport = "f2"\nranker = "ctrl+e"\n')
    async with user_of(indexed, "bread") as user:
        assert "f2 export" in user.sees
        await user.press("ctrl+x")
        assert user.app.screen is user.screen
        await user.press("f2")
        assert "Export the list" in user.sees
        await user.press("escape", "ctrl+e")
        assert "Ranker for pages" in user.sees


@pytest.mark.parametrize(
    ("text", "named"),
    [
        ('[keys]\nexprot = "f2"', "unknown name 'exprot'"),
        ('[keys]\nexport = "x"', "export cannot be 'x'"),
        ('[keys]\nexport = "control-e"', "export cannot be 'control-e'"),
        ('[keys]\nexport = "f2"\nwhy = "F2"', "export and why both have 'f2'"),
        ('[ui]\ntheme = "plaid"', "unknown theme 'plaid'"),
    ],
)
def test_a_bad_setting_is_named(library, settings, text, named):
    settings.write_text(text)
    with pytest.raises(BadSettings, match=named):
        run(library)


def test_the_manual_lists_every_command_with_its_keys():
    manual = (Path(__file__).parents[2] / "docs" / "ui.md").read_text("utf-8")
    for name, keys, _ in COMMANDS.values():
        assert f"| {keys.replace(',', ', ')} | `{name}` |".replace("|  |", "| |") in manual


def test_the_first_paint_does_not_wait_for_numpy():
    code = "import sys, deskrank.tui.app; sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
