"""The reference is the same table with a record for each row."""

import csv
import io
import random
import sqlite3
from contextlib import closing
from dataclasses import replace

import pytest

from deskrank import IndexDamaged, Library
from deskrank.index.checksums import enable_checksums
from deskrank.index.storage.row_groups import MAX_ROWS
from tests.index.test_faults import with_workers_that_first_run

UNGROUPED = "import deskrank.index.update.read_job as job; job.is_short_row = lambda *_: False"
WORDS = ["fig", "plum", "Äpfel", "quince\tjelly", "sloe  gin", "two\nlines", "\x1b[31mred", "東京", "x_y", ""]
MAPPING = '[lists]\ntags = ";"\n[objects]\ntags = "tag"\n[references]\nnext = "fruit.csv"\n'


def table(count, seed=0):
    rng, text = random.Random(seed), io.StringIO()
    writer = csv.writer(text)
    writer.writerow(["id", "name", "date", "note", "tags", "next"])
    for n in range(1, count + 1):
        note = " ".join(rng.choices(WORDS, k=rng.choice([0, 2, 3, 30]) if n % 70 else 400))
        day, tag = f"2024-{rng.randint(1, 12):02}-05", rng.choice(["", "a", "a;b"])
        writer.writerow([n, f"{rng.choice(WORDS)} {n}", day, note, tag, rng.randint(1, count)])
    return text.getvalue()


def answers(library, folder):
    found = {}
    for query in "fig", "äpfel gin", "東京", "red lines", "17", "tag:b after:2024-06-01 plum", "title:quince":
        hits = library.search(query, k=1000).hits
        assert hits, query
        found |= {(query, hit.id): replace(hit, score=round(hit.score, 4)) for hit in hits}
    row = folder.id("fruit.csv#fruit/65")
    return found, library.read(row, "fig"), library.links(row), library.status().objects


def test_grouped_rows_answer_as_rows_with_a_record_each_do(folder, library, tmp_path, monkeypatch):
    folder.fill({"fruit.csv": table(2 * MAX_ROWS + 20), "fruit.mapping.toml": MAPPING})
    library.index(folder)
    with_workers_that_first_run(UNGROUPED, monkeypatch)
    with Library(tmp_path / "plain") as plain:
        plain.index(folder)
        assert answers(library, folder) == answers(plain, folder)
        assert library.status().size < plain.status().size


def test_an_edited_table_leaves_none_of_its_old_rows(folder, library):
    rows = "".join(f"row {n},fig\n" for n in range(100))
    library.index(folder.fill({"a.csv": "name,fruit\n" + rows, "b.csv": "name,fruit\nlast,fig\n"}))
    folder.write("a.csv", "name,fruit\nonly,plum\n")
    library.index()
    assert [[hit.title for hit in library.search(word).hits] for word in ("fig", "plum")] == [
        ["last"],
        ["only"],
    ]


def test_a_note_whose_title_is_in_some_rows_does_not_double_them(folder, library):
    rows = "".join(f"row {n},Quince Jelly\n" for n in range(3))
    library.index(folder.fill({"a.csv": "name,jam\n" + rows, **{f"{n}.txt": "Filler." for n in range(30)}}))
    folder.write("Quince Jelly.md", "Boil it.")
    library.index()
    assert sorted(hit.title for hit in library.search("quince").hits) == [
        "Quince Jelly",
        "row 0",
        "row 1",
        "row 2",
    ]


@pytest.mark.parametrize("statement", ["DELETE FROM row_groups", "UPDATE row_groups SET data = x'00'"])
def test_a_lost_group_is_damage_that_a_rebuild_mends(folder, library, statement):
    library.index(folder.fill({"a.csv": "name,fruit\nfirst,fig\n"}))
    library.close()
    with closing(sqlite3.connect(library.location / "data/store.sqlite")) as db, db:
        enable_checksums(db)
        db.execute(statement)
    with pytest.raises(IndexDamaged):
        library.search("fig")
    library.index(rebuild=True)
    assert [hit.title for hit in library.search("fig").hits] == ["first"]
