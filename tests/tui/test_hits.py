from deskrank.tui import desktop
from tests.tui.user import user_of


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
        await user.click("esc back")
        assert (user.query, user.selected) == ("bread", "starter.md")
        await user.press("escape")
        assert user.query == ""


async def test_similar_documents(indexed):
    async with user_of(indexed, "tadpoles") as user:
        await user.press("f8")
        assert "Similar to Pond" in user.sees
        assert user.answers == ["birds.md"]


async def test_why_is_in_plain_words_with_shares_and_the_figures_are_one_key_away(indexed):
    async with user_of(indexed, "patience bread") as user:
        await user.click("Starter")
        await user.press("alt+w")
        shares = indexed.explain("patience bread", user.screen.results.selected.id).shares
        assert len(shares) > 1 and "◀" not in user.sees
        for cause, share in shares.items():
            assert any(cause in row and f"{share:.0%}" in row.replace("<1%", "0%") for row in user.rows)
        await user.press("f")
        assert any("◀" in row and "Sourdough bread ★" in row for row in user.rows)
        await user.click("esc close")
        assert "Why it is here" not in user.sees and user.query == "patience bread"


async def test_the_nodes_of_a_hits_picture_can_be_followed(indexed):
    async with user_of(indexed, "patience", size=(80, 24)) as user:
        await user.press("alt+p")
        assert "│ Sourdough bread │" in user.sees
        await user.click("▶ Starter")
        assert "│ Starter │" in user.sees and user.selected == "starter.md"
        await user.press("ctrl+p", "enter")
        assert user.selected == "bread.md"
        await user.press("escape", "escape", "escape")
        assert (user.query, user.screen.session.view.side_list) == ("patience", None)


async def test_a_composed_page_is_drawn_as_a_tree_that_can_be_followed(indexed):
    async with user_of(indexed, "patience yeast") as user:
        await user.press("alt+p")
        assert "How they are linked" in user.sees and "└─ " in user.sees
        second = user.screen.results.selected.members[1]
        await user.press("down", "enter")
        assert user.screen.results.selected.id == second.id


async def test_copying_the_path(indexed, notes, monkeypatch):
    copied = []
    monkeypatch.setattr(desktop, "copy", copied.append)
    async with user_of(indexed, "tadpoles") as user:
        await user.press("ctrl+y")
        assert [user.app.clipboard] == copied == [notes.id("garden/pond.html")]


async def test_a_hit_opens_at_the_previews_passage(indexed, notes, launched):
    async with user_of(indexed, "heron") as user:
        await user.press("enter", "ctrl+j", "enter")
        day = int(user.passage.split()[1].rstrip(":"))
        await user.click(f"Day {day + 1}", times=2)
        first = user.screen.results.selected.section
        await user.search("tadpoles")
        await user.click("pond.html · 2", times=2)
    assert first.line <= int(launched[0][1]) < first.line + 80
    assert launched[0] != launched[1]
    assert launched[1:] == [
        ["vim", f"+{2 * day + 1}", notes.id("diary.txt")],
        ["vim", f"+{2 * day + 3}", notes.id("diary.txt")],
        ["firefox", (notes / "garden/pond.html").as_uri() + "#frogs"],
    ]


async def test_a_member_of_a_composed_page_leads_to_its_own_source(indexed, notes, launched):
    async with user_of(indexed, "patience yeast") as user:
        await user.click("A culture of wild", times=2)
    assert launched == [["vim", "+7", notes.id("kitchen/starter.md")]]


async def test_an_editor_that_cannot_start_is_a_message(indexed, launched, monkeypatch):
    def refuse(_):
        raise PermissionError(13, "Permission denied")

    monkeypatch.setattr(desktop.Launch, "run", refuse)
    async with user_of(indexed, "heron") as user:
        await user.press("enter")
        await user.notices("cannot run vim: Permission denied")
