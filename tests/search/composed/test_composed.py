import pytest

from tests.search.indexed_folder import FILLER, IndexedFolder, is_tree, marked

FILES = {
    **FILLER,
    "trip.md": "# Trip\nWe sail from Bergen. See [more](kit.md).",
    "kit.md": "# Kit\nPack the sextant and a compass.",
    "shop.md": "# Shop\nA sextant is for sale, and a telescope.",
    "Project Halyard.txt": "The deadline is in March.",
    "Project Keel.txt": "The deadline is in June.",
    "staff.txt": "Our apprentice works on Project Halyard.",
    "a1.md": "Quinces ripen late. [Next](a2.md)",
    "a2.md": "Then comes the step between. [Next](a3.md)",
    "a3.md": "Boil the jelly.",
    "b1.md": "Otters swim.",
    "b2.md": "Two unrelated things came up today, first [one](b1.md) and later [another](b3.md).",
    "b3.md": "Badgers dig.",
    "oboe.md": "# Oboe\nIt has a double reed.",
    "tuba.md": "# Tuba\nIt is made of brass.",
    "star.md": "Saffron is dear.",
    **{f"dish{n}.md": f"Risotto number {n}, with [this](star.md)." for n in range(12)},
}


@pytest.fixture(scope="module")
def indexed(tmp_path_factory):
    with IndexedFolder(tmp_path_factory.mktemp("composing"), FILES) as indexed:
        yield indexed


@pytest.mark.parametrize("ranker", ["default", "thesis"])
@pytest.mark.parametrize(
    ("query", "members"),
    [
        ("bergen sextant", ["kit.md", "trip.md"]),
        ("bergen AND sextant", ["kit.md", "trip.md"]),
        ("sextant telescope", ["shop.md"]),
        ("apprentice deadline", ["Project Halyard.txt", "staff.txt"]),
        ("quinces jelly", ["a1.md", "a2.md", "a3.md"]),
    ],
)
def test_the_fewest_linked_pages_that_hold_the_words_come_first(indexed, ranker, query, members):
    results = indexed.library.search(query, mode="composed", ranker=ranker)
    best = results.hits[0]
    assert sorted(indexed.names(best.members)) == members and is_tree(best) and not results.notes
    assert all(
        member.summary and bool(marked(member.summary)) == bool(member.matched) for member in best.members
    )


def test_a_link_is_given_in_its_own_direction(indexed):
    (link,) = indexed.library.search("sextant bergen", mode="composed").hits[0].links
    assert (link.source, link.target, link.type) == (indexed.id("trip.md"), indexed.id("kit.md"), "link")


@pytest.mark.parametrize("ranker", ["default", "thesis"])
def test_every_member_obeys_the_filters(indexed, ranker):
    assert all("kit.md" not in names for names in indexed.compose("bergen sextant -compass", ranker=ranker))


def test_only_the_default_answers_a_question_whose_words_are_not_all_there(indexed):
    question = "which instrument do we pack when we sail from Bergen"
    assert indexed.compose(question)[0] == ["kit.md", "trip.md"]
    assert indexed.compose(question, ranker="thesis") == []


def test_two_pages_that_the_query_names_stand_side_by_side(indexed):
    best = indexed.library.search("is the oboe older than the tuba", mode="composed").hits[0]
    assert sorted(indexed.names(best.members)) == ["oboe.md", "tuba.md"] and not best.links


@pytest.mark.parametrize("query", ["otters badgers", "bergen zzyzx"])
def test_it_is_said_when_nothing_holds_all_the_words(indexed, query):
    results = indexed.library.search(query, mode="composed")
    assert all(len(answer.members) == 1 for answer in results.hits)
    assert results.notes == ("No linked documents hold all the words. These hold some of them.",)


def test_the_answers_are_not_variations_on_one_pair(indexed):
    answers = indexed.compose("saffron risotto")
    assert len(answers) == 10 and sum("star.md" in names for names in answers) == 3


@pytest.mark.parametrize(
    ("query", "is_offered"),
    [
        ("bergen sextant", True),
        ("sextant telescope", False),
        ("otters jelly", False),
        ("bergen sextant zzyzx", False),
    ],
)
def test_a_search_for_pages_says_when_only_a_composed_page_covers_it(indexed, query, is_offered):
    assert bool(indexed.library.search(query).notes) == is_offered


ANIMALS = "otter", "badger", "heron", "newt"
PROSE = "Here is a sentence that goes on for a good many words before it comes to its link,"


@pytest.mark.parametrize(
    ("home", "back"),
    [
        (" ".join(f"[{n}](p{n}.md)" for n in range(4)), ""),
        (" ".join(f"[{n}](p{n}.md)" for n in range(4)), "[Up](home.md)"),
        (" ".join(f"{PROSE} [{n}](p{n}.md)." for n in range(4)), "[Up](home.md)"),
        ("Welcome.", "[Up](home.md)"),
    ],
    ids=["list", "list with links back", "prose with links back", "links back alone"],
)
def test_pages_are_not_joined_through_the_home_page_of_a_small_folder(tmp_path, home, back):
    pages = {f"p{n}.md": f"The {animal} lives here. {back}" for n, animal in enumerate(ANIMALS)}
    with IndexedFolder(tmp_path, {"home.md": home, **pages}) as indexed:
        assert sorted(indexed.compose("otter heron")) == [["p0.md"], ["p2.md"]]
