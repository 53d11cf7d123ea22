"""What is deleted is never shown again, and what is forgotten or excluded leaves the disk."""

import pytest

from deskrank.index.scan_text import OCR_STORE
from deskrank.index.storage.side_store import SideStore
from deskrank.index.update import run
from deskrank.index_folder import IndexFolder
from tests.crawler.formats.samples import zipped

# So many that the loss of one file does not cause the text index to be written afresh anyway.
GARDEN = {f"{n}.txt": f"The garden in week {n}." for n in range(30)}
DIARY = "I call him zanzibarquokka. See [my clinic appointment](1.txt). #quokkatag"


def message(sender):
    return f"From: {sender}\nTo: tom@south.example\nSubject: Roof\n\nIt leaks."


def traces(library):
    files = [path for path in library.location.rglob("*") if path.is_file()]
    texts = b"quokka", b"clinic"
    return [path.name for path in files if any(text in path.read_bytes().lower() for text in texts)]


def people(library):
    return sorted(hit.title for hit in library.search("type:person").hits)


@pytest.fixture
def diary(folder, library):
    library.index(folder.fill(GARDEN | {"diary.md": DIARY, "a.eml": message("Ada <ada@north.example>")}))
    folder.write("diary.eml", message("Quokka Nickname <ada@north.example>"))
    library.index()
    assert traces(library)


def test_a_deleted_word_is_not_suggested_completed_or_found_as_link_text(folder, library, diary):
    def offered():
        completions = [library.complete(start) for start in ("zanzib", "tag:quo", "from:quo")]
        hits = [hit for hit in library.search("+clinic").hits if hit.matched]
        return [library.search("zanzibarquoka").suggestion, *completions, hits]

    assert all(offered())
    (folder / "diary.md").unlink()
    (folder / "diary.eml").unlink()
    library.index()
    assert not any(offered())


def test_a_person_loses_the_name_that_a_deleted_message_gave(folder, library, diary):
    assert people(library) == ["Quokka Nickname <ada@north.example>", "tom@south.example"]
    (folder / "diary.eml").unlink()
    library.index()
    assert people(library) == ["Ada <ada@north.example>", "tom@south.example"]


@pytest.mark.parametrize("engine", ["tantivy", "whoosh"])
def test_forgotten_text_leaves_the_disk(folder, library, diary, engine):
    library.index(engine=engine)
    library.search("*quokka")  # which stores the vocabulary
    library.forget(folder / "diary.md")
    library.forget(folder / "diary.eml")
    assert traces(library) == []
    assert len(library.search("+garden", k=50).hits) == len(GARDEN)


def test_the_text_of_a_scan_goes_with_its_file_though_ocr_is_off(folder, library):
    library.index(folder.fill({"scan.png": "", "a.txt": "fig"}))
    SideStore(IndexFolder(library.location), OCR_STORE).put([(1, b"quokka")])
    (folder / "scan.png").unlink()
    library.index()
    assert traces(library) == []


def test_newly_excluded_text_leaves_the_disk(folder, library, diary):
    library.index(exclude=["diary.*"])
    assert traces(library) == []


def test_an_erasure_that_was_interrupted_is_finished_by_the_next_update(folder, library, diary, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(run, "_erase", interrupt)
        library.index(exclude=["diary.*"])
    assert traces(library)
    library.index()
    assert traces(library) == []


def test_a_newly_excluded_member_of_an_archive_leaves_the_disk(folder, library):
    library.index(folder.fill(GARDEN | {"old.zip": zipped({"diary.md": DIARY, "note.txt": "A heron."})}))
    assert traces(library)
    library.index(exclude=["diary.*"])
    assert traces(library) == []
