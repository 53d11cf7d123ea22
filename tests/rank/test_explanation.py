"""An explanation's parts are the real score, as Lucene's CheckHits demands of its own."""

import pytest

from deskrank.modes import RANKERS
from deskrank.profiles import shipped_weights
from deskrank.rank.dense import Similarities
from deskrank.rank.features import FEATURES
from deskrank.rank.section_features import SECTION_FEATURES
from deskrank.rank.text_features import QUERY_FEATURES, WORD_FEATURES
from tests.indexed_folder import FILLER, IndexedFolder

FILES = {
    **FILLER,
    "keel.md": "# Keel\n\nIt holds the ballast. See [[mast]]. #boats\n\n## Lead\n\nBallast is made of lead.",
    "mast.md": "# Mast\n\nIt carries the rigging and the sail. #boats",
    "boats/sail.md": "# Sail\n\nCanvas, and nothing more.",
    "stock.csv": "Name,Use\nSail,canvas\nSpare sail,canvas\nLead,ballast\n",
    "order.json": '{"item": "canvas sail"}',
    "papers.bib": "@misc{a, title={Sail shapes}, cites={b}}\n@misc{b, title={Sail cloth}}",
}


@pytest.fixture(scope="module")
def indexed(tmp_path_factory):
    with IndexedFolder(tmp_path_factory.mktemp("explanation"), FILES) as indexed:
        yield indexed


@pytest.mark.parametrize("query", ["sail", "boats sail canvas", "what is the ballast made of"])
@pytest.mark.parametrize(
    "options",
    [
        *({"ranker": ranker} for ranker in RANKERS["pages"]),
        *({"profile": profile} for profile in ("classics", "specific", "explore")),
        {"mode": "objects"},
        {"relevant": ["mast.md"], "irrelevant": ["keel.md"]},
    ],
    ids=str,
)
def test_the_parts_sum_to_the_score_that_the_search_gave(indexed, query, options):
    options = {k: list(map(indexed.id, v)) if isinstance(v, list) else v for k, v in options.items()}
    hits = indexed.library.search(query, **options).hits
    assert hits
    for hit in hits:
        if options.get("mode") != "objects" or hit.path is None:  # A page is explained among pages.
            parts = indexed.library.explain(query, hit.id, **options).parts
            assert sum(parts.values()) == pytest.approx(hit.score, rel=1e-4)


def test_every_feature_has_one_weight():
    assert sorted(
        [*WORD_FEATURES, *QUERY_FEATURES, *SECTION_FEATURES, *FEATURES, *Similarities().section_values()]
    ) == sorted(shipped_weights())


def test_each_word_has_a_share_for_each_field_that_contains_it(indexed):
    shares = indexed.library.explain("sail canvas", indexed / "boats/sail.md").shares
    assert {"“sail” in the title", "“sail” in the text", "“canvas” in the text"} <= set(shares)
    assert "“canvas” in the title" not in shares and "links from other pages" not in shares
    assert list(shares.values()) == sorted(shares.values(), reverse=True)


def test_a_profile_s_weight_replaces_the_fitted_one(indexed):
    def part(**options):
        return indexed.library.explain("sail", indexed / "boats/sail.md", **options).parts[
            "“sail” in the title"
        ]

    indexed.library.save_profile("titles", weights={"title": 3 * shipped_weights()["title"][0]})
    assert part(profile="titles") == pytest.approx(3 * part())


def test_a_hit_by_links_alone_says_so_and_follows_the_real_matches(indexed):
    *matches, last = indexed.library.search("ballast").hits
    assert last.title == "Mast" and last.by_links and not any(hit.by_links for hit in matches)
    assert "links from other pages" in indexed.library.explain("ballast", last.id).shares


def test_a_loss_is_named(indexed):
    why = indexed.library.explain("canvas sail", indexed / "order.json")
    assert why.parts["it is a row or a data file"] < 0 and "it is a row or a data file" in why.sentence


def test_what_is_not_found_has_no_parts(indexed):
    assert indexed.library.explain("canvas", indexed / "other1.txt").parts == {}
