"""A new reader, analyzer or stemmer reaches an index that exists already."""

import gzip
from contextlib import nullcontext

import pytest

from crawler import formats
from deskrank import Library
from deskrank.index import check
from tests.index.test_faults import found, stop_at, with_workers_that_first_run

MAILBOX = """From a@x.test Mon Jan  1 00:00:00 2024
From: a@x.test
Content-Type: multipart/mixed; boundary=b

--b

Hello.
--b
Content-Disposition: attachment; filename={}

fig
--b--
"""
FILES = {
    "a.md": "fig",
    "b.txt": "fig",
    "c.md.gz": gzip.compress(b"fig"),
    "d.mbox": MAILBOX.format("d.md"),
    "e.mbox": MAILBOX.format("e.txt"),
    "unnamed": "fig",
    "f.mid": "fig",
    "g.mid.gz": gzip.compress(b"fig"),
}
# An older stemmer that left words whole, and an older analyzer that gave them other codes.
OTHER_ANALYSIS = """
import Stemmer, types, deskrank.analysis.analyzer as analyzer
Stemmer.Stemmer = lambda *_, **__: types.SimpleNamespace(stemWord=str)
analyzer.crc32 = lambda data, crc32=analyzer.crc32: crc32(data, 1)
"""


@pytest.mark.parametrize(
    ("change", "read_again"),
    [
        ({}, []),
        ({"markup.markdown": "next"}, ["a.md", "c.md.gz", "d.mbox"]),
        ({"text": "next"}, ["b.txt", "e.mbox", "unnamed"]),
        ({"signatures": "next"}, ["unnamed"]),
        ({".mid": "score", "score": "1"}, ["f.mid", "g.mid.gz"]),
    ],
)
def test_an_update_reads_again_just_the_files_whose_reader_is_new_or_changed(
    folder, library, monkeypatch, change, read_again
):
    library.index(folder.fill(FILES))
    versions = formats.versions() | change
    monkeypatch.setattr(formats, "versions", lambda: versions)
    with pytest.raises(TimeoutError) if read_again else nullcontext():
        library.index(progress=stop_at("reading"))
    assert [name for name in FILES if "new reader" in library.why(folder / name).reason] == read_again
    library.index()
    assert [name for name in FILES if "new reader" in library.why(folder / name).reason] == []


def test_a_file_skipped_as_unsupported_is_read_once_it_has_a_reader(folder, library, monkeypatch):
    versions = formats.versions() | {".txt": "unsupported"}
    monkeypatch.setattr(formats, "versions", lambda: versions)
    with_workers_that_first_run("import crawler.formats as f; f._REFUSAL_OF['txt'] = 'no'", monkeypatch)
    assert len(library.index(folder.fill({"a.txt": "fig", "b.md": "x"})).skipped) == 1
    monkeypatch.undo()
    assert (library.index().unchanged, found(library)) == (1, ["a.txt"])


@pytest.mark.parametrize("part", ["analyzer", "stemmer"])
@pytest.mark.parametrize("update_first", [False, True])
def test_other_terms_are_made_again_from_the_store(
    folder, library, tmp_path, monkeypatch, part, update_first
):
    folder.fill({"Project Halyard.txt": "x", "a.txt": "The running dogs of Project Halyard."})
    versions = check.analysis_versions() | {part: "older"}
    monkeypatch.setattr(check, "analysis_versions", lambda: versions)
    with_workers_that_first_run(OTHER_ANALYSIS, monkeypatch)
    library.index(folder)
    assert found(library, '"running dogs"') == []
    with pytest.raises(TimeoutError):
        library.index(folder.fill({"a.txt": "Unpublished running dogs."}), progress=stop_at("indexing"))
    monkeypatch.undo()
    folder.path.rename(tmp_path / "unplugged")
    with Library(library.location) as newer:
        if update_first:
            newer.index()
        assert (found(newer, '"running dogs"'), found(newer, "unpublished")) == (["a.txt"], [])
        assert newer.status().links["mention"] == 1
