"""When a title comes or goes, the documents that may mention it are scanned, and not indexed again."""

import random

import pytest

from deskrank.index.update import text_writer
from deskrank.index.update.analyze_job import analyze, mention_codes
from deskrank.index.update.stored_jobs import object_jobs
from tests.index.edits import edit

FILLERS = {f"{n}.txt": "Filler." for n in range(30)}


@pytest.fixture
def written(monkeypatch):
    """The rows that go to the text index."""
    rows, write = [], text_writer.TextWriter.write

    def noting(*arguments):
        for batch in write(*arguments):
            rows.extend(one.row for one in batch)
            yield batch

    monkeypatch.setattr(text_writer.TextWriter, "write", noting)
    return rows


def mentioned(library, path):
    return [link.title for link in library.links(path).out if link.type == "mention"]


def test_a_new_title_is_found_in_old_notes_without_indexing_them_again(folder, library, written):
    library.index(folder.fill({"a.md": "We made Quince Jelly today.", **FILLERS}))
    written.clear()
    library.index(folder.fill({"Quince Jelly.md": "Boil it."}))
    assert (len(written), mentioned(library, folder / "a.md")) == (1, ["Quince Jelly"])


def test_a_title_that_goes_uncovers_the_shorter_one_inside_it(folder, library, written):
    titles = {"Quince Jelly.md": "Boil it.", "Quince Jelly with sloes.md": "Boil them."}
    library.index(folder.fill({"a.md": "We made Quince Jelly with sloes today.", **titles, **FILLERS}))
    assert mentioned(library, folder / "a.md") == ["Quince Jelly with sloes"]
    written.clear()
    (folder / "Quince Jelly with sloes.md").unlink()
    library.index()
    assert (written, mentioned(library, folder / "a.md")) == ([], ["Quince Jelly"])


def test_a_new_title_is_found_however_many_documents_hold_its_words(folder, library):
    listings = {f"{n}.md": "```\nRed Kite Red Kite\n```" for n in range(510)}
    library.index(
        folder.fill(listings | {"walk.md": "We walked over the hills and saw a Red Kite above us."})
    )
    library.index(folder.fill({"bird.md": "# Red Kite\n\nA bird."}))
    assert mentioned(library, folder / "walk.md") == ["Red Kite"]


def test_a_title_that_goes_uncovers_a_shorter_one_even_where_it_was_no_mention(folder, library):
    titles = {"Quince.md": "A fruit.", "Quince jelly.md": "Boil it."}
    library.index(folder.fill({"a.md": "We made Quince jelly Monday.", **titles, **FILLERS}))
    assert mentioned(library, folder / "a.md") == []
    (folder / "Quince jelly.md").unlink()
    library.index()
    assert mentioned(library, folder / "a.md") == ["Quince"]


@pytest.mark.parametrize("engine", ["tantivy", "whoosh"])
def test_a_new_title_keeps_the_mentions_in_other_parts_of_a_long_text(folder, library, engine):
    filler = "\n\n".join(f"## Part {n}\n\n{'Nothing happened that day. ' * 40}" for n in range(30))
    opening = {"a.md": "We ate a Quince raw.", "b.md": "We ate a Sloe raw.", "c.md": "We ate a Sloe raw."}
    ending = {"a.md": "some Quince Jelly", "b.md": "some Quince Jelly", "c.md": "some Red Kite"}
    texts = {name: f"{opening[name]}\n\n{filler} We had {ending[name]} then." for name in opening}
    library.index(folder.fill({"Quince.md": "x", "Sloe.md": "x", **texts, **FILLERS}), engine=engine)
    library.index(folder.fill({"Quince Jelly.md": "Boil it.", "Red Kite.md": "A bird."}))
    assert [sorted(mentioned(library, folder / name)) for name in texts] == [
        ["Quince", "Quince Jelly"],
        ["Quince Jelly", "Sloe"],
        ["Red Kite", "Sloe"],
    ]


def test_a_title_that_changes_only_its_capitals_is_sought_again(folder, library):
    library.index(folder.fill({"a.md": "We saw a red kite today.", "red kite.md": "A bird.", **FILLERS}))
    assert mentioned(library, folder / "a.md") == ["red kite"]
    (folder / "red kite.md").rename(folder / "Red Kite.md")
    library.index()
    assert mentioned(library, folder / "a.md") == []


@pytest.mark.parametrize("seed", [1, 2])
def test_a_rescan_reads_the_codes_that_the_whole_analysis_does(folder, library, monkeypatch, seed):
    rng, entries = random.Random(seed), []
    for _ in range(60):
        edit(rng, folder)
    folder.write("mixed.md", "# Oak\n\nBig Oak, or Ash.\n\n```\nFir\n```\n\n> Lime\n\n## Elm\n\nYew Hedge.")

    def noting(*arguments):
        for job in object_jobs(*arguments):
            entries.extend(job)
            yield job

    monkeypatch.setattr(text_writer, "object_jobs", noting)
    library.index(folder)
    (analyzed,), (codes,) = analyze(entries), mention_codes(entries)
    assert len(codes) > 10
    assert codes == {one.row: one.codes for one in analyzed if one.codes is not None}
