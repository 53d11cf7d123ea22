import os
import shutil
import subprocess
import sys
import threading

import pytest

from deskrank import Library, ModelUnavailable
from deskrank.index.enrich.embedding import task as embedding
from deskrank.index.storage.side_store import SideStore
from deskrank.index.update.writing import writable_store
from deskrank.index_folder import IndexFolder
from tests.index.enrich.embedding.notes import NOTES

pytestmark = pytest.mark.usefixtures("model")
DOG = "when should I feed my dog"


@pytest.fixture
def embedded(monkeypatch):
    """The texts that go to the workers, in order."""
    texts, make = [], embedding.Job

    def job(compute, work, seconds):
        texts.extend(text for part in work[1].values() for text in part if text)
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
    assert count(library) == len(NOTES) + 1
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
    assert embedded[2:] == ["Around the house Garden Prune the roses in April, and mow the lawn weekly."]
    assert count(library) == len(NOTES)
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
    assert embedded == ["Soon.", "A new note.", "An old note."]
    settings = tmp_path / "settings.toml"
    settings.write_text("[meaning]\neverything = true\nlanguages = []")
    Library(tmp_path / "index", settings=settings).index()
    for word in "hello", "server", "4711", "Wilmslow", "Arlington", "Hund", "天气":
        assert any(word in text for text in embedded), word


def test_until_the_vectors_come_the_words_choose_what_the_model_reads(folder, library):
    library.index(folder.fill(NOTES), meaning=True, backlog=False)
    assert library.status().pending == {"meaning": len(NOTES)}
    assert not library.search(DOG).hits
    assert library.explain("the oil of a car", folder / "upkeep.md").shares["what the query means"] > 0
    library.index()
    assert library.status().pending == {"meaning": 0}
    assert folder.names(library.search(DOG).hits)[0] == "house.md"
    library.index(meaning=False)
    assert not library.search(DOG).hits


def test_a_long_file_is_stored_in_parts_that_keep_their_places(folder, library, monkeypatch):
    monkeypatch.setattr("deskrank.index.enrich.embedding.index.PART", 2)
    library.index(folder.fill(NOTES), meaning=True)
    assert count(library) == len(NOTES) + 1
    assert library.search("when do I cut the grass").hits[0].section.heading == "Garden"


def test_an_upgrade_during_a_search_replaces_older_vectors(folder, library):
    library.index(folder.fill(NOTES), meaning=True)
    library.close()
    store = vectors(library)
    store.path.unlink()
    store.put([(1, b"an older vector")])
    store.set_meta("table", b"older signs")
    assert "Run: deskrank index" in library.search(DOG).notes[0]
    with writable_store(IndexFolder(library.location)) as main:
        main.set_meta("analysis", None)
    assert folder.names(library.search(DOG).hits)[0] == "house.md"
    assert not store.get([1])
    assert not store.get_meta("table")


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
    assert count(library) == len(NOTES)


def test_a_rebuild_that_is_stopped_before_its_vectors_keeps_meaning_on(folder, library):
    def stop(progress):
        if progress.stage == "searchable":
            raise KeyboardInterrupt

    library.index(folder.fill(NOTES), meaning=True)
    before = library.search(DOG)
    with pytest.raises(KeyboardInterrupt):
        library.index(rebuild=True, progress=stop)
    assert folder.names(library.search(DOG).hits) == folder.names(before.hits) != []


def test_damage_is_found_by_a_check_and_repaired(folder, library):
    library.index(folder.fill(NOTES), meaning=True)
    store = vectors(library)
    (vector,) = store.get([next(store.keys())]).values()
    store.path.write_bytes(store.path.read_bytes().replace(vector, bytes(len(vector))))
    assert folder.names(library.search("how much is the lease").hits)[0] == "flat.md"
    assert library.check().damaged == (str(store.path),)
    library.check(repair=True)
    library.index()
    assert (count(library), library.check().damaged) == (len(NOTES), ())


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
