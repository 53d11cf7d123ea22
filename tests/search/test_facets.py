import pytest

from tests.indexed_folder import FILLER, IndexedFolder

LETTER = "From a@b.c Mon Jan  4 10:00:00 2021\nDate: 4 Jan 2021 10:00 +0000\nSubject: {}\n\ndough\n\n"
FILES = {
    **FILLER,
    "baking/rye.md": "---\ndate: 2021-12-31\n---\ndough",
    "baking/sweet/old/tart.md": "---\ndate: 2022-01-01\n---\ndough",
    "baking/sweet/new/pie.md": "---\ndate: 2022-06-01\n---\ndough",
    "baking 2/only/deep/box.mbox": LETTER.format("One") + LETTER.format("Two"),
}


@pytest.fixture(scope="module")
def indexed(tmp_path_factory):
    with IndexedFolder(tmp_path_factory.mktemp("facets"), FILES) as indexed:
        yield indexed


def test_a_folder_counts_all_that_is_below_it(indexed):
    folders = indexed.library.facets("dough").folders
    by_name = {term.strip('"').replace("\\", "/").split("files/")[1]: n for term, n in folders.items()}
    assert by_name == {
        "baking": 3,
        "baking 2/only/deep": 2,
        "baking/sweet": 2,
        "baking/sweet/new": 1,
        "baking/sweet/old": 1,
    }


def test_kinds_of_file_and_years_are_counted(indexed):
    facets = indexed.library.facets("dough")
    assert facets.kinds["type:email"] == 2
    assert facets.years == {"date:2022": 2, "date:2021": 3}
    assert list(facets.months) == ["date:2022-06", "date:2022-01", "date:2021-12", "date:2021-01"]
    assert indexed.library.facets("").types["type:message"] == 2


def test_each_term_narrows_the_query_to_its_count(indexed):
    facets = indexed.library.facets("dough")
    for term, count in (facets.types | facets.folders | facets.kinds | facets.years | facets.months).items():
        assert len(indexed.find(f"+dough {term}")) == count, term
