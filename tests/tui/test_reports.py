from tests.tui.user import user_of


async def test_hits_and_passages_from_several_searches_make_one_report(indexed, tmp_path):
    async with user_of(indexed) as user:
        await user.type("tadpoles")
        await user.press("ctrl+s")
        await user.search("mozzarella")
        await user.press("ctrl+s")
        await user.search("heron")
        await user.press("shift+down", "ctrl+g")
        passage = user.passage
        await user.click("3 in Inbox")
        assert user.answers == ["pond.html", "pizza.md", "diary.txt"]
        await user.press("down", "ctrl+s")
        assert user.answers == ["pond.html", "diary.txt"]
        await user.press("ctrl+x")
        await user.answer(str(tmp_path / "report.md"))
        await user.notices("Exported to")
        await user.command("clear_collection")
        await user.click("Empty it")
        assert "The collection is empty" in user.sees
    report = (tmp_path / "report.md").read_text()
    assert "share the pond" in report and passage in report.replace("\\", "")
    assert "a heron" not in report and "Pizza" not in report


async def test_a_note_stays_with_its_passage_and_every_export_keeps_it(indexed, tmp_path):
    async with user_of(indexed, "tadpoles", size=(80, 24)) as user:
        await user.press("alt+m")
        await user.answer("Ask <Ida>")
        indexed.collect("Inbox", user.screen.results.selected, "ducks")
        await user.press("ctrl+o", "ctrl+s")
        assert "You wrote a note" in user.sees
        await user.press("enter")
        assert "✎ Ask <Ida>" in user.sees
    for ending, kept in ("md", r"\<Ida\>"), ("html", "&lt;Ida&gt;"), ("json", "<Ida>"), ("csv", "<Ida>"):
        indexed.export(indexed.collection("Inbox"), tmp_path / f"report.{ending}")
        assert f"Ask {kept}" in (tmp_path / f"report.{ending}").read_text("utf-8")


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


async def test_collections_have_names_and_outlast_the_app(indexed):
    async with user_of(indexed, "tadpoles") as user:
        await user.press("ctrl+s")
        await user.command("rename_collection")
        await user.answer("Ponds")
        await user.press("alt+c")
        await user.answer("a new")
        await user.answer("Food")
        await user.search("mozzarella")
        await user.press("ctrl+s")
        user.rattle("ctrl+q")
        await user.until(lambda: user.app.return_code == 0)
    assert indexed.collections() == {"Food": 1, "Ponds": 1}
    async with user_of(indexed) as user:
        await user.press("ctrl+o")
        assert user.answers == ["pizza.md"]
        await user.press("alt+c")
        await user.answer("ponds")
        assert user.answers == ["pond.html"]


async def test_a_failed_export_says_why_and_asks_again(indexed, tmp_path):
    async with user_of(indexed, "tadpoles") as user:
        await user.command("export_list")
        await user.answer(str(tmp_path / "report.xyz"))
        assert "Export the list" in user.sees
        assert user.sees.count("xyz") > 1
        await user.answer(str(tmp_path / "report.csv"))
        await user.until((tmp_path / "report.csv").exists)
