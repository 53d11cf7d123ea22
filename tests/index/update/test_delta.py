"""With its limits taken away, a few notes count as a large collection."""

import random
from contextlib import closing

import pytest

from deskrank import Library
from deskrank.index.storage.store import Store
from deskrank.index.update import delta, merge, plan
from tests.index.edits import MENU, NOTES, PAPERS_AND_MAIL, WORDS, edit
from tests.index.update.test_appending import START, TABLE, letter
from tests.index.update.test_updates import assert_like_a_rebuild
from tests.index.update.test_watcher import next_change, reports, settle  # noqa: F401


@pytest.fixture(autouse=True)
def any_size(monkeypatch):
    monkeypatch.setattr(merge, "MIN_SIZE_FOR_DELTAS", 0)
    monkeypatch.setattr(delta, "MAX_SHARE", 100)


def is_merged(library):
    with closing(Store(library.location / "data")) as store:
        return not store.get_meta("generation", None)["unmerged_since"]


def links(library, path, *types):
    found, types = library.links(path), types or ["link"]
    return [sorted(link.title for link in side if link.type in types) for side in (found.out, found.in_)]


@pytest.mark.parametrize(
    ("seed", "engine", "places"),
    [(0, "tantivy", NOTES), (1, "tantivy", PAPERS_AND_MAIL), (2, "whoosh", NOTES)],
)
def test_words_are_found_at_once_and_the_merge_gives_what_a_rebuild_does(
    folder, library, tmp_path, seed, engine, places
):
    rng = random.Random(seed)
    for _ in range(40):
        edit(rng, folder, places)
    library.index(folder, engine=engine)
    for _ in range(3):
        for _ in range(3):
            edit(rng, folder, places)
        library.index()
        assert not is_merged(library)
        texts = {str(path): path.read_text() for path in folder.path.rglob("*.md")}
        for word in WORDS:
            hits = library.search(f"+{word} ext:md", k=1000).hits
            assert {hit.id for hit in hits} >= {path for path, text in texts.items() if f"{word} " in text}
            assert {hit.id for hit in hits} <= texts.keys()
    assert not library.check().damaged
    library.index()
    assert is_merged(library)
    assert_like_a_rebuild(library, folder, tmp_path)


@pytest.mark.parametrize("seed", [0, 1])
def test_a_changed_file_has_the_links_that_a_rebuild_gives_it(folder, library, tmp_path, seed):
    def ends(side):
        return {link.id for link in side if link.type != "mention"}

    rng = random.Random(seed)
    for _ in range(40):
        edit(rng, folder)
    library.index(folder)
    for round in range(3):
        for _ in range(4):
            edit(rng, folder)
        changed = library.index().read
        assert changed and not is_merged(library)
        with Library(tmp_path / f"fresh{round}") as fresh:
            fresh.index(folder)
            for path in changed:
                found, expected = library.links(path), fresh.links(path)
                assert ends(found.out) == ends(expected.out)
                assert ends(found.in_) >= ends(expected.in_)


def test_links_that_led_nowhere_reach_a_new_note_and_give_it_their_text(folder, library):
    library.index(
        folder.fill({"a.md": "[[b]] [[new|damson]]", "b.md": "[[c]]", "c.md": "Fig.", "d.md": "[[b]]"})
    )
    folder.fill(
        {"b.md": "Plum. [[new]]", "deep/er/new.md": "Pear. #fruit", "t.csv": "name,kind\nfirst,sloe\n"}
    )
    (folder / "d.md").unlink()
    library.index()
    assert not is_merged(library)
    assert links(library, folder / "b.md") == [["new"], ["a"]]
    assert links(library, folder / "deep/er/new.md", "link", "tag", "folder") == [["er", "fruit"], ["a", "b"]]
    assert links(library, f"folder:{folder / 'deep'}", "parent")[1] == ["er"]
    assert [library.search(word).hits[0].title for word in ("plum", "pear", "sloe")] == ["b", "new", "first"]
    assert "new" in [hit.title for hit in library.search("damson", ranker="text").hits]


def test_a_note_of_one_delta_links_to_a_note_of_the_next(folder, library):
    library.index(folder.fill({"a.md": "Fig."}))
    library.index(folder.fill({"b.md": "[[c]]"}))
    library.index(folder.fill({"c.md": "[[b]]"}))
    assert not is_merged(library)
    assert links(library, folder / "c.md") == [["b"], ["b"]]


def test_a_hub_keeps_all_its_links_though_few_are_read(folder, library, monkeypatch):
    monkeypatch.setattr(delta, "_MOST_PER_NAME", 2)
    library.index(folder.fill({"hub.md": "Fig.", **{f"n{n}.md": "[[hub]]" for n in range(5)}}))
    library.index(folder.fill({"hub.md": "Plum."}))
    assert links(library, folder / "hub.md") == [[], [f"n{n}" for n in range(5)]]


def test_a_new_page_loses_the_menu_of_its_site(folder, library):
    library.index(folder.fill({f"{n}.html": f"{MENU}<p>Page {n}." for n in range(9)}))
    library.index(folder.fill({"new.html": f"{MENU}<p>A quince."}))
    assert not is_merged(library)
    assert library.search("+quince").hits and not library.search("+quince +damson").hits


def test_a_citation_of_an_entry_leads_on_to_its_file(folder, library):
    entry = "@article{lund, title={Tides}, author={Lund, A.}, file={tides.txt}}"
    library.index(folder.fill({"refs.bib": entry, "tides.txt": "The moon."}))
    library.index(folder.fill({"note.md": "As in [@lund]."}))
    assert not is_merged(library)
    assert links(library, folder / "note.md", "reference")[0] == ["Tides", "tides.txt"]


def test_a_grown_mailbox_gives_its_new_messages_and_their_senders(folder, library, tmp_path, monkeypatch):
    monkeypatch.setattr("deskrank.index.update.read._BYTES_PER_JOB", 1)
    library.index(folder.fill({"box.mbox": START}))
    library.index(folder.fill({"box.mbox": START + letter("b", "A kestrel.") + TABLE}))
    assert not is_merged(library)
    with Library(tmp_path / "fresh") as fresh:
        fresh.index(folder)
        assert library.status().objects == fresh.status().objects
        assert set(library.links(folder / "box.mbox#b@x").out) == set(
            fresh.links(folder / "box.mbox#b@x").out
        )


def test_mentions_stay_with_an_edited_note_and_come_to_a_new_one_at_the_merge(folder, library):
    filler = {f"{n}.txt": "Filler." for n in range(30)}
    notes = {"a.md": "We made Quince Jelly and then Sloe Gin today.", "Sloe Gin.md": "Wait."}
    library.index(folder.fill(notes | filler))
    library.index(folder.fill({"Quince Jelly.md": "Boil it.", "a.md": notes["a.md"] + " Good."}))
    assert links(library, folder / "a.md", "mention")[0] == ["Sloe Gin"]
    library.index()
    assert links(library, folder / "a.md", "mention")[0] == ["Quince Jelly", "Sloe Gin"]


def test_deltas_are_merged_once_they_add_up(folder, library, monkeypatch):
    monkeypatch.setattr(delta, "MAX_OBJECTS", 2)
    library.index(folder.fill({"a.md": "Fig."}))
    states = [library.index(folder.fill({f"{n}.md": "Plum."})) and is_merged(library) for n in range(4)]
    assert states == [False, False, True, False]


def test_a_folder_that_is_never_quiet_is_merged_in_time(folder, library, monkeypatch):
    library.index(folder.fill({"a.md": "Fig."}))
    library.index(folder.fill({"b.md": "Fig."}))
    monkeypatch.setattr(plan, "_MAX_UNMERGED_SECONDS", 0)
    library.index(folder.fill({"c.md": "Fig."}))
    assert is_merged(library)


def test_forgetting_waits_for_no_merge(folder, library):
    library.index(folder.fill({"a.md": "Fig.", "b.md": "#secret"}))
    library.forget(folder / "b.md")
    assert is_merged(library) and "tag" not in library.status().objects


def test_a_watcher_publishes_deltas(folder, library, reports):  # noqa: F811
    settle(reports)
    folder.write("sub/c.md", "See [[a]].")
    next_change(reports)
    assert not is_merged(library)
    assert links(library, folder / "sub/c.md") == [["a.txt"], []]
