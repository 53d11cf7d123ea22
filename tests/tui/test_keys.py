import re
import subprocess
import sys
from pathlib import Path

import pytest

from deskrank import BadSettings
from deskrank.tui.app import DeskrankApp
from deskrank.tui.keys import COMMANDS
from tests.tui.user import user_of


async def test_every_command_runs_with_nothing_to_act_on_and_is_in_the_help(indexed):
    async with user_of(indexed, size=(100, 110)) as user:
        for name in sorted(COMMANDS.keys() - {"quit", "rebuild", "meaning", "ocr", "service"}):
            user.screen.command(name)
            await user.settle()
            if user.app.screen is not user.screen:
                await user.press("escape")
        await user.click("f1 help")
        assert [name for name, command in COMMANDS.items() if command.description not in user.sees] == []


def test_no_command_needs_a_function_key():
    for command in COMMANDS.values():
        assert not re.fullmatch(r"(f\d+,?)+", command.keys), command.name


async def test_the_keys_of_fzf_move_and_a_letter_with_alt_is_never_typed(indexed):
    async with user_of(indexed, "bread") as user:
        await user.press("ctrl+n", "ctrl+n", "ctrl+p", "alt+q")
        assert (user.selected, user.query) == (user.answers[1], "bread")


async def test_at_80_columns_the_footer_has_the_keys_that_matter_now_and_the_palettes(indexed):
    async with user_of(indexed, size=(80, 24)) as user:
        footers = [user.footer]
        await user.type("bread")
        for key in "alt+y", "alt+a":
            footers.append(user.footer)
            await user.press(key)
        assert user.screen.session.view.rounds
    assert all(footer.endswith("^k commands") and "…" not in footer for footer in footers)
    assert [footer.split("  ")[0] for footer in footers] == ["^f filter", "enter open", "alt+a search again"]


async def test_keys_are_remapped_even_over_others(indexed, settings):
    settings.write_text('[keys]\nexport = "f2"\nranker = "ctrl+e"\n')
    async with user_of(indexed, "bread", size=(160, 36)) as user:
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
        DeskrankApp(library)


def test_the_manual_lists_every_command_with_its_keys():
    manual = (Path(__file__).parents[2] / "docs" / "ui.md").read_text("utf-8")
    for name, keys, _ in COMMANDS.values():
        assert f"| {keys.replace(',', ', ')} | `{name}` |".replace("|  |", "| |") in manual


def test_the_first_paint_does_not_wait_for_numpy():
    code = "import sys, deskrank.tui.app; sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
