import pytest

from tests.indexed_folder import FILLER, IndexedFolder

FILES = {
    **FILLER,
    "keel.md": "# Keel\n\nIt holds the ballast. See [[mast]].",
    "mast.md": "# Mast\n\nIt carries the rigging.",
    "sail.md": "# Sail\n\nCanvas, and nothing more.",
}


@pytest.fixture(scope="module")
def shares(tmp_path_factory):
    with IndexedFolder(tmp_path_factory.mktemp("shares"), FILES) as indexed:
        yield lambda query, name, **options: indexed.library.explain(query, indexed / name, **options).shares


def test_each_word_has_a_share_for_each_field_that_holds_it(shares):
    found = shares("sail canvas", "sail.md")
    assert {"“sail” in the title", "“sail” in the text", "“canvas” in the text"} <= set(found)
    assert "“canvas” in the title" not in found and "links from other pages" not in found
    assert sum(found.values()) == pytest.approx(1) and list(found.values()) == sorted(
        found.values(), reverse=True
    )


def test_a_hit_reached_by_links_alone_owes_them_everything(shares):
    assert shares("ballast", "mast.md") == {"links from other pages": 1}


@pytest.mark.parametrize("ranker", ["default", "objectrank2"])
def test_words_and_links_share_a_hit_that_has_both(shares, ranker):
    found = shares("ballast rigging", "mast.md", ranker=ranker)
    assert 0 < found["links from other pages"] < 1 and "“rigging” in the text" in found


def test_what_is_not_found_has_no_shares(shares):
    assert shares("canvas", "other1.txt") == {}
