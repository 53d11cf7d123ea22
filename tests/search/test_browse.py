"""What a reader does around a search, and what bad arguments get."""

import subprocess
import sys

import pytest

from deskrank import BadRequest, DeskrankError, NotFound
from tests.indexed_folder import FILLER, IndexedFolder, marked

KNEAD = "Knead the dough for ten minutes until it is smooth."
FILES = {
    **FILLER,
    "bread/rye.md": f"# Rye\n\n{KNEAD}\n\n## Oven\n\nBake until dark. #baking\n",
    "bread/copy.md": f"# Copy\n\n{KNEAD}\n",
    "cakes/tart.md": "# Tart\n\nChill the dough overnight.\n",
    "fruit.txt": "The apple was red.\n\n" * 40
    + "At the very end of the autumn she finally picked two red apples.",
    "log.txt": "A narwhal came by.\n\n" * 600,
}


@pytest.fixture(scope="module")
def indexed(tmp_path_factory):
    with IndexedFolder(tmp_path_factory.mktemp("browsing"), FILES) as indexed:
        yield indexed


def test_reading_gives_a_window_with_places_and_highlights(indexed):
    reading = indexed.library.read(indexed / "bread/rye.md", "dough dark", start=2, count=9)
    assert reading.count == 4
    assert [(p.kind, p.line, p.heading) for p in reading.passages] == [
        ("heading", 5, ""),
        ("prose", 7, "Oven"),
    ]
    assert marked(reading.passages) == ["dark"]
    assert indexed.library.read(indexed / "bread/rye.md", start=99).passages == ()


def test_the_summary_for_a_phrase_shows_the_phrase(indexed):
    (hit,) = indexed.library.search('"red apple"', summary_chars=80).hits
    assert hit.summary[-1].text.endswith("two red apples.") and marked(hit.summary[-1:]) == ["red", "apples"]


def test_similar_pages_share_telling_words(indexed):
    assert indexed.names(indexed.library.similar(indexed / "bread/rye.md").hits)[0] == "bread/copy.md"
    assert indexed.library.similar(indexed / "log.txt").hits == ()


@pytest.mark.parametrize(
    ("text", "completed"),
    [("soft Dou", "soft Dough"), ("a -ex", "a -ext:"), ("a ext:m", "a ext:md"), ("tag:b", "tag:baking")],
)
def test_the_last_word_is_completed(indexed, text, completed):
    assert completed in indexed.library.complete(text)


def test_a_digest_says_each_thing_once_with_its_source(indexed):
    hits = indexed.library.digest("dough").hits
    said = [excerpt.text for hit in hits for excerpt in hit.summary]
    assert len(hits) == 2 and said.count(KNEAD) == 1 and "Chill the dough overnight." in said
    assert all(excerpt.line for hit in hits for excerpt in hit.summary)


def test_a_file_is_summarised_alike_whether_indexed_or_not(indexed, library):
    indexed, unindexed = (
        one.summarize(indexed / "bread/rye.md", "the dough") for one in (indexed.library, library)
    )
    assert indexed.summary == unindexed.summary and marked(indexed.summary) == ["dough"]
    assert indexed.matched == unindexed.matched == ("dough",)


def test_an_edited_file_is_summarised_as_it_now_is(folder, library):
    path = folder.write("a.txt", "A walrus.")
    library.index(folder)
    folder.write("a.txt", "A dugong now.")
    assert marked(library.summarize(path, "dugong").summary) == ["dugong"]


@pytest.mark.parametrize(
    "options",
    [
        {"query": None},
        {"mode": "no"},
        {"ranker": "blinks"},
        {"profile": "no"},
        {"profile": ["default"]},
        {"sort": "size"},
        {"k": -1},
        {"k": True},
        {"summary_chars": 1.5},
        {"relevant": "one id"},
        {"relevant": ["a"], "mode": "trees"},
    ],
)
def test_a_bad_option_is_refused(indexed, options):
    with pytest.raises(BadRequest):
        indexed.library.search(**{"query": "dough"} | options)


@pytest.mark.parametrize(
    ("id", "error"), [("/no/such", NotFound), ("", NotFound), ("\0", NotFound), (5, BadRequest)]
)
def test_an_unknown_id_is_refused(indexed, id, error):
    library = indexed.library
    for call in (
        library.links,
        library.read,
        library.similar,
        lambda id: library.explain("dough", id),
        lambda id: library.summarize(id, "dough"),
        lambda id: library.search("dough", relevant=[id]),
    ):
        with pytest.raises(error):
            call(id)


@pytest.mark.parametrize(
    "call",
    [
        lambda library: library.rank(type="planet"),
        lambda library: library.rank(ranker="relwalk"),
        lambda library: library.compare("dough"),
        lambda library: library.compare("dough", rankers=["text"] * 3),
        lambda library: library.explain("dough", "tag:baking", mode="trees"),
        lambda library: library.read("tag:baking", start=-1),
        lambda library: library.complete(None),
        lambda library: library.is_pipeline(None),
    ],
)
def test_a_bad_call_is_refused(indexed, call):
    with pytest.raises(DeskrankError):
        call(indexed.library)


@pytest.mark.parametrize("mode", ["pages", "objects", "composed", "trees"])
def test_an_empty_index_has_no_answers(folder, library, mode):
    library.index(folder)
    assert library.search("dough OR a* b~", mode=mode).hits == library.rank().hits == ()


def test_a_default_search_loads_none_of_the_printed_methods(indexed):
    program = (
        "import sys, deskrank; assert deskrank.Library(sys.argv[1]).search('dark dough').hits;"
        "sys.exit('deskrank.papers' in sys.modules)"
    )
    subprocess.run([sys.executable, "-c", program, str(indexed.library.location)], check=True)
