"""A mailbox that has only grown is read from where the last reading stopped."""

import os

import pytest

from deskrank import Library
from deskrank.index.update import publish


def letter(key, text, status="0000", kind="text/plain"):
    headers = (
        f"X-Mozilla-Status: {status}\nFrom: {key}@x.example\nMessage-ID: <{key}@x>\nContent-Type: {kind}"
    )
    return f"From - Mon Jan  1 10:00:00 2024\n{headers}\nSubject: Otter\nIn-Reply-To: <a@x>\n\n{text}\n\n"


TABLE = letter("t", "name,kind\nTarka,otter", kind="text/csv; name=zoo.csv")
START = letter("a", "A heron.") + letter("bad", "Rubbish", kind="application/pdf; name=x.pdf") + TABLE


@pytest.fixture(autouse=True)
def every_file_is_read_alone(monkeypatch):
    monkeypatch.setattr("deskrank.index.update.read._BYTES_PER_JOB", 1)


def state(library):
    hits = [*library.search("otter", k=99, mode="objects").hits, *library.search("after:2020", k=99).hits]
    found = {(hit.id, hit.date, hit.summary, frozenset(library.links(hit.id).out)) for hit in hits}
    return found, len(hits), library.status().objects, library.index().skipped


def row_of(library, id):
    with library._snapshots.snapshot() as snapshot:
        return snapshot.rows[snapshot.node(id)]


def test_only_new_messages_are_read_and_the_result_is_that_of_a_rebuild(folder, library, tmp_path):
    box = folder.write("box.mbox", START)
    os.utime(box, (1e9, 1e9))
    library.index(folder)
    row = row_of(library, f"{box}#a@x")
    text = START + letter("b", "A kestrel.") + TABLE
    for version in text, text.replace("0000", "0001") + "\n" + letter("a", "The same id again."):
        folder.write("box.mbox", version)
        assert library.index().updated == 1
        assert row_of(library, f"{box}#a@x") == row
    with Library(tmp_path / "afresh") as afresh:
        afresh.index(folder)
        assert state(library) == state(afresh)
    assert not library.check().damaged


def test_any_other_edit_has_the_whole_mailbox_read(folder, library):
    text = START + letter("b", "A kestrel")
    library.index(folder.fill({"box.mbox": text}))
    for old, new, query, count in (
        ("heron", "egret", "+egret", 1),
        ("0000", "0008", "+egret", 0),
        ("kestrel\n\n", "kestrel\n\nhovers.\n", "+kestrel +hovers", 1),
    ):
        text = text.replace(old, new, 1)
        library.index(folder.fill({"box.mbox": text}))
        assert len(library.search(query).hits) == count


def test_an_addition_that_was_read_but_not_published_appears_once(folder, library, monkeypatch):
    def interrupt(*_, **__):
        raise KeyboardInterrupt

    library.index(folder.fill({"box.mbox": START}))
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(publish, "publish", interrupt)
        library.index(folder.fill({"box.mbox": START + letter("b", "A kestrel.")}))
    assert library.search("+heron").hits and not library.search("+kestrel").hits
    library.index()
    assert len(library.search("+kestrel").hits) == 1
