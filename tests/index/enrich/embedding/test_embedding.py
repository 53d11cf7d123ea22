import os
import shutil
import subprocess
import sys
import threading
import time

import pytest

from deskrank import Library, ModelUnavailable
from deskrank.index.enrich.embedding import task as embedding
from deskrank.index.storage.side_store import SideStore
from deskrank.index_folder import IndexFolder
from tests.index.enrich.embedding.notes import NOTES

pytestmark = pytest.mark.usefixtures("model")
DOG = "when should I feed my dog"
SECTIONS = len(NOTES) + 2


@pytest.fixture
def embedded(monkeypatch):
    """The texts that go to the workers, in order."""
    texts, make = [], embedding.Job

    def job(compute, work, seconds):
        texts.extend(work[1])
        return make(compute, work, seconds)

    monkeypatch.setattr(embedding, "Job", job)
    return texts


def vectors(library):
    return SideStore(IndexFolder(library.location), "meaning")


def count(library):
    return len(list(vectors(library).keys()))


def test_only_new_text_is_embedded_and_deleted_text_is_dropped(folder, library, embedded):
    folder.fill(NOTES | {"untitled.txt": "The spare key lies under the doormat."})
    library.index(folder, meaning=True)
    assert len(embedded) == count(library) == SECTIONS + 1
    embedded.clear()
    (folder / "house.md").rename(folder / "work/home.md")
    (folder / "untitled.txt").rename(folder / "keys.md")
    shutil.copyfile(folder / "upkeep.md", folder / "copy.md")
    library.index()
    library.index(rebuild=True)
    shutil.rmtree(library.location / "data")
    library.index()
    assert not embedded
    assert folder.names(library.search(DOG).hits)[0] == "work/home.md"
    folder.write("work/home.md", NOTES["house.md"].replace("March", "April"))
    (folder / "bread.md").unlink()
    library.index()
    assert embedded == ["Around the house. Garden. Prune the roses in April, and mow the lawn weekly."]
    assert count(library) == SECTIONS
    library.forget(folder)
    assert count(library) == 0


def test_recent_prose_goes_first_and_the_rest_only_when_asked_for(folder, tmp_path, embedded):
    prose = {"old.txt": "An old note.", "new.txt": "A new note.", "newer.md": "---\ntitle: Plan\n---\nSoon."}
    data = {
        "run.py": "print('hello')",
        "app.log": "The server has started.",
        "syslog.txt": "2024-01-02 10:11:12 pid 4711 ok",
        "people.csv": "name,town\nAda,London\nAlan,Wilmslow\n",
        "table.md": "| name | town |\n|---|---|\n| Grace | Arlington |",
    }
    foreign = {"de.txt": "Der Hund ist in dem Garten und die Katze auf dem Dach.", "zh.txt": "今天天气很好。"}
    for age, (name, text) in enumerate((prose | data | foreign).items()):
        os.utime(folder.write(name, text), (0, 1e9 + 1e6 * age))
    Library(tmp_path / "index").index(folder, meaning=True)
    assert embedded == ["Plan. Soon.", "A new note.", "An old note."]
    settings = tmp_path / "settings.toml"
    settings.write_text('[meaning]\neverything = true\nlanguages = []\npassage_prefix = "passage: "')
    Library(tmp_path / "index", settings=settings).index()
    later = [text for text in embedded if text.startswith("passage: ")]
    for word in "hello", "server", "4711", "Wilmslow", "Arlington", "Hund", "天气":
        assert any(word in text for text in later), word


def test_the_words_are_searchable_while_the_vectors_wait(folder, library):
    library.index(folder.fill(NOTES), meaning=True, backlog=False)
    assert library.status().pending == {"meaning": SECTIONS}
    assert library.search("the engine oil of a car") == library.search(
        "the engine oil of a car", ranker="words"
    )
    reports = []
    library.index(progress=reports.append)
    assert (reports[-1].stage, reports[-1].done, reports[-1].total) == ("embedding", SECTIONS, SECTIONS)
    assert library.status().pending == {"meaning": 0}
    assert folder.names(library.search(DOG).hits)[0] == "house.md"
    library.index(meaning=False)
    assert not library.search(DOG).hits


def test_a_file_that_waits_keeps_the_place_that_its_words_earn(folder, library):
    library.index(folder.fill(NOTES), meaning=True)
    folder.write("dog.txt", "Feed the dog at noon.")
    (folder / "upkeep.md").unlink()
    library.index(backlog=False)
    assert folder.names(library.search(DOG).hits)[:2] == ["dog.txt", "house.md"]


def test_a_watch_embeds_what_it_finds(folder, library):
    library.index(folder.fill(NOTES), meaning=True, backlog=False)
    stop = threading.Event()
    for _ in library.watch(stop, progress=lambda now: now.stage == "embedding" and now.done and stop.set()):
        pass
    assert count(library) == SECTIONS


def test_a_kill_in_the_middle_loses_no_stored_vector(folder, library, embedded):
    total = 300
    folder.fill(NOTES).write("many.md", "".join(f"# Box {n}\n\nIt holds old toys.\n\n" for n in range(total)))
    command = [sys.executable, "-m", "deskrank", "--index", library.location, "index", "--meaning", folder]
    with subprocess.Popen(command, stderr=subprocess.DEVNULL, stdout=subprocess.DEVNULL) as process:
        while not count(library) and process.poll() is None:
            time.sleep(0.01)
        process.kill()
    kept = count(library)
    assert 0 < kept < total
    assert folder.names(library.search("sourdough").hits)[0] == "bread.md"
    library.index()
    assert len(embedded) == total + SECTIONS - kept
    assert vectors(library).is_sound()
    assert folder.names(library.search(DOG).hits)[0] == "house.md"


def test_a_rebuild_that_is_stopped_before_its_vectors_keeps_meaning_on(folder, library):
    def stop(progress):
        if progress.stage == "searchable":
            raise KeyboardInterrupt

    library.index(folder.fill(NOTES), meaning=True)
    before = library.search(DOG)
    with pytest.raises(KeyboardInterrupt):
        library.index(rebuild=True, progress=stop)
    assert folder.names(library.search(DOG).hits) == folder.names(before.hits) != []


def test_damage_is_found_by_a_check_and_costs_only_its_vector(folder, library, embedded):
    library.index(folder.fill(NOTES), meaning=True)
    store = vectors(library)
    (vector,) = store.get([next(store.keys())]).values()
    store.path.write_bytes(store.path.read_bytes().replace(vector, bytes(len(vector))))
    assert folder.names(library.search("how much is the lease").hits)[0] == "flat.md"
    assert library.check().damaged == (str(store.path),)
    embedded.clear()
    library.check(repair=True)
    library.index()
    assert (len(embedded), count(library), library.check().damaged) == (1, SECTIONS, ())


def test_when_the_model_is_gone_a_search_says_so_and_goes_by_words(model, folder, tmp_path):
    place = shutil.copytree(os.path.dirname(model.tokenizer), tmp_path / "model")
    (tmp_path / "settings.toml").write_text(f"[meaning]\nmodel = '{place}'")
    with Library(tmp_path / "index", settings=tmp_path / "settings.toml") as library:
        library.index(folder.fill(NOTES), meaning=True)
        shutil.rmtree(place)
        command = [
            sys.executable,
            "-m",
            "deskrank",
            "--index",
            library.location,
            "search",
            "what is the lease",
        ]
        done = subprocess.run(command, capture_output=True, text=True, encoding="utf-8")
        assert done.returncode == 0
        assert "flat.md" in done.stdout
        assert "words alone" in done.stdout + done.stderr
        folder.write("new.txt", "A new harpsichord.")
        with pytest.raises(ModelUnavailable):
            library.index()
        assert library.search("harpsichord", ranker="words").hits


def test_a_watch_with_no_model_says_why_though_no_file_changes(folder, library, monkeypatch):
    def missing(_):
        raise ModelUnavailable("the model is not downloaded")

    library.index(folder.fill(NOTES), meaning=True, backlog=False)
    monkeypatch.setattr(embedding, "locate", missing)
    stop = threading.Event()
    giving_up = threading.Timer(60, stop.set)
    giving_up.start()
    notes = next((report.notes for report in library.watch(stop) if report.notes), None)
    giving_up.cancel()
    assert notes == ("the model is not downloaded",)
