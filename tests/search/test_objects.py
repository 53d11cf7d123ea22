"""Trees, pipelines and authorities through `Library`, on a small database."""

import sqlite3
from contextlib import closing

import pytest

from deskrank import BadPipeline, DeskrankError
from deskrank.modes import RANKERS
from tests.indexed_folder import IndexedFolder, is_tree

MUSIC = """
create table Artist(id integer primary key, Name);
create table Album(id integer primary key, Title, artist references Artist);
create table Track(id integer primary key, Name, album references Album);
insert into Artist values (1, 'Grey Herons'), (2, 'Loud Otters'), (3, 'Silent Newt');
insert into Album values (1, 'Shallows', 1), (2, 'Estuary', 1), (3, 'Riverbank', 2);
insert into Track values (1, 'Morning Mist', 1), (2, 'Low Tide', 1), (3, 'High Tide', 2),
    (4, 'Mist Again', 3);
"""


@pytest.fixture(scope="module")
def library(tmp_path_factory):
    with IndexedFolder(tmp_path_factory.mktemp("objects"), {"note.txt": "A note."}) as indexed:
        with closing(sqlite3.connect(indexed / "music.db")) as music:
            music.executescript(MUSIC)
        indexed.library.index()
        yield indexed.library


def titles(hits):
    return [hit.title for hit in hits]


@pytest.mark.parametrize("ranker", RANKERS["trees"])
def test_a_tree_connects_the_words_by_keys(library, ranker):
    results = library.search("herons mist", mode="trees", ranker=ranker)
    assert sorted(titles(results.hits[0].members)) == ["Grey Herons", "Morning Mist", "Shallows"]
    assert all(map(is_tree, results.hits)) and not results.notes


@pytest.mark.parametrize("query", ["newt tide", "herons mist -shallows"])
def test_it_is_said_when_the_words_are_not_connected(library, query):
    assert "Nothing connects" in library.search(query, mode="trees").notes[0]


@pytest.mark.parametrize(
    ("pipeline", "found"),
    [
        ("has tide", {"Low Tide", "High Tide"}),
        ("has tide > not has low", {"High Tide"}),
        ('where name="loud otters"', {"Loud Otters"}),
        ('path Artist[Name="Grey Herons"]/Album/$Track$', {"Morning Mist", "Low Tide", "High Tide"}),
        ("not path Artist/Album > type artist", {"Silent Newt"}),
    ],
)
def test_hard_filters_keep_exactly_what_they_describe(library, pipeline, found):
    results = library.query(pipeline)
    assert set(titles(results.hits)) == found and results.total == len(found)


@pytest.mark.parametrize("method", ["exact", "bounded", "layered", "sampled"])
def test_rank_orders_and_removes_nothing(library, method):
    results = library.query("rank otters > type album", k=1, method=method)
    assert titles(results.hits) == ["Riverbank"] and results.total == 3


def test_a_mistake_in_a_pipeline_lists_the_choices(library):
    with pytest.raises(BadPipeline, match="Album"):
        library.query("type albm")
    with pytest.raises(DeskrankError, match="exact"):
        library.query("rank otters", method="guess")


def test_pipelines_are_told_from_searches_and_completed(library):
    assert library.is_pipeline("type album > rank tide") and not library.is_pipeline("type of tide")
    assert [text.lower().strip() for text in library.complete("type alb")] == ["type album"]


def test_a_row_is_a_card_of_its_fields_and_neighbours(library):
    hit = library.search("shallows").hits[0]
    assert hit.id.endswith("music.db#Album/1") and ("Title", "Shallows") in hit.fields
    assert sorted(titles(hit.neighbours)) == ["Grey Herons", "Low Tide", "Morning Mist"]
    links = library.links(hit.id)
    assert titles(links.out) == ["Grey Herons"] and len(links.in_) == 2


@pytest.mark.parametrize("profile", [None, "explore"])
def test_rank_lists_the_authorities_of_a_type(library, profile):
    ranked = library.rank(type="ARTIST", profile=profile)
    assert titles(ranked.hits) == ["Grey Herons", "Loud Otters", "Silent Newt"]


def test_relwalk_finds_the_indexed_database(library):
    hits = library.rank(ranker="relwalk", k=3).hits
    assert len(hits) == 3 and all(hit.path.endswith("music.db") for hit in hits)


@pytest.mark.parametrize(("mode", "ranker"), [("pages", "text"), ("composed", "thesis"), ("trees", "blinks")])
def test_a_ranker_is_at_no_distance_from_itself(library, mode, ranker):
    same = library.compare("herons mist", rankers=[ranker, ranker], mode=mode)
    assert (same.content, same.footrule, same.kendall) == (0, 0, 0)


def test_one_ranker_is_compared_with_the_default(library):
    comparison = library.compare("herons", rankers=["text"])
    assert comparison.labels == ("default", "text") and comparison.footrule > 0
    assert library.compare("herons", profiles=["explore"]).labels == ("default", "explore")
