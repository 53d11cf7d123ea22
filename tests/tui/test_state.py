"""The status line, and what it offers."""

import threading
import zipfile
from dataclasses import replace
from pathlib import Path

import pytest

from deskrank import Library, ModelUnavailable
from deskrank.tui.app import DeskrankApp, UpgradeProgress
from tests.tui.conftest import service
from tests.tui.user import User, user_of


@pytest.fixture
def status_is(indexed, monkeypatch):
    def status_is(**changes):
        monkeypatch.setattr(indexed, "status", lambda: replace(Library.status(indexed), **changes))

    return status_is


async def test_one_line_gives_the_last_update_and_what_waits(indexed, status_is):
    status_is(updated="2024-05-01T12:00:00", pending={"meaning": 1200, "ocr": 3}, seconds_left=250)
    async with user_of(indexed, size=(80, 24)) as user:
        assert user.status == "Updated 2024-05-01 · waiting: 1,200 for meaning, 3 for OCR · 4 min left"


async def test_offers_come_one_at_a_time_and_never_take_the_focus(indexed, status_is, monkeypatch):
    installed = []
    status_is(skipped={"a scan; read it with deskrank index --ocr": 2})
    monkeypatch.setattr(indexed, "service_status", lambda: service("systemd"))
    monkeypatch.setattr(indexed, "install_service", lambda: installed.append(True))
    async with user_of(indexed, size=(80, 24)) as user:
        await user.type("heron")
        assert user.selected == "diary.txt" and user.status.endswith("alt+e Search by meaning too?")
        await user.press("alt+e")
        assert indexed.status().model[:20] in user.sees
        await user.click("do not ask again")
        await user.click("Read scans and pictures (2)?")
        await user.click("Not now")
        await user.click("Keep the index fresh")
        await user.press("enter")
        assert installed and "?" not in user.status
    async with user_of(indexed) as user:
        assert user.status.endswith("Read scans and pictures (2)?")


@pytest.mark.parametrize(
    "letter",
    ["Wir haben die Rechnung für das Auto und die Versicherung erhalten. ", "我们收到了汽车保险的账单。 "],
)
async def test_files_in_other_languages_bring_the_offer_of_their_model(library, folder, monkeypatch, letter):
    def download(settings, _):
        raise ModelUnavailable(f"no {settings.model}")

    monkeypatch.setattr("deskrank.index.enrich.embedding.model.download", download)
    library.index(folder.fill({"a.txt": "The otter swam to the bank and ate a fish. " * 5}))
    assert not library.status().suggested_model
    library.index(folder.fill({"b.txt": letter * 25}))
    async with user_of(library) as user:
        await user.click("in other languages?")
        await user.press("enter")
        await user.until(lambda: any("multilingual" in toast.message for toast in user.app._notifications))


async def test_a_model_that_cannot_be_had_is_one_message_and_words_still_work(indexed, monkeypatch):
    def index(*, meaning=None, **options):
        if meaning:
            raise ModelUnavailable("the model cannot be downloaded")
        return Library.index(indexed, **options)

    monkeypatch.setattr(indexed, "index", index)
    async with user_of(indexed, "heron") as user:
        await user.press("alt+e", "enter")
        await user.notices("cannot be downloaded")
        await user.search("tadpoles")
        assert user.selected == "pond.html"


async def test_a_hit_whose_file_has_changed_is_marked_until_the_update(library, folder, monkeypatch):
    library.index(folder.fill({"a.md": "An otter."}))
    folder.write("a.md", "An otter, and its pups.")
    may_update = threading.Event()
    monkeypatch.setattr(
        library, "index", lambda **options: may_update.wait(60) and Library.index(library, **options)
    )
    async with user_of(library, "otter") as user:
        assert "stale " in user.sees
        may_update.set()
        await user.until(lambda: "pups" in user.sees and " stale " not in user.sees)


async def test_the_upgrade_of_an_old_index_shows_its_progress(tmp_path):
    with zipfile.ZipFile(Path(__file__).parents[1] / "index/storage/stored/format-1-tantivy.zip") as stored:
        stored.extractall(tmp_path)
    upgrades, seen = UpgradeProgress(), threading.Event()

    def held_up(progress):
        upgrades(progress)
        seen.wait(60)

    with Library(next(tmp_path.rglob("folders.json")).parent, progress=held_up) as library:
        async with DeskrankApp(library, upgrades=upgrades).run_test() as pilot:
            user = User(pilot)
            await user.notices("Upgrading the index")
            seen.set()
            await user.until(lambda: user.screen.listing and "Upgrading" not in user.sees)


async def test_a_yes_turns_meaning_on_and_a_hit_that_it_finds_says_so(library, folder, tmp_path):
    try:
        with Library(tmp_path / "trial") as trial:
            trial.index(folder.fill({"a.md": "The physician prescribed antibiotics."}), meaning=True)
    except ModelUnavailable as error:
        pytest.skip(str(error))
    library.index(folder.fill({"b.md": "Sow tomatoes in spring."}))
    async with user_of(library, "which doctor gave medicine") as user:
        assert not user.answers
        await user.press("alt+e", "enter")
        await user.notices("Best answer, by its meaning")
        await user.notices("  by meaning")
        assert user.selected == "a.md"
