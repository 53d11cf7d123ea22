"""Explanations, and what marking hits does."""

import sqlite3
import subprocess
import sys
from contextlib import closing

import pytest

from deskrank import BadRequest
from deskrank.modes import RANKERS
from tests.indexed_folder import FILLER, IndexedFolder

FILES = {
    **FILLER,
    **{f"c{n}.txt": f"The jaguar {n} hunts prey in the rainforest. See links#^top" for n in range(3)},
    **{f"m{n}.txt": f"The jaguar {n} engine needs oil and a gearbox." for n in range(3)},
    **{f"n{n}.md": f"# Reading {n}\nOn olap, after [this](cube.md)." for n in range(5)},
    "cube.md": "# Data cube\nAn aggregation operator. See [one](n0.md).",
    "keel.md": "# Keel\nBallast. [Next](mast.md)",
    "mast.md": "# Mast\nRigging.",
}


@pytest.fixture(scope="module")
def indexed(tmp_path_factory):
    with IndexedFolder(tmp_path_factory.mktemp("feedback"), FILES) as indexed:
        with closing(sqlite3.connect(indexed / "shop.db")) as shop:
            shop.executescript(
                "create table a(id integer primary key, name); insert into a values (1, 'lamp');"
                "create table b(id integer primary key, a references a); insert into b values (1, 1);"
            )
        indexed.library.index()
        yield indexed


@pytest.mark.parametrize("ranker", ["default", "objectrank", "objectrank2"])
def test_an_explanation_names_the_sources_for_the_ranker_that_was_used(indexed, ranker):
    why = indexed.library.explain("olap", indexed / "cube.md", ranker=ranker)
    sources = {edge.source for edge in why.edges if edge.target == why.hit.id and edge.flow > 0}
    assert sources == {indexed.id(f"n{n}.md") for n in range(5)} == set(why.sources)
    hits = indexed.library.search("olap", ranker=ranker).hits
    place = [hit.id for hit in hits].index(why.hit.id)
    assert why.hit.score == pytest.approx(hits[place].score) and f"number {place + 1}." in why.sentence
    assert all({edge.source, edge.target} <= why.titles.keys() for edge in why.edges)


@pytest.mark.parametrize(
    ("query", "name", "words"),
    [
        ("olap", "cube.md", "“Reading 0” (linked both ways)"),
        ("ballast", "mast.md", "100% from “Keel” (which links to it)"),
        ("rigging", "keel.md", "“Mast” (which it links to)"),
        ("jaguar", "c0.txt", "It holds “jaguar”. No link passes it any authority."),
        ("jaguar", "mast.md", "It is not among"),
    ],
)
def test_an_explanation_is_plain_english(indexed, query, name, words):
    assert words in indexed.library.explain(query, indexed / name).sentence


def test_a_trickle_of_authority_is_not_called_zero(indexed):
    indexed.library.save_profile("trickle", rates={"link": (0.002, 0.002)})
    sentence = indexed.library.explain("ballast rigging", indexed / "mast.md", profile="trickle").sentence
    assert "under 1%" in sentence and " 0%" not in sentence


def test_text_alone_has_no_flow_to_explain(indexed):
    why = indexed.library.explain("olap", indexed / "n0.md", ranker="text")
    assert not why.edges and "no flow" in why.sentence


@pytest.mark.parametrize("ranker", [name for name in RANKERS["pages"] if name != "relhits"])
@pytest.mark.parametrize(("liked", "disliked"), ["cm", "mc"])
def test_marks_tell_two_senses_apart_for_one_request(indexed, ranker, liked, disliked):
    before = indexed.find("jaguar", ranker=ranker)
    marks = {"relevant": [indexed.id(f"{liked}0.txt")], "irrelevant": [indexed.id(f"{disliked}0.txt")]}
    found = indexed.find("jaguar", ranker=ranker, **marks)
    assert [name[0] for name in found if name[1] != "0"][:2] == [liked, liked]
    assert indexed.find("jaguar", ranker=ranker) == before


def test_an_irrelevant_hit_sinks(indexed):
    first = indexed.find("jaguar")[0]
    results = indexed.library.search("jaguar", irrelevant=[indexed.id(first)])
    assert indexed.names(results.hits)[-1] == first and results.reformulation.distance > 0


def test_the_added_words_are_words_and_can_be_refused(indexed):
    def added(**options):
        return set(
            indexed.library.search("jaguar", relevant=[indexed.id("c0.txt")], **options).reformulation.words
        )

    assert {"hunts", "prey", "rainforest"} <= added()
    assert not added() & {"txt", "links#", "jaguar", "0", "the"}
    assert added(without=["Hunting"]) == added() - {"hunts"}


def test_marking_a_note_changes_no_rate_of_a_database_or_a_bibliography(indexed):
    library, marks = indexed.library, {"relevant": [indexed.id("cube.md")]}
    rates = library.search("olap", **marks).reformulation.rates
    assert rates["link"][1][0] > rates["link"][0][0]
    assert rates.keys() <= {"link", "mention", "folder", "parent"}
    trained = library.train_profile("mine", "ola", partial=True, **marks)
    default = library.profiles()[0]
    assert trained.rates["link"] == pytest.approx(rates["link"][1], abs=0.02)
    assert all(trained.rates[link] == default.rates[link] for link in ("cites", "author", "reply", "other"))
    assert trained.description == "Trained on: ola"


def test_training_needs_marks(indexed):
    with pytest.raises(BadRequest, match="Mark some"):
        indexed.library.train_profile("mine", "olap")


def mail(n, subject, body):
    return (
        f"From: Ida Voss <ida@north.example>\nTo: Tom Reed <tom@south.example>\nSubject: {subject}\n\n"
        f"Hello Tom,\n\n{body} Ask Beatrix, or see https://tills.example/manual/setup for {n}0AB7.\n\n"
        "> Something about marmalade.\n"
    )


TILL = "The thermal paper jams in the cutter. Fresh thermal paper and a clean cutter help."
MAIL = {
    **{f"till{n}.eml": mail(n, "Printer", TILL) for n in range(3)},
    **{f"ink{n}.eml": mail(n, "Printer", f"The toner is low on floor {n}.") for n in range(3)},
    **{f"note{n}.txt": f"Minutes of meeting {n} about budgets and hiring." for n in range(12)},
}


@pytest.fixture(scope="module")
def mailbox(tmp_path_factory):
    with IndexedFolder(tmp_path_factory.mktemp("mailbox"), MAIL) as indexed:
        yield indexed


def test_no_address_person_code_or_quote_is_added(mailbox):
    results = mailbox.library.search("printer", relevant=[mailbox.id("till0.eml")])
    assert set(results.reformulation.words) <= {*TILL.lower().replace(".", "").split(), "see"}
    assert {"thermal", "cutter"} <= set(results.reformulation.words) and not results.refinements


def test_refinements_are_the_phrases_and_words_that_the_relevant_hits_repeat(mailbox):
    results = mailbox.library.search("printer", relevant=[mailbox.id("till0.eml")], related=True)
    assert results.refinements == ('"thermal paper"', "cutter")


def test_feedback_without_refinements_does_not_wait_for_nltk(mailbox):
    program = (
        "import sys, deskrank; deskrank.Library(sys.argv[1]).search('printer', relevant=sys.argv[2:]);"
        "sys.exit('nltk' in sys.modules)"
    )
    arguments = [str(mailbox.library.location), mailbox.id("till0.eml")]
    assert subprocess.run([sys.executable, "-c", program, *arguments], check=False).returncode == 0


# Figure 9, with the words of each title that the thesis's example weighs.
FIGURE_9 = """
@inproceedings{index, title={Index Selection for OLAP}, booktitle={ICDE}, year={1997}, cites={cube}}
@misc{range, title={Range OLAP Cubes}, author={R. Agrawal}, cites={cube, modeling}}
@inproceedings{modeling, title={Modeling Multidimensional}, author={R. Agrawal}, booktitle={ICDE},
    year={1997}, cites={cube}}
@misc{cube, title={Data Cube}}
"""


@pytest.fixture(scope="module")
def reformulate(tmp_path_factory):
    with IndexedFolder(tmp_path_factory.mktemp("thesis"), {"papers.bib": FIGURE_9}) as indexed:
        marks = {"relevant": [indexed.id("papers.bib#range")]}
        yield lambda method: indexed.library.search("olap", feedback=method, **marks).reformulation


def test_the_printed_method_adds_the_words_of_the_thesis_s_example(reformulate):
    words = reformulate("thesis").words
    assert list(words)[:2] in (["range", "cubes"], ["cubes", "range"])
    # C_e times the printed weights. Figure 9 leaves out some authors, who would halve the last two.
    printed = {"range": 0.99, "cubes": 0.99, "modeling": 0.05, "multidimensional": 0.05}
    assert words == pytest.approx({word: 0.5 * weight for word, weight in printed.items()}, abs=0.03)


def test_content_and_structure_can_each_be_had_alone(reformulate):
    both, content, structure = map(reformulate, ("thesis", "content", "structure"))
    assert (content.words, content.rates) == (both.words, {})
    assert (structure.words, structure.rates) == ({}, both.rates) and both.rates


@pytest.mark.parametrize("name", ["c1.txt", "m2.txt"])
def test_a_hit_that_is_marked_relevant_comes_first(indexed, name):
    assert indexed.find("jaguar", relevant=[indexed.id(name)])[0] == name


def test_added_words_bring_nothing_that_is_off_the_query_s_subject(tmp_path):
    files = {
        **FILLER,
        "estimate.txt": "Insurance estimate: the panel layout, rectangles of glass and their area.",
        "policy.txt": "Insurance of the glass.",
        "treemaps.txt": "A layout of rectangles by area, panel by panel.",
    }
    with IndexedFolder(tmp_path, files) as indexed:
        found = indexed.find("insurance", relevant=[indexed.id("estimate.txt")])
    assert found == ["estimate.txt", "policy.txt"]
