import pytest

from tests.indexed_folder import FILLER, IndexedFolder, is_tree, marked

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
    assert sorted(indexed.names(best.members)) == ["oboe.md", "tuba.md"]
    assert best.comparison and not best.links


@pytest.mark.parametrize("query", ["otters badgers", "bergen zzyzx"])
def test_it_is_said_when_nothing_holds_all_the_words(indexed, query):
    results = indexed.library.search(query, mode="composed")
    assert all(len(answer.members) == 1 for answer in results.hits)
    assert results.notes[-1] == "No linked documents hold all the words. These hold some of them."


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
    assert any("composed" in note for note in indexed.library.search(query).notes) == is_offered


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


def test_each_member_says_what_it_adds(indexed):
    members = indexed.library.search("bergen sextant compass", mode="composed").hits[0].members
    assert dict(zip(indexed.names(members), (member.adds for member in members), strict=True)) == {
        "kit.md": ("sextant", "compass"),
        "trip.md": ("bergen",),
    }


@pytest.mark.parametrize(
    ("query", "members"),
    [("bergen sextant", ["kit.md", "trip.md"]), ("sextant telescope", []), ("quinces jelly", [])],
)
def test_a_composed_page_stands_above_the_plain_hits_only_when_it_is_clearly_best(indexed, query, members):
    results = indexed.library.search(query, related=True)
    assert sorted(indexed.names(results.composed.members if results.composed else ())) == members
    assert not (members and results.notes)


def test_pages_that_only_share_the_words_do_not_hide_a_page_that_is_about_them(tmp_path):
    about = {"tides.md": "# Spring tides\nSpring tides follow the new moon."}
    passing = {
        "diary.md": "It was a wet spring, and we read about tides. See [more](walks.md).",
        "walks.md": "The path goes to the harbour.",
    }
    with IndexedFolder(tmp_path, FILLER | about | passing) as indexed:
        assert indexed.compose("spring tides harbour")[0] == ["diary.md", "walks.md"]
        results = indexed.library.search("spring tides harbour", related=True)
        assert indexed.names(results.hits)[0] == "tides.md" and not results.composed


TOPICS = ["LDAP authentication", "Row security policies", "Backups", "Logging", "Tuning", "Upgrades"]
PADDING = "".join(f"## Part {n}\n{'Nothing of note is said in this part. ' * 4}\n" for n in range(4))
MANUAL = {
    **{f"p{n}.md": f"# {topic}\nThis explains {topic.lower()}." for n, topic in enumerate(TOPICS)},
    "contents.md": "# Administration\n"
    + "".join(f"- [{topic}](p{n}.md)\n" for n, topic in enumerate(TOPICS)),
    "quota.md": "# Disk quota\nThe largest upload is nine gigabytes.\n\nSee also [more](limits.md).",
    "limits.md": "# Limits\nAn upload has a quota.",
    "film.md": "# Night Ferry\nThe film was directed by Greta Lindqvist. Its music is by Anders Holm.",
    "greta.md": "# Greta Lindqvist — Film Archive\nShe comes from Malmo, and has made a film.",
    "anders.md": "# Anders Holm\nHe comes from Lund, and has scored a film.",
    "voyage.md": "# Voyage\nWe leave from Tromso with the [gear](gear.md).",
    "gear.md": f"# Gear\n{PADDING}## Instruments\nThe astrolabe is in the chest.\n{PADDING}",
    "z/voyage.md": "# Voyage\nWe leave from Tromso with the [gear](../gear.md).",
    "essay.md": "# Essay\nThe walrus sleeps on drifting ice. Drifting ice carries the narwhal too.",
}


@pytest.fixture(scope="module")
def manual(tmp_path_factory):
    with IndexedFolder(tmp_path_factory.mktemp("manual"), MANUAL | FILLER) as indexed:
        yield indexed


def test_a_contents_page_is_never_a_member(manual):
    answers = manual.compose("ldap authentication row security")
    assert answers[0] == ["p0.md", "p1.md"] and not any("contents.md" in names for names in answers)


def test_a_question_that_one_page_answers_gets_that_page_alone(manual):
    assert manual.compose("what is the largest upload in the disk quota")[0] == ["quota.md"]


def test_a_page_that_the_matching_sentence_names_is_a_member_for_its_name(manual):
    best = manual.library.search("who is it that directed the film Night Ferry", mode="composed").hits[0]
    assert manual.names(best.members) == ["film.md", "greta.md"]
    assert best.members[1].adds == ("Greta Lindqvist",)


def test_a_member_is_the_section_that_brings_its_words(manual):
    best = manual.library.search("tromso astrolabe", mode="composed").hits[0]
    (gear,) = (member for member in best.members if member.title == "Gear")
    assert gear.section.heading == "Instruments" and marked(gear.summary) == ["astrolabe"]


def test_folded_answers_do_not_differ_by_a_copy_alone(manual):
    answers = manual.library.search("tromso", mode="composed", fold=True).hits
    assert [len(member.copies) for answer in answers for member in answer.members] == [1]


def test_the_thesis_s_summary_nests_as_its_page_spanning_tree_does(manual):
    (member,) = manual.library.search("walrus narwhal", mode="composed", ranker="thesis").hits[0].members
    assert [(marked([excerpt]), excerpt.depth) for excerpt in member.summary] == [
        (["walrus"], 0),
        (["narwhal"], 1),
    ]


@pytest.mark.parametrize("query", ["", "ext:md", "zzyzx", "-bergen", "zzyzx AND bergen"])
@pytest.mark.parametrize("ranker", ["default", "thesis"])
def test_a_query_with_nothing_to_find_composes_nothing(indexed, query, ranker):
    assert indexed.compose(query, ranker=ranker, fold=True) == []


NOTES = {
    "n1.txt": "Spring came late. " * 12 + "Our boiler was fitted by Harlan Voigt last winter.",
    "n2.txt": "Harlan Voigt has his workshop in Bremen.",
    "n3.txt": "A workshop needs good light.",
    "n4.txt": "The gutter was cleared by Rose.",
    "n5.txt": "A rose grows by the nursery.",
    "n6.txt": "The fence was mended on Tuesday.",
    **{f"day{n}.txt": f"The timber yard is shut on Tuesday, in week {n}." for n in range(4)},
    "kitchen/kettle.md": "# Kettle\n## Colour\nIt is red.\n## Cleaning\nDescale it with vinegar.",
    "kitchen/iron.md": "# Iron\n## Weight\nIt is heavy.\n## Cleaning\nDescale it with steam.",
    "geology/iron.md": "# Iron\nIron is an ore, and iron rusts.",
    "kitchen/pots.md": "# Pots and pans\nThe pots and pans hang by the stove.",
}


@pytest.fixture(scope="module")
def notes(tmp_path_factory):
    with IndexedFolder(tmp_path_factory.mktemp("notes"), NOTES | FILLER) as indexed:
        yield indexed


@pytest.mark.parametrize("summary_chars", [100, 300])
def test_a_rare_name_joins_untitled_pages_and_its_sentence_is_shown(notes, summary_chars):
    question = "where is the workshop of the man who fitted our boiler in spring"
    results = notes.library.search(question, related=True, summary_chars=summary_chars)
    page, (link,) = results.composed, results.composed.links
    assert notes.names(page.members) == ["n1.txt", "n2.txt"] and not page.comparison
    assert (link.type, link.context) == ("name", "Our boiler was fitted by Harlan Voigt last winter.")
    for member in page.members:
        assert "Voigt" in marked(member.summary)
        assert sum(len(excerpt.text) for excerpt in member.summary) <= summary_chars
    assert results.hits == notes.library.search(question, summary_chars=summary_chars).hits


@pytest.mark.parametrize("query", ["gutter nursery", "fence timber"], ids=["in lower case", "common"])
def test_a_word_that_is_no_rare_name_joins_nothing(notes, query):
    assert all(len(names) == 1 for names in notes.compose(query))


@pytest.mark.parametrize(
    "query", ["kettle vs iron", "difference between the kettle and the iron", "compare kettle with iron"]
)
def test_a_comparison_has_a_member_for_each_side_from_one_folder(notes, query):
    results = notes.library.search(query, mode="composed")
    page = results.hits[0]
    assert [member.id for member in page.members] == [
        notes.id("kitchen/kettle.md"),
        notes.id("kitchen/iron.md"),
    ]
    assert page.comparison and [member.adds for member in page.members] == [("kettle",), ("iron",)]
    assert not any("linked" in note for note in results.notes)
    assert notes.library.search(query, related=True).composed.members == page.members


def test_each_side_is_summarised_for_what_is_asked_of_both(notes):
    members = notes.library.search("descale kettle or iron", mode="composed").hits[0].members
    assert all("Descale" in marked(member.summary) for member in members)


def test_the_sides_obey_the_filters(notes):
    members = notes.library.search("kettle vs iron -steam", mode="composed").hits[0].members
    assert members[1].id == notes.id("geology/iron.md")


@pytest.mark.parametrize("query", ["pots and pans", "pots vs pans", "gutter and fence"])
def test_one_subject_or_two_passing_words_are_no_comparison(notes, query):
    assert not notes.library.search(query, related=True).composed
