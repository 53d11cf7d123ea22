"""What citations do for a bibliography."""

import pytest

from deskrank import BadRequest
from deskrank.papers.relwalk import relational
from tests.indexed_folder import FILLER, IndexedFolder

AUTHORS = "Yannis Papakonstantinou and Jeffrey Ullman"
PAPERS = {
    # Figure 2 of the CI-Rank paper.
    "a": ("Capability Based Mediation in TSIMMIS", AUTHORS, ""),
    "b": ("The TSIMMIS Project: Integration of Heterogeneous Information Sources", AUTHORS, ""),
    **{f"c{n}": (f"Later work {n}", f"Writer Number{n}", "a" if n < 7 else "b") for n in range(45)},
}
FILES = {
    **FILLER,
    "papers.bib": "".join(
        f"@article{{{key}, title={{{title}}}, author={{{authors}}}, cites={{{cites}}},"
        f"journal={{J}}, year=1998}}\n"
        for key, (title, authors, cites) in PAPERS.items()
    ),
    "herons.md": "Herons. [[rivers]]",
    "otters.md": "Otters. [[rivers]]",
    "rivers.md": "Rivers.",
    "alone.md": "Herons only.",
}


@pytest.fixture(scope="module")
def indexed(tmp_path_factory):
    with IndexedFolder(tmp_path_factory.mktemp("authority"), FILES) as indexed:
        yield indexed


@pytest.mark.parametrize(
    ("query", "options", "first"),
    [("tsimmis", {}, "b"), ("tsimmis", {"ranker": "text"}, "a"), ("mediation in tsimmis", {}, "a")],
)
def test_a_topic_brings_up_its_classic_and_a_title_its_own_paper(indexed, query, options, first):
    assert indexed.find(query, **options)[0] == f"papers.bib#{first}"


@pytest.mark.parametrize("ranker", ["default", "ci-rank"])
def test_two_authors_are_joined_first_by_their_most_cited_paper(indexed, ranker):
    trees = indexed.compose("papakonstantinou ullman", mode="trees", ranker=ranker)
    papers = [name for names in trees for name in names if name in ("papers.bib#a", "papers.bib#b")]
    assert papers[0] == "papers.bib#b" and "papers.bib#a" in papers


@pytest.mark.parametrize(
    ("query", "is_listed"),
    [("herons OR otters", True), ("herons otters", False), ("(herons OR newts) otters", False)],
)
def test_objectrank_joins_keywords_by_or_when_the_query_does(indexed, query, is_listed):
    assert ("alone.md" in indexed.find(query, ranker="objectrank")) == is_listed


def test_relwalk_ranks_a_bibliography_s_authors_by_their_papers(indexed):
    hits = indexed.library.rank(ranker="relwalk", type="author", k=3).hits
    assert {hit.title for hit in hits[:2]} == set(AUTHORS.split(" and ")) and hits[1].score > hits[2].score


def test_relwalk_gives_no_scores_that_have_not_converged(indexed, monkeypatch):
    monkeypatch.setattr(relational, "gmres", lambda system, jump, **_: (jump, 100))
    with pytest.raises(BadRequest, match="did not converge"):
        indexed.library.rank(ranker="relwalk")
