from tests.tui.user import user_of


async def test_hits_and_passages_from_several_searches_make_one_report(indexed, tmp_path):
    async with user_of(indexed) as user:
        await user.type("tadpoles")
        await user.press("ctrl+s")
        await user.search("mozzarella")
        await user.press("ctrl+s")
        await user.search("heron")
        await user.press("shift+down", "ctrl+g")
        await user.click("3 collected")
        assert user.answers == ["pond.html", "pizza.md", "diary.txt"]
        await user.press("down", "ctrl+s")
        assert user.answers == ["pond.html", "diary.txt"]
        await user.press("ctrl+x")
        await user.answer(str(tmp_path / "report.md"))
        await user.notices("Exported to")
        await user.command("clear_collection")
        assert "The collection is empty" in user.sees
    report = (tmp_path / "report.md").read_text()
    assert "share the pond" in report
    assert "Day 31: rain" in report
    assert "Day 200" not in report
    assert "mozzarella" not in report


async def test_export_asks_before_it_overwrites(indexed, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    report = tmp_path / "tadpoles.html"
    report.write_text("mine")
    async with user_of(indexed, "tadpoles") as user:
        await user.press("ctrl+x", "enter")
        assert "That file exists" in user.sees
        await user.press("enter")
        assert report.read_text() == "mine"
        await user.click("Export  ")
        await user.click("Overwrite it")
        await user.notices("Exported to")
    assert "share the pond" in report.read_text()


async def test_quitting_offers_to_export_a_collection_but_only_once(indexed, tmp_path):
    async with user_of(indexed, "tadpoles") as user:
        await user.press("ctrl+s", "ctrl+q")
        await user.click("Export it first")
        await user.answer(str(tmp_path / "report.json"))
        assert "Tadpoles" in (tmp_path / "report.json").read_text()
        user.rattle("ctrl+q")
        await user.until(lambda: user.app.return_code == 0)


async def test_a_failed_export_says_why_and_asks_again(indexed, tmp_path):
    async with user_of(indexed, "tadpoles") as user:
        await user.command("export_list")
        await user.answer(str(tmp_path / "report.xyz"))
        assert "Export the list" in user.sees
        assert user.sees.count("xyz") > 1
        await user.answer(str(tmp_path / "report.csv"))
        await user.until((tmp_path / "report.csv").exists)
