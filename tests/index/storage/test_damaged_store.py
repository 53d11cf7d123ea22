import random
import sqlite3
from contextlib import closing

import pytest

from deskrank.index.storage.damaged_store import surviving_rows


@pytest.mark.parametrize("page_size", [1024, 2048])
def test_it_reads_what_sqlite_wrote_though_the_first_page_is_gone(tmp_path, page_size):
    chance, path = random.Random(page_size), tmp_path / "store.sqlite"

    def number():
        return chance.choice([-1, 1]) * chance.getrandbits(chance.randrange(64))

    numbered = {number(): (chance.randbytes(n * 11), chance.choice([None, number()])) for n in range(400)}
    named = {f"é{n}": "ü" * n * 3 for n in range(400)}
    with closing(sqlite3.connect(path)) as db, db:
        db.executescript(
            f"PRAGMA page_size = {page_size}; PRAGMA auto_vacuum = INCREMENTAL;"
            "CREATE TABLE numbered (key INTEGER PRIMARY KEY, data BLOB, value INTEGER);"
            "CREATE TABLE named (name TEXT PRIMARY KEY, value TEXT) WITHOUT ROWID"
        )
        db.executemany("INSERT INTO numbered VALUES (?, ?, ?)", [(k, *v) for k, v in numbered.items()])
        db.executemany("INSERT INTO named VALUES (?, ?)", named.items())
    path.write_bytes(bytes(page_size) + path.read_bytes()[page_size:])
    assert {row[0]: row[1:] for row in surviving_rows(path, [int, bytes, int])} == numbered
    assert dict(surviving_rows(path, [str, str])) == named


def test_noise_gives_no_error(tmp_path):
    chance, path = random.Random(0), tmp_path / "store.sqlite"
    path.write_bytes(b"".join(b"\x0d" + bytes(chance.choices(range(5), k=1023)) for _ in range(20)))
    assert list(surviving_rows(path, [int, bytes, str, str, bytes])) == []
