from contextlib import nullcontext

import pytest

from deskrank.tui import desktop
from tests.tui.user import user_of


@pytest.fixture
def launched(monkeypatch, installed):
    commands = []
    monkeypatch.setattr(desktop.Launch, "run", lambda launch: commands.append(launch.command))
    monkeypatch.setattr("textual.app.App.suspend", lambda _: nullcontext())
    installed.update(["vim", "firefox"])
    monkeypatch.setenv("EDITOR", "vim")
    monkeypatch.setenv("BROWSER", "firefox")
    return commands


async def test_links_are_followed_out_and_in_and_back_keeps_the_selection(indexed):
    async with user_of(indexed, "bread") as user:
        await user.click("Starter")
        await user.press("ctrl+l")
        assert {"bread.md", "tag:baking"} <= set(user.answers)
        assert "← link" in user.sees
        await user.click("baking")
        await user.press("enter")
        assert sorted(user.answers) == ["bread.md", "starter.md"]
        await user.press("escape")
        assert user.selected == "tag:baking"
        await user.click("← back")
        assert (user.query, user.selected) == ("bread", "starter.md")
        await user.press("escape")
        assert user.query == ""


async def test_similar_documents(indexed):
    async with user_of(indexed, "tadpoles") as user:
        await user.press("f8")
        assert "Similar to Pond" in user.sees
        assert user.answers == ["birds.md"]


async def test_why_gives_a_sentence_and_a_diagram(indexed):
    async with user_of(indexed, "patience") as user:
        await user.click("Starter")
        await user.press("f4")
        assert "Why it ranks" in user.sees
        assert any("◀" in row and "Sourdough bread ★" in row for row in user.rows)
        await user.click("esc close")
        assert "Why it ranks" not in user.sees


async def test_copying_the_path(indexed, notes, monkeypatch):
    copied = []
    monkeypatch.setattr(desktop, "copy", copied.append)
    async with user_of(indexed, "tadpoles") as user:
        await user.press("ctrl+y")
        assert [user.app.clipboard] == copied == [notes.id("garden/pond.html")]


async def test_a_hit_opens_at_the_previews_passage(indexed, notes, launched):
    async with user_of(indexed, "heron") as user:
        await user.press("ctrl+n", "enter")
        await user.click("Day 34", times=2)
        await user.search("tadpoles")
        await user.click("Pond", times=2)
    assert launched == [
        ["vim", "+67", notes.id("diary.txt")],
        ["vim", "+69", notes.id("diary.txt")],
        ["firefox", (notes / "garden/pond.html").as_uri() + "#frogs"],
    ]


async def test_a_member_of_a_composed_page_leads_to_its_own_source(indexed, notes, launched):
    async with user_of(indexed, "patience yeast") as user:
        await user.click("Composed")
        await user.click("A culture of wild", times=2)
    assert launched == [["vim", "+7", notes.id("kitchen/starter.md")]]


async def test_an_editor_that_cannot_start_is_a_message(indexed, launched, monkeypatch):
    def refuse(_):
        raise PermissionError(13, "Permission denied")

    monkeypatch.setattr(desktop.Launch, "run", refuse)
    async with user_of(indexed, "heron") as user:
        await user.press("enter")
        await user.notices("cannot run vim: Permission denied")
