"""With its limits taken away, a few notes count as a large collection."""

import random

import pytest

from deskrank.index.update import provisional, run, watcher
from deskrank.index.update.plan import Goal
from deskrank.index_folder import IndexFolder
from deskrank.settings import load_settings, settings_path
from tests.index.edits import WORDS, edit
from tests.index.update.test_updates import assert_like_a_rebuild
from tests.index.update.test_watcher import next_change, reports, settle  # noqa: F401


@pytest.fixture(autouse=True)
def any_size(monkeypatch):
    monkeypatch.setattr(provisional, "MIN_GRAPH_SIZE", 0)
    monkeypatch.setattr(provisional, "MAX_SHARE", 100)


def hurried_update(library):
    index_folder = IndexFolder(library.location)
    config, settings = index_folder.config(), load_settings(settings_path())
    goal = Goal(touched=list(config.folders))  # a folder takes the whole walk
    return run.update(index_folder, settings, config, goal, lambda _: None)


def links(library, path):
    found = library.links(path)
    return [sorted(link.title for link in side if link.type == "link") for side in (found.out, found.in_)]


@pytest.mark.parametrize(("seed", "engine"), [(0, "tantivy"), (1, "tantivy"), (2, "whoosh")])
def test_words_are_found_at_once_and_the_next_run_gives_what_a_rebuild_does(
    folder, library, tmp_path, seed, engine
):
    rng = random.Random(seed)
    for _ in range(60):
        edit(rng, folder)
    library.index(folder, engine=engine)
    for _ in range(3):
        for _ in range(2):
            edit(rng, folder)
        assert hurried_update(library).is_provisional
        texts = {str(path): path.read_text() for path in folder.path.rglob("*.txt")}
        for word in WORDS:
            hits = library.search(f"+{word} ext:txt", k=1000).hits
            assert {hit.id for hit in hits} == {path for path, text in texts.items() if word in text}
    assert not library.check().damaged
    library.index()
    assert_like_a_rebuild(library, folder, tmp_path)


def test_an_edited_note_keeps_its_old_links_until_the_graph_catches_up(folder, library):
    library.index(
        folder.fill({"a.md": "[[b]]", "b.md": "[[c]] [[gone]]", "c.md": "Fig.", "gone.md": "[[b]]"})
    )
    folder.fill({"b.md": "Plum. [[new]]", "new.md": "Pear.", "t.csv": "name,fruit\nfirst,sloe\n"})
    (folder / "gone.md").unlink()
    hurried_update(library)
    assert links(library, folder / "b.md") == [["c"], ["a"]]
    assert [library.search(word).hits[0].title for word in ("plum", "pear", "sloe")] == ["b", "new", "first"]
    library.index()
    assert links(library, folder / "b.md") == [["new"], ["a"]]


def test_a_note_that_came_provisionally_is_found_where_others_mention_it(folder, library):
    library.index(
        folder.fill({"a.md": "We made Quince Jelly today.", **{f"{n}.txt": "Filler." for n in range(30)}})
    )
    folder.write("Quince Jelly.md", "Boil it.")
    hurried_update(library)
    library.index()
    assert [link.type for link in library.links(folder / "Quince Jelly.md").in_] == ["mention"]


def test_a_large_change_is_not_provisional(folder, library, monkeypatch):
    monkeypatch.setattr(provisional, "MAX_SHARE", 0.5)
    library.index(folder.fill({"a.md": "Fig."}))
    folder.fill({f"{n}.md": "Plum." for n in range(3)})
    assert not hurried_update(library).is_provisional


def test_a_watcher_catches_up_once_the_edits_pause(folder, library, reports, monkeypatch):  # noqa: F811
    settle(reports)
    folder.write("sub/c.md", "See [[a]].")
    next_change(reports)
    assert links(library, folder / "sub/c.md") == [[], []]
    monkeypatch.setattr(watcher, "_CATCH_UP_SECONDS", 0)
    assert any(links(library, folder / "sub/c.md") == [["a.txt"], []] for _ in reports)
