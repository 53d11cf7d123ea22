import threading

from deskrank import ModelUnavailable, Progress
from tests.tui.user import user_of


async def test_the_first_run_asks_for_a_folder_and_another_can_be_added(library, folder, tmp_path):
    folder.write("a.md", "An otter.")
    (tmp_path / "more").mkdir()
    (tmp_path / "more" / "b.md").write_text("Another otter.")
    async with user_of(library, "otter", size=(80, 24)) as user:
        await user.notices("Type a folder")
        await user.answer("/no/such/folder")
        assert "does not exist" in user.sees
        await user.type(str(folder.path)[:-2])
        await user.press("tab", "enter")
        assert "huggingface.co" in user.sees
        await user.press("down", "enter")
        await user.until(lambda: user.answers == ["a.md"])
        await user.command("add a folder")
        await user.answer(str(tmp_path / "more"))
        await user.until(lambda: sorted(user.answers) == ["a.md", "b.md"])
    async with user_of(library) as user:
        assert "meaning" not in user.status


async def test_the_first_run_gets_the_model_by_default_and_says_why_it_cannot(library, folder, monkeypatch):
    def download(*_):
        raise ModelUnavailable("no network")

    monkeypatch.setattr("deskrank.index.enrich.embedding.model.download", download)
    folder.write("a.md", "An otter.")
    async with user_of(library, "otter") as user:
        await user.notices("Type a folder")
        await user.answer(str(folder.path))
        await user.press("enter")
        await user.notices("no network")
        folder.write("b.md", "Another otter.")
        await user.until(lambda: len(user.answers) == 2)


async def test_a_long_run_shows_progress_is_searchable_early_and_stops_on_quit(library, folder, monkeypatch):
    folder.write("a.md", "An otter.")
    index, stopped = library.index, threading.Event()

    def endlessly(*paths, progress, early, **options):
        assert early
        index(*paths, progress=progress)
        try:
            while not stopped.wait(0.05):
                progress(Progress(stage="reading", done=1, total=5000))
        finally:
            stopped.set()

    monkeypatch.setattr(library, "index", endlessly)
    async with user_of(library, "otter") as user:
        await user.notices("Type a folder")
        await user.answer(str(folder.path))
        await user.press("escape")
        await user.notices("Reading 1 of 5,000 files")
        await user.until(lambda: user.answers == ["a.md"])
        user.rattle("ctrl+c")
        await user.until(lambda: user.app.return_code == 0)
    assert stopped.wait(60)


async def test_a_changed_file_refreshes_the_list_and_the_selection_stays(library, folder):
    library.index(folder.fill({"a.md": "otter otter", "b.md": "An otter swam by.\n\nThen it rained."}))
    async with user_of(library, "otter") as user:
        await user.press("down", "shift+down")
        folder.write("otter.md", "# Otter\n\notter")
        await user.until(lambda: len(user.answers) == 3)
        await user.settle()
        assert (user.selected, user.passage) == ("b.md", "Then it rained.")


async def test_a_folder_that_is_refused_does_not_end_the_watching(library, folder):
    library.index(folder.fill({"a.md": "An otter."}))
    async with user_of(library, "otter") as user:
        await user.command("add a folder")
        await user.answer(str(library.location))
        await user.until(lambda: any("--index" in toast.message for toast in user.app._notifications))
        folder.write("b.md", "Another otter.")
        await user.until(lambda: len(user.answers) == 2)


async def test_a_damaged_index_says_so_and_offers_a_rebuild(library, folder):
    library.index(folder.fill({"a.md": "An otter."}))
    (library.location / "data" / "store.sqlite").write_bytes(b"rubbish" * 1000)
    async with user_of(library, "otter") as user:
        assert "damaged" in user.sees
        await user.click("Rebuild the index")
        await user.until(lambda: user.answers == ["a.md"])
