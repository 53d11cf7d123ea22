import pytest

from tests.indexed_folder import FILLER, IndexedFolder

PADDING = "".join(
    f"Paragraph {n} speaks at some length of the weather here. " * 4 + "\n\n" for n in range(12)
)
FILES = {
    **FILLER,
    "manual.md": f"# Manual\n\n{PADDING}## Tuning\n\n### Checkpoints\n\nA checkpoint flushes dirty pages.\n\n"
    f"## Cleaning\n\n{PADDING}Pages that are dirty get washed, and a checkpoint is set.\n",
    "apart.md": f"# Apart\n\nRead this.\n\n{PADDING}One file.\n\n{PADDING}A line.\n\n{PADDING}",
    "together.md": f"# Together\n\nRead a file by the line.\n\n{PADDING * 3}",
}


@pytest.fixture(scope="module", params=["tantivy", "whoosh"])
def indexed(request, tmp_path_factory):
    with IndexedFolder(tmp_path_factory.mktemp("places"), FILES, engine=request.param) as indexed:
        yield indexed


@pytest.mark.parametrize("summary_chars", [0, 300])
def test_a_hit_opens_at_its_best_section(indexed, summary_chars):
    place = indexed.library.search("checkpoint", summary_chars=summary_chars).hits[0].section
    assert place.heading == "Tuning › Checkpoints"
    assert FILES["manual.md"].splitlines()[place.line - 1] == "## Tuning"


def test_words_in_one_section_beat_the_same_words_far_apart(indexed):
    assert indexed.find("how to line up and read the file") == ["together.md", "apart.md"]


def test_a_phrase_opens_where_it_stands_whole(indexed):
    (hit,) = indexed.library.search('checkpoint "are dirty"').hits
    assert hit.section.heading == "Cleaning"


def test_mode_sections_lists_several_places_each_with_its_own_summary(indexed):
    hits = indexed.library.search("checkpoint", mode="sections").hits
    assert indexed.names(hits) == ["manual.md", "manual.md"]
    assert ["flushes" in " ".join(e.text for e in hit.summary) for hit in hits] == [True, False]


def test_operators_apply_to_the_document_and_not_to_the_section(indexed):
    assert indexed.find("flushes -washed", mode="sections") == []
    assert indexed.find("+flushes +washed") == ["manual.md"]


def test_a_reading_lists_its_places_by_score_and_counts_them_all(indexed):
    reading = indexed.library.read(indexed / "manual.md", "checkpoint")
    assert [place.heading for place in reading.places] == ["Tuning › Checkpoints", "Cleaning"]
    assert reading.match_count == 2


def test_the_count_of_matches_goes_beyond_those_that_are_listed(folder, library):
    folder.write("long.md", "".join(f"# Day {n}\n\nA heron came.\n\n" for n in range(620)))
    library.index(folder)
    reading = library.read(folder / "long.md", "heron")
    assert (len(reading.places), reading.match_count) == (50, 620)
