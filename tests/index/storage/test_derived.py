"""What a search has worked out passes to later generations, which must answer as if they had no such help."""

import random
import shutil
from contextlib import closing

import numpy as np
import pytest

from deskrank.index.object_index import ObjectIndex
from deskrank.index.storage import derived
from deskrank.index.storage.side_store import SideStore
from deskrank.index.storage.store import Store
from tests.index.enrich.embedding.conftest import model  # noqa: F401
from tests.index.enrich.embedding.notes import NOTES

MANY_WORDS = " ".join(f"word{number}" for number in range(2000))


def generation(library):
    with closing(Store(library.location / "data")) as store:
        return library.location / "data" / store.get_meta("generation", None)["name"]


@pytest.fixture
def listings(monkeypatch):
    """Counts how often the engine is asked for all its forms."""
    calls, make = [], ObjectIndex.__init__

    def watched(index, reader, big_rows):
        make(index, reader, big_rows)
        index.words = lambda *wanted: (
            calls.extend([wanted] * (wanted == ("forms", ""))) or reader.words(*wanted)
        )

    monkeypatch.setattr(ObjectIndex, "__init__", watched)
    return calls


@pytest.fixture
def listed(folder, library, listings):
    folder.fill({"many.txt": MANY_WORDS} | {f"{number}.txt": "A wombat." for number in range(20)})
    library.index(folder)
    assert library.search("*omba*").hits and len(listings) == 1


@pytest.mark.usefixtures("listed")
def test_a_wildcard_finds_the_words_of_each_update_without_listing_all_again(folder, library, listings):
    for name in "numbat", "fruitbat":
        folder.write(f"note on {len(name)}.txt", f"A {name}, and a wombat.")
        library.index()
    assert folder.names(library.search("*umba*").hits) == ["note on 6.txt"]
    assert folder.names(library.search("*itbat").hits) == ["note on 8.txt"]
    assert len(listings) == 1 and not library.check().damaged


@pytest.mark.usefixtures("listed")
def test_all_words_are_listed_again_once_many_are_new(folder, library, listings):
    folder.write("more.txt", MANY_WORDS.replace("word", "term"))
    library.index()
    assert folder.names(library.search("*erm1999").hits) == ["more.txt"]
    assert len(listings) == 2


@pytest.mark.usefixtures("listed")
def test_damage_to_the_added_words_is_not_passed_on(folder, library):
    folder.write("one.txt", "A numbat.")
    library.index()
    added = generation(library) / "vocabulary-added" / "forms.npy"
    library.close()
    added.write_bytes(added.read_bytes().replace(b"numbat", b"numb?t"))
    folder.write("two.txt", "A quoll.")
    library.index()
    assert folder.names(library.search("*umbat").hits) == ["one.txt"]


@pytest.mark.usefixtures("listed")
def test_the_words_of_a_forgotten_file_are_not_passed_on(folder, library):
    folder.write("private.txt", "A xylophonist.")
    library.index()
    library.forget(folder / "private.txt")
    assert not any(b"xylophonist" in path.read_bytes() for path in generation(library).rglob("*.npy"))


@pytest.mark.usefixtures("model")
def test_vectors_gathered_from_the_last_generation_are_those_that_the_store_gives(
    folder, library, monkeypatch
):
    def gathered():
        library.close()
        assert library.search("how do I look after my car").hits
        return {name: array.copy() for name, array in derived.load(generation(library) / "meaning").items()}

    def counted(store, keys):
        found = get(store, keys)
        read.append(len(found))
        return found

    rng, texts, read, get = random.Random(0), list(NOTES.values()), [], SideStore.get
    folder.fill({f"{number}.md": f"{rng.choice(texts)} Note {number}." for number in range(60)})
    library.index(folder, meaning=True)
    gathered()
    monkeypatch.setattr(SideStore, "get", counted)
    for step in range(3):
        first, second, third = rng.sample(sorted(folder.path.iterdir()), 3)
        first.write_text(f"{rng.choice(texts)}\n\n## Code\n\n```\nx = {step}\n```\n")
        second.unlink()
        shutil.copy(third, folder / f"copy{step}.md")
        library.index()
        quick = gathered()
        assert read[-1] == 1
        shutil.rmtree(generation(library) / "meaning")
        plain = gathered()
        assert read[-1] > 50
        assert all(np.array_equal(quick[name], plain[name]) for name in plain)
