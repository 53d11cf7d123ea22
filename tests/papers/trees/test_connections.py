from dataclasses import replace
from itertools import combinations, pairwise

import numpy as np
import pytest

from deskrank.errors import BadRequest
from deskrank.papers.trees import connections
from deskrank.papers.trees.find import RANKERS, find_trees
from tests.graphs import random_graph
from tests.papers.trees.networks import Collection, assert_is_tree, make_network, neighbours, random_keywords

FILLERS = [f"filler {number}" for number in range(30)]
HERO = {"foo fighters", "colour", "my hero"}


@pytest.fixture(scope="module")
def music():
    tracks = ["my hero", "everlong", "hero worship", "foo", "street fighters", "pinball wizard", *FILLERS]
    return Collection(
        [
            *(f"artist: {name}" for name in ("foo fighters", "the who", "hermit")),
            *(f"album: {title}" for title in ("colour", "tommy")),
            *(f"track: {title}" for title in tracks),
            "genre: rock",
        ],
        [
            ("colour", "foo fighters"),
            ("tommy", "the who"),
            ("my hero", "colour"),
            ("everlong", "colour"),
            ("pinball wizard", "tommy"),
            *((track, "rock") for track in tracks),
        ],
    )


@pytest.mark.parametrize("ranker", RANKERS)
def test_an_artist_and_a_track_are_joined_by_their_album(music, ranker):
    assert music.answers("foo fighters everlong", ranker=ranker)[0] == {"foo fighters", "colour", "everlong"}


def test_each_node_says_which_keywords_it_holds(music):
    found = music.find("foo fighters my hero")
    held = {
        music.titles[node]: at for node, at in zip(found.trees[0].nodes, found.trees[0].covers, strict=True)
    }
    assert held == {"foo fighters": (0, 1), "colour": (), "my hero": (2, 3)}
    assert found.connected and not found.timed_out


def test_a_longer_specific_connection_beats_a_shorter_one_through_a_hub():
    way = ["ada", "draft", "review", "bob"]
    notes = Collection(
        [f"note: {title}" for title in (*way, "index", *FILLERS)],
        [*pairwise(way), *(("index", title) for title in ("ada", "bob", *FILLERS))],
    )
    assert notes.answers("ada bob") == [set(way), {"ada", "index", "bob"}]


def test_a_hub_that_the_query_names_is_not_avoided(music):
    assert music.answers("everlong rock")[0] == {"everlong", "rock"}


def test_a_much_cited_paper_is_no_hub_between_its_authors():
    papers = Collection(
        ["author: ada", "author: bob", *(f"paper: {title}" for title in ("minor", "major", *FILLERS))],
        [(paper, author, "author") for paper in ("minor", "major") for author in ("ada", "bob")]
        + [(title, "major", "cites") for title in FILLERS],
        ranks={"major": 30},
    )
    assert papers.answers("ada bob") == [{"ada", "major", "bob"}, {"ada", "minor", "bob"}]


def test_words_typed_together_stay_in_one_object():
    people = ["john smith", "mary jones", "john jones", "mary smith"]
    mail = Collection(
        [*(f"person: {name}" for name in people), "message: one", "message: two"],
        list(zip(["one", "one", "two", "two"], people, strict=True)),
    )
    assert mail.answers("john smith mary jones")[0] == {"john smith", "one", "mary jones"}
    assert mail.answers("john jones mary smith")[0] == {"john jones", "two", "mary smith"}


def test_the_notes_that_a_query_names_come_before_one_that_mentions_both():
    notes = Collection(
        ["note: graph view", "note: backlinks", "note: changes | graph view " + "fixed " * 50 + "backlinks"],
        [("graph view", "backlinks")],
    )
    assert notes.answers("graph view backlinks") == [{"graph view", "backlinks"}, {"changes"}]


def test_three_names_share_the_links_that_they_can(music):
    assert music.answers("foo fighters everlong rock")[0] == {"foo fighters", "colour", "everlong", "rock"}


def test_a_name_made_of_stop_words_is_connected(music):
    assert music.answers("the who pinball wizard")[0] == {"the who", "tommy", "pinball wizard"}
    assert music.answers("the who")[0] == {"the who"}


@pytest.mark.parametrize("ranker", RANKERS)
def test_stop_words_and_words_that_occur_nowhere_change_nothing(music, ranker):
    question = music.find("how is everlong related to the colour", ranker=ranker)
    assert {music.titles[node] for node in question.trees[0].nodes} == {"everlong", "colour"}
    assert question.connected
    assert music.find("xyzzy", ranker=ranker).trees == music.find("", ranker=ranker).trees == []


def test_when_words_are_not_connected_the_default_joins_those_that_are(music):
    assert music.answers("hermit foo fighters my hero")[0] == HERO
    assert not music.find("hermit foo fighters my hero").connected


@pytest.mark.parametrize("ranker", RANKERS[1:])
def test_when_words_are_not_connected_a_published_ranker_gives_nothing(music, ranker):
    assert music.find("hermit everlong", ranker=ranker) == ([], False, False)


@pytest.mark.parametrize("ranker", RANKERS)
def test_a_tree_goes_round_forbidden_nodes_and_template_links(ranker):
    way = ["ada", "draft", "review", "bob"]
    notes = Collection(
        [f"note: {title}" for title in (*way, "secret")],
        [*pairwise(way), ("ada", "secret"), ("secret", "bob"), ("ada", "bob", "template")],
    )
    assert notes.answers("ada bob", ranker=ranker)[0] == {"ada", "secret", "bob"}
    assert notes.answers("ada bob", ranker=ranker, without=["secret"])[0] == set(way)


@pytest.mark.parametrize("ranker", RANKERS)
def test_a_collection_with_no_links_gives_single_objects(ranker):
    assert Collection(["note: ada bob", "note: other"], []).answers("bob ada", ranker=ranker) == [{"ada bob"}]


@pytest.mark.parametrize("ranker", RANKERS)
def test_a_search_that_runs_out_of_time_says_so_and_gives_sound_trees(music, ranker, monkeypatch):
    cut_short = []
    for checks in (0, 1, 2, 4, 8, 16, 32):
        clock = iter([0] * (checks + 1))
        monkeypatch.setattr("deskrank.papers.trees.model.monotonic", lambda clock=clock: next(clock, 100))
        found = music.find("tommy everlong", ranker=ranker, k=40)
        cut_short += [found] * found.timed_out
    assert any(found.connected for found in cut_short)


def test_only_the_rankers_that_need_an_index_ask_for_one(music):
    network = replace(music.network, block_index=None, star_index=None)
    for ranker in ("default", "bidirectional"):
        assert find_trees(network, random_keywords(0, 30, 1), ranker=ranker).trees


def test_an_unknown_ranker_is_refused_with_the_choices(music):
    with pytest.raises(BadRequest, match="blinks, bidirectional"):
        music.find("rock", ranker="banks")


@pytest.mark.parametrize("seed", range(20))
def test_the_default_connects_whatever_can_be_and_repeats_nothing(seed, monkeypatch):
    monkeypatch.setattr(connections, "ARCS_PER_NAME", (8, 10_000)[seed % 2])
    network = make_network(random_graph(seed, 60, 110, link_types=("link", "cites", "template")))
    keywords, adjacent = random_keywords(seed, 60, 2 + seed % 5, 2), neighbours(network)
    parts = [{node} for node in adjacent]
    for _ in range(30):
        parts = [part.union(*map(adjacent.get, part)) for part in set(map(frozenset, parts))]
    most = max(sum(bool(part & set(word.nodes.tolist())) for word in keywords) for part in parts)

    found = find_trees(network, keywords)
    assert found.connected == (most == len(keywords))
    for tree in found.trees:
        assert_is_tree(network, tree)
        assert len(set().union(*tree.covers)) == most
    for better, worse in combinations(found.trees, 2):
        assert better.score >= worse.score
        assert np.isin(better.nodes, worse.nodes).sum() <= 0.75 * len({*better.nodes, *worse.nodes})
