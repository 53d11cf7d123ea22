import random

import numpy as np
import pytest

from deskrank.modes import RANKERS
from deskrank.papers.objectrank.keyword_lists import KeywordLists
from deskrank.query import variants
from deskrank.rank import retrieve
from tests.indexed_folder import FILLER, IndexedFolder

READINGS = {f"n{n}.md": f"# Reading {n}\nOn olap, after [this](cube.md). #warehouse" for n in range(5)}
FILES = {
    **READINGS,
    **FILLER,
    "cube.md": "# Data cube\nAn aggregation operator.",
    "both.txt": "The heron ate a newt by the pond.",
    "heron.txt": "A heron stood there. The heron left.",
    "pair.txt": "We planted a red maple beside a tall fence.",
    "apart.txt": "We planted a maple beside a tall red fence.",
    "titled.md": "# Sourdough\nFlour, water and patience.",
    "passing.md": "# Lunch\nSourdough, butter and patience.",
    "band.txt": "The Who played in Leeds.",
    "old.md": "---\ndate: 2001-01-01\n---\nCompost compost compost.",
    "new.md": "---\ndate: 2020-01-01\n---\nCompost, among other things.",
    "bread.txt": "Bread needs text and a tile.",
}


@pytest.fixture(scope="module")
def indexed(tmp_path_factory):
    with IndexedFolder(tmp_path_factory.mktemp("ranking"), FILES) as indexed:
        yield indexed


@pytest.mark.parametrize(
    ("query", "first"),
    [
        ("heron newt", "both.txt"),
        ("red maple", "pair.txt"),
        ("sourdough", "titled.md"),
        ("what did the heron eat by the pond zzyzx", "both.txt"),
        ("the who", "band.txt"),
        ('"the who" zzyzx', "band.txt"),
    ],
)
def test_the_evident_answer_comes_first(indexed, query, first):
    assert indexed.find(query)[0] == first


def test_a_demanded_stop_word_is_matched_and_other_words_stay_soft(indexed):
    (hit,) = indexed.library.search('"the who" heron').hits
    assert hit.matched == ("the", "who")


def test_what_the_matches_cite_is_found_without_the_word(indexed):
    hits = {hit.title: hit for hit in indexed.library.search("olap").hits}
    assert not hits["Data cube"].matched and hits["Data cube"].summary
    assert set(indexed.find("olap", ranker="text")) == set(READINGS)


@pytest.mark.parametrize(
    "query", ["+olap", '"on olap"', "olap AND after", "olap -aggregation", "olap title:reading"]
)
def test_a_hit_by_links_alone_obeys_the_operators(indexed, query):
    assert set(indexed.find(query)) == set(READINGS)


def test_without_links_the_flow_changes_no_order(indexed):
    for query in "heron newt", "planted fence", "budgets 3":
        unlinked = [name for name in indexed.find(query) if name.endswith(".txt")]
        assert unlinked == [name for name in indexed.find(query, ranker="text") if name.endswith(".txt")]


@pytest.mark.parametrize("ranker", ["default", "objectrank", "objectrank2"])
def test_objects_include_the_tags_that_matter(indexed, ranker):
    assert "tag:warehouse" in indexed.find("olap", mode="objects", ranker=ranker)
    assert "tag:warehouse" not in indexed.find("olap", ranker=ranker)


@pytest.mark.parametrize("ranker", ["objectrank", "objectrank2", "relhits"])
def test_a_published_ranker_finds_the_matches_and_what_they_cite(indexed, ranker):
    assert set(indexed.find("olap", ranker=ranker)) == {*READINGS, "cube.md"}


@pytest.mark.parametrize("ranker", RANKERS["pages"])
def test_fewer_hits_are_the_start_of_more(indexed, ranker):
    every = indexed.find("olap heron", ranker=ranker)
    assert [indexed.find("olap heron", ranker=ranker, k=k) for k in (0, 3, 10**20)] == [[], every[:3], every]


@pytest.mark.parametrize("profile", ["classics", "specific", "explore"])
def test_a_shipped_profile_changes_the_scores_and_keeps_the_hits(indexed, profile):
    usual, other = (indexed.library.search("olap", profile=name).hits for name in (None, profile))
    assert {hit.id for hit in usual} == {hit.id for hit in other}
    assert [hit.score for hit in usual] != [hit.score for hit in other]


def test_an_order_by_date_says_that_it_ignores_feedback(indexed):
    assert indexed.find("compost") == ["old.md", "new.md"]
    results = indexed.library.search("compost", sort="date", relevant=[indexed.id("old.md")])
    assert indexed.names(results.hits) == ["new.md", "old.md"]
    assert results.reformulation is None and "Feedback" in results.notes[0]


def test_the_last_word_may_be_unfinished(indexed):
    assert indexed.find("sourd") == []
    assert indexed.find("sourd", partial=True)[0] == "titled.md"


@pytest.mark.parametrize(
    ("query", "suggestion"),
    [
        ("herron newt", "heron newt"),
        ("ehron", "heron"),
        ("hrron", "heron"),
        ("eron", "heron"),
        ("title:herron", "title:heron"),
        ("herron path:herron", "heron path:herron"),
        ("bread ext:", None),
        ("bread title:", None),
        ("heron", None),
        ("bed maple", None),
        ("nwet", "newt"),
        ("compact", None),
    ],
)
def test_only_words_that_occur_nowhere_are_respelled(indexed, query, suggestion):
    assert indexed.library.search(query).suggestion == suggestion


def random_notes(count):
    rng, words = random.Random(0), ["oak", "elm", "ash", "yew", "fir"]
    return {
        f"n{n}.md": f"---\ndate: {rng.randint(1990, 2020)}-01-01\n---\n{' '.join(rng.choices(words, k=3))} "
        f"[[n{rng.randrange(count)}]] [[n{rng.randrange(9)}]]"
        for n in range(count)
    }


def test_the_shortcuts_for_large_collections_keep_the_answers(tmp_path, monkeypatch):
    with IndexedFolder(tmp_path, random_notes(400)) as indexed:

        def listings():
            queries = "ext:md", "-oak", "before:2010"
            return [indexed.find(query, k=3, sort=sort) for query in queries for sort in ("score", "date")]

        exact, best = listings(), indexed.find("oak elm", k=1)
        monkeypatch.setattr(retrieve, "_FIRST_TRIED", 2)
        assert listings() == exact and indexed.find("oak elm", k=1) == best
        monkeypatch.setattr(variants, "MAX_TOGETHER", 0)
        assert indexed.library.search("oak elm").hits[0].matched == ("oak", "elm")


def test_precomputed_lists_give_the_direct_scores_and_are_kept_up_to_date(tmp_path, monkeypatch):
    with IndexedFolder(tmp_path, random_notes(30)) as indexed:

        def scores():
            queries = "oak", "elm ash", "yew -fir"
            answers = (indexed.library.search(query, ranker="objectrank", k=5).hits for query in queries)
            return np.array([[hit.score for hit in hits] for hits in answers])

        direct, merges, top = scores(), [], KeywordLists.top
        monkeypatch.setattr(KeywordLists, "top", lambda *args, **more: merges.append(1) or top(*args, **more))
        indexed.library.index(precompute=True)
        assert scores() == pytest.approx(direct, rel=0.01)
        assert len(merges) == 3
        indexed.write("late.md", "oak")
        indexed.library.index()
        assert "late.md" in indexed.find("oak", ranker="objectrank")
        assert len(merges) == 4


def test_a_word_that_occurs_nowhere_is_named(indexed):
    assert indexed.library.search("heron zzyzx").notes == ("Nothing in the index contains “zzyzx”.",)
    assert indexed.library.search("the herons").notes == ()


def test_the_term_matrix_agrees_with_one_search_for_each_word(tmp_path):
    rng, words = random.Random(0), [f"word{a}{b}x" for a in "abcde" for b in "fghij"]
    files = {f"{n}.txt": " ".join(rng.sample(words, 12)) for n in range(12)}
    with IndexedFolder(tmp_path, files) as indexed:
        hits = indexed.library.search(" ".join(words), k=12, summary_chars=0).hits
    assert {name: set(hit.matched) for name, hit in zip(indexed.names(hits), hits, strict=True)} == {
        name: set(text.split()) for name, text in files.items()
    }


def test_a_rare_word_is_not_buried_by_a_common_one(tmp_path):
    files = {
        f"Order {n}.txt": f"Order {n}. This order is for the month. Pay the order soon." for n in range(8)
    }
    files |= {f"note{n}.txt": f"Minutes of meeting {n}." for n in range(150)}
    files["scan.txt"] = "Bon 12. Zadel 39,00. Tandem 1.150,00. Slot 45,00. Bel 8,00. Totaal 1.242,00."
    with IndexedFolder(tmp_path, files) as indexed:
        assert indexed.find("order for the tandem")[0] == "scan.txt"


def test_the_words_that_only_ask_do_not_choose_the_document(tmp_path):
    files = {**FILLER, "walk.txt": "A long, long walk.", "cable.txt": "The cable measures 3 m."}
    with IndexedFolder(tmp_path, files) as indexed:
        assert indexed.find("how long is the cable") == ["cable.txt"]
        assert "walk.txt" in indexed.find("a long cable")


@pytest.mark.parametrize("mode", ["pages", "sections"])
@pytest.mark.parametrize("query", ["heron newt", "olap cube", "compost ext:md"])
def test_searching_both_indexes_at_once_changes_no_hit(indexed, monkeypatch, query, mode):
    in_turn = indexed.library.search(query, mode=mode)
    monkeypatch.setattr(retrieve, "MIN_SECTIONS_FOR_THREAD", 0)
    assert in_turn.hits and indexed.library.search(query, mode=mode) == in_turn
