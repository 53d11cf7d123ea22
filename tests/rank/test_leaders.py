import pytest

from tests.indexed_folder import IndexedFolder

PAPERS = [
    *[("Treemap layouts", "Ada Byron", "InfoVis")] * 3,
    ("Treemap colours", "Ada Byron and Lone Guest", "InfoVis"),
    *[("Volume shading", "Bo Chen", "Graphics")] * 6,
]
FILES = {
    "papers.bib": "".join(
        f"@article{{p{n}, title={{{title} {n}}}, author={{{authors}}},"
        f"journal={{{venue}}}, year={{{2000 + n}}}}}\n"
        for n, (title, authors, venue) in enumerate(PAPERS)
    ),
    **{f"bread{n}.md": f"Sourdough number {n}. #baking" for n in range(2)},
    **{
        f"{n}.eml": f"From: {sender}@north.example\nTo: me@home.example\nSubject: {subject} {n}\n\nHello.\n"
        for n, (sender, subject) in enumerate([("ida", "Printer")] * 3 + [("tom", "Rota")] * 9)
    },
}


@pytest.fixture(scope="module")
def indexed(tmp_path_factory):
    with IndexedFolder(tmp_path_factory.mktemp("leaders"), FILES) as indexed:
        yield indexed


@pytest.mark.parametrize(
    ("query", "ids"),
    [
        ("treemap", ["author:Ada Byron", "venue:InfoVis"]),
        ("sourdough", ["tag:baking"]),
        ("printer", ["person:ida@north.example"]),
        ("zzyzx", []),
    ],
)
def test_leaders_stand_behind_several_hits_and_not_behind_everything(indexed, query, ids):
    assert [hit.id for hit in indexed.library.search(query, related=True).leaders] == ids


def test_an_ordinary_search_looks_for_no_leaders(indexed):
    assert indexed.library.search("treemap").leaders == ()


def test_hits_that_have_only_some_of_the_words_vouch_for_nobody(indexed):
    assert indexed.library.search("treemap sourdough printer", related=True).leaders == ()
