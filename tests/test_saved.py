"""Saved searches and collections, through the library."""

import sqlite3
import stat
import sys
from contextlib import closing

import pytest

from deskrank import BadRequest, IndexDamaged, IndexTooNew, Library, NotFound

LETTER = "From a@b.c Mon Jan  4 10:00:00 2021\nMessage-ID: <{0}@b.c>\nSubject: {0}\n\nAn otter, {0}.\n\n"


@pytest.fixture
def notes(folder, library):
    files = {
        "a.md": "# A\n\nAn otter swims. See [b](b.md).",
        "b.md": "A heron and an otter.",
        "c.md": "Rain.",
    }
    library.index(folder.fill(files))
    return folder


def test_a_search_is_run_again_with_its_options_and_feedback_after_a_rebuild(notes, library, monkeypatch):
    monkeypatch.chdir(notes)
    expected = notes.names(library.search("otter", ranker="text", relevant=["b.md"], k=1).hits)
    library.save_search("otters", "otter", ranker="text", relevant={"b.md"}, k=1)
    monkeypatch.chdir(library.location)
    library.index(rebuild=True)
    with Library(library.location) as later:
        (saved,) = later.saved_searches()
        assert saved.options == {"ranker": "text", "relevant": [notes.id("b.md")], "k": 1}
        assert notes.names(later.run_saved("otters").hits) == expected
        assert later.run_saved("otters").reformulation
        assert not later.run_saved("otters", new=True).hits


def test_new_keeps_what_is_new_or_changed_since_the_last_run(notes, library):
    library.save_search("otters", "+otter")
    library.index(notes.fill({"b.md": "A heron and two otters.", "d.md": "otter", "e.md": "Snow."}))
    for remember in False, True:
        found = library.run_saved("otters", new=True, remember=remember)
        assert sorted(notes.names(found.hits)) == ["b.md", "d.md"]
    found = library.run_saved("otters", new=True)
    assert not found.hits and "Nothing is new since" in found.notes[-1]


def test_one_more_message_does_not_make_its_whole_mailbox_new(folder, library):
    library.index(folder.fill({"box.mbox": LETTER.format("first")}))
    library.save_search("otters", "+otter")
    library.index(folder.fill({"box.mbox": LETTER.format("first") + LETTER.format("second")}))
    assert [hit.title for hit in library.run_saved("otters", new=True).hits] == ["second"]


def test_new_hits_beyond_the_first_k_are_found_and_wait_their_turn(notes, library):
    library.save_search("otters", "+otter", k=1)
    library.index(notes.fill({f"{n}.txt": f"otter {n} " + "and more " * 50 for n in range(2)}))
    runs = [notes.names(library.run_saved("otters", new=True).hits) for _ in range(3)]
    assert sorted(runs) == [[], ["0.txt"], ["1.txt"]]


@pytest.mark.parametrize("query", ["otter", "ext:md"])
def test_a_new_match_is_reported_however_low_it_ranks_and_no_old_one_is(notes, library, monkeypatch, query):
    monkeypatch.setattr("deskrank.saved.searches.MAX_REMEMBERED", 1)
    monkeypatch.setattr("deskrank.saved.searches.MAX_NEW_RANK", 1)
    library.save_search("otters", query, k=1)
    library.index(notes.fill({f"{n}.md": f"Rain {n} " + "and more " * 50 + "otter" for n in range(2)}))
    runs = [notes.names(library.run_saved("otters", new=True).hits) for _ in range(3)]
    assert sorted(runs) == [[], ["0.md"], ["1.md"]]


def test_a_second_passage_of_a_document_joins_the_first(folder, library):
    middle = "# More\n\nNothing to see in this part.\n\n" * 30
    library.index(
        folder.fill({"book.md": f"# One\n\nA kestrel hovers.\n\n{middle}# Two\n\nAn osprey dives."})
    )
    for word in "osprey", "kestrel", "osprey":
        library.collect("birds", library.summarize(folder / "book.md", word), word)
    (hit,) = library.collection("birds").hits
    assert [one.text for one in hit.summary if one.highlights] == ["A kestrel hovers.", "An osprey dives."]
    assert library.collection("birds").notes == ("Found by searching for: osprey; kestrel",)


def test_a_mark_on_a_file_that_has_gone_is_left_out_with_a_note(notes, library):
    library.save_search("otters", "otter", relevant=[notes.id("b.md")])
    (notes / "b.md").unlink()
    library.index()
    found = library.run_saved("otters")
    assert notes.names(found.hits) == ["a.md"] and "no longer indexed" in found.notes[-1]


def test_a_bad_search_or_name_is_refused_and_nothing_is_saved(notes, library):
    for name, options in (
        ("x", {"mode": "no"}),
        ("x", {"colour": 1}),
        (" ", {}),
        ("a\nb", {}),
        ("x" * 101, {}),
    ):
        with pytest.raises(BadRequest):
            library.save_search(name, "otter", **options)
    assert library.saved_searches() == [] and not (library.location / "saved.sqlite").exists()
    for call in library.run_saved, library.delete_saved, library.collection, library.uncollect:
        with pytest.raises(NotFound, match="named 'x'"):
            call("x")


def test_a_collection_keeps_its_answers_whole_when_their_files_are_gone(notes, library):
    hit = library.search("swims").hits[0]
    page = library.search("swims heron", mode="composed").hits[0]
    assert len(page.members) == 2
    for answer, query in (hit, "swims"), (page, "swims heron"), (hit, "again"):
        library.collect("river", answer, query)
    library.collect("other", hit)
    library.forget(notes)
    with Library(library.location) as later:
        assert list(later.collections().items()) == [("other", 1), ("river", 2)]
        assert later.collection("river").hits == (hit, page)
        assert later.collection("river").notes == ("Found by searching for: swims; swims heron",)
        with pytest.raises(BadRequest, match="already"):
            later.rename_collection("river", "other")
        later.rename_collection("river", "stream")
        later.uncollect("stream", hit)
        later.uncollect("other")
        assert later.collections() == {"stream": 1}


def test_the_file_is_private_and_a_newer_or_damaged_one_is_left_alone(notes, library):
    library.save_search("otters", "otter")
    path = library.location / "saved.sqlite"
    assert sys.platform == "win32" or stat.S_IMODE(path.stat().st_mode) == 0o600
    with closing(sqlite3.connect(path)) as database:
        database.execute("PRAGMA user_version = 3")
    with pytest.raises(IndexTooNew, match="format 3"):
        library.saved_searches()
    path.write_bytes(b"rubbish" * 100)
    with pytest.raises(IndexDamaged, match="backup"):
        library.save_search("more", "otter")
    assert path.read_bytes() == b"rubbish" * 100 and library.search("otter").hits


def test_a_saved_search_keeps_no_trace_of_a_forgotten_match(folder, library):
    library.index(folder.fill({"zanzibar.md": "A quokka.", "kept.md": "Another quokka."}))
    library.save_search("animals", "quokka")
    library.forget(folder / "zanzibar.md")
    assert b"zanzibar" not in (library.location / "saved.sqlite").read_bytes()
    assert not library.run_saved("animals", new=True).hits
    library.forget(folder)
    assert b"kept.md" not in (library.location / "saved.sqlite").read_bytes()
