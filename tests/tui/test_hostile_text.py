import os
import re
import sys

import pytest

from deskrank import Library
from tests.conftest import Folder
from tests.tui.user import user_of

ODD = "[/] [bold red]x[/bold] [@click=app.quit]y[/] \\[ $nope \x1b[2J\x1b]0;title\x07 \x9b31m \u202e \r\t\x08"
WIDE = "漢字" * 60 + " 👩‍👩‍👧 e" + "\u0301" * 200 + " " + "\u200b" * 100
HARMFUL = re.compile("[\x00-\x09\x0b-\x1f\x7f-\x9f\u202a-\u202e\ud800-\udfff]")
NAMES = ["[b]'\"$(x) {0}\x1b[31m\n", *[os.fsdecode(b"caf\xe9")] * (sys.platform == "linux")]


@pytest.fixture(scope="module")
def hostile(tmp_path_factory):
    folder = Folder(tmp_path_factory.mktemp("hostile") / "files")
    for name in NAMES:
        folder.write(
            f"{name}/{name}.md",
            f"# zebra {ODD}\n\nzebra {ODD} {WIDE} [[long]]\n\n```\nzebra\t{ODD}\n\n{WIDE}\n```\n\n"
            f"| {WIDE} | zebra |\n|---|---|\n| {ODD} | |\n\n" + "filler " * 300,
        )
    folder.write("long.txt", "zebra " + "x" * 200_000 + " zebra okapi")
    folder.write("rows.csv", f'name,"{ODD}"\n"zebra {ODD}","{WIDE} zebra"\nokapi,2\n')
    folder.write("zebra.bin", bytes(range(256)))
    with Library(folder.path.parent / "index") as library:
        library.index(folder)
        yield library


def require_harmless(user):
    assert not HARMFUL.search(user.sees)
    assert "fault in deskrank" not in user.sees


@pytest.mark.parametrize("size", [(80, 24), (24, 8)])
async def test_no_document_crashes_it_or_reaches_the_terminal(hostile, size, monkeypatch):
    monkeypatch.setattr("deskrank.tui.desktop.copy", lambda _: None)
    async with user_of(hostile, "zebra", size=size) as user:
        assert len(user.answers) >= 4
        for _ in user.answers:
            user.rattle("ctrl+y", "ctrl+g", "f6", "ctrl+j", "pagedown")
            for key in "f4", "escape", "alt+p", "escape", "ctrl+l", "escape", "down":
                await user.press(key)
                require_harmless(user)
        for key in "f5", "ctrl+f", "enter", "escape", "ctrl+o", "ctrl+t", "ctrl+t", "ctrl+t":
            await user.press(key)
            require_harmless(user)


async def test_markup_shows_as_it_was_written_and_an_odd_query_is_harmless(hostile):
    async with user_of(hostile, f"filler {ODD} \udce9", size=(200, 60)) as user:
        require_harmless(user)
        await user.search("filler")
        assert "[bold red]x[/bold] [@click=app.quit]y[/]" in user.sees


async def test_a_folder_with_an_odd_name_can_be_filtered_by(hostile):
    async with user_of(hostile, "filler", size=(200, 60)) as user:
        await user.click("{0}")
        require_harmless(user)
        assert user.query.startswith("in:")
