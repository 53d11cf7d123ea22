from tests.tui.user import user_of


async def test_a_saved_search_keeps_its_mode_filters_and_feedback_and_shows_what_is_new(library, folder):
    library.index(folder.fill({"a.md": "An otter swims.", "b.md": "An otter dives.", "c.txt": "An otter."}))
    async with user_of(library, "otter ext:md") as user:
        await user.press("ctrl+t", "ctrl+t")
        await user.press("alt+y", "alt+a", "alt+k")
        await user.answer("Otters")
        await user.notices("Saved the search")
        before = user.screen.session.view
    library.index(folder.fill({"d.md": "An otter sleeps."}), rebuild=True)
    async with user_of(library) as user:
        await user.press("alt+r")
        assert "1 new · otter ext:md" in user.sees
        await user.press("enter")
        view = user.screen.session.view
        assert (view.query, view.mode, view.rounds) == (before.query, "objects", before.rounds)
        assert "Otters: 1 new since" in user.sees and user.sees.count("│ new ") == 1
        await user.click("list them")
        assert user.answers == ["d.md"]
        await user.press("alt+r", "enter")
        assert "Otters: nothing new" in user.sees
        await user.command("delete a saved")
        await user.press("enter")
    assert library.saved_searches() == []


async def test_a_saved_search_is_not_replaced_unasked(indexed):
    indexed.save_search("mine", "heron")
    async with user_of(indexed, "tadpoles") as user:
        for keys, query in (["enter"], "heron"), (["down", "enter"], "tadpoles"):
            await user.press("alt+k")
            await user.answer("mine")
            await user.press(*keys)
            await user.until(
                lambda query=query: [saved.query for saved in indexed.saved_searches()] == [query]
            )


async def test_a_damaged_file_of_saved_work_is_a_message_and_searching_goes_on(indexed):
    (indexed.location / "saved.sqlite").write_bytes(b"rubbish" * 100)
    async with user_of(indexed, "tadpoles") as user:
        await user.press("ctrl+s", "alt+r")
        assert user.selected == "pond.html"
        assert all("backup" in toast.message for toast in user.app._notifications) and user.app._notifications
