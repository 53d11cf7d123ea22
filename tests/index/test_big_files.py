"""With blocks and parts made tiny, a few kilobytes are a big file."""

import pytest

from deskrank.index.storage import link_tables
from deskrank.index.update import text_writer
from tests.index.test_faults import with_workers_that_first_run

SMALL_BLOCKS = "import deskrank.index.storage.body as body; body.BLOCK_CHARACTERS = 300"
FILLER = "".join(f"request {n} was served from the cache\n" for n in range(150))
LOG = f"kestrel started\n{FILLER}osprey connection refused\n{FILLER}plover stopped\n"


@pytest.fixture
def tiny_parts(monkeypatch):
    with_workers_that_first_run(SMALL_BLOCKS, monkeypatch)
    monkeypatch.setattr(link_tables, "WORDS_PER_PART", 300)


def names(library, folder, query):
    return sorted(folder.names(hit for hit in library.search(query).hits if hit.matched))


@pytest.mark.parametrize("engine", ["tantivy", "whoosh"])
def test_a_big_file_is_one_hit_and_operators_see_all_of_it(folder, library, tiny_parts, engine):
    library.index(folder.fill({"app.log": LOG, "a.txt": "A kestrel."}), engine=engine)
    for query, expected in {
        "cache": ["app.log"],
        "+kestrel +plover": ["app.log"],
        '"connection refused" +plover': ["app.log"],
        "plover ext:log": ["app.log"],
        "kestrel -plover": ["a.txt"],
    }.items():
        assert names(library, folder, query) == expected, query


def test_a_big_file_opens_at_the_line_that_matches_and_reads_through(folder, library, tiny_parts):
    library.index(folder.fill({"app.log": LOG}))
    (hit,) = library.search("osprey").hits
    (passage,) = [passage for passage in hit.summary if passage.highlights]
    assert passage.line + passage.text[: passage.text.index("osprey")].count("\n") == 152
    count = library.read(hit.id).count
    pieces = [library.read(hit.id, start=start, count=3).passages for start in range(0, count, 3)]
    assert " ".join(passage.text for piece in pieces for passage in piece).split() == LOG.split()


def test_a_note_about_a_big_file_does_not_have_it_analysed_again(folder, library, tiny_parts, monkeypatch):
    library.index(folder.fill({"app.log": LOG}))
    analysed, write = [], text_writer.TextWriter.write

    def noting(*arguments):
        for batch in write(*arguments):
            analysed.extend(one.first_section for one in batch)
            yield batch

    monkeypatch.setattr(text_writer.TextWriter, "write", noting)
    for word in "outage", "crash", "fault":
        library.index(folder.fill({"Connection Refused.md": f"See [the {word}](app.log), or app.log."}))
    assert analysed == [0, 0, 0]
    assert folder.id("app.log") in [link.id for link in library.links(folder / "Connection Refused.md").out]


def test_a_big_file_that_changes_leaves_none_of_its_old_parts(folder, library, tiny_parts):
    library.index(folder.fill({"app.log": LOG}))
    library.index(folder.fill({"app.log": LOG.replace("plover", "dunlin")}))
    assert (names(library, folder, "plover"), names(library, folder, "dunlin")) == ([], ["app.log"])


def test_a_phrase_is_found_across_every_cut_of_a_big_file(folder, library, tiny_parts):
    lines = [f"s{n}x the keeper went down to the shore and came back e{n}x\n" for n in range(201)]
    library.index(folder.fill({"book.txt": "".join(lines)}))
    for first in range(0, 200, 20):
        query = " ".join(f'+"back e{n}x s{n + 1}x the keeper"' for n in range(first, first + 20))
        assert names(library, folder, query) == ["book.txt"], first
