import shutil
import sqlite3
from contextlib import closing

import pytest

from crawler import formats
from crawler.model import Unreadable
from crawler.source import Limits, Source
from tests.crawler.formats.objects import read_objects, searched, targets


@pytest.fixture
def path(tmp_path):
    return tmp_path / "my #1 shop?.db"


@pytest.fixture
def read(path):
    def create_and_read(script):
        with closing(sqlite3.connect(path)) as database:
            database.create_collation("LOCALIZED", lambda a, b: (a > b) - (a < b))
            database.executescript(script)
        return read_objects(path)

    return create_and_read


def snapshot(folder):
    return {file.name: file.read_bytes() for file in folder.iterdir()}


def test_rows_are_objects_and_foreign_keys_are_links(read):
    objects, problems = read(
        """CREATE TABLE Staff (Id INTEGER PRIMARY KEY AUTOINCREMENT, Title, FirstName, last_name, Photo,
            Boss REFERENCES staff);
        CREATE TABLE Sale (Total, Seller REFERENCES Staff (Id), Shop REFERENCES Gone);
        INSERT INTO Staff VALUES (7, 'Chief', 'Ann', 'Lee', x'00ff', NULL), (8, NULL, 'Bo', 'Ray', NULL, 7);
        INSERT INTO Sale VALUES (1.5, '8', NULL), (2, 99, NULL);"""
    )
    ann, sale = objects["Staff/7"], objects["Sale/1"]
    assert (list(objects), problems) == (["Staff/7", "Staff/8", "Sale/1", "Sale/2"], [])
    assert (ann.type, ann.title, searched(ann)) == ("Staff", "Ann Lee", "Chief")
    assert dict(ann.fields) == {"Id": "7", "Title": "Chief", "FirstName": "Ann", "last_name": "Lee"}
    assert targets(objects["Staff/8"], "Boss") == ["Staff/7"]
    assert (sale.title, searched(sale), targets(sale, "Seller")) == ("Sale 1", "1.5", ["Staff/8"])
    assert not objects["Sale/2"].links


@pytest.mark.parametrize(
    ("extra", "is_join"),
    [
        (", PRIMARY KEY (list, song)", True),
        (", id INTEGER PRIMARY KEY, UNIQUE (song, list)", True),
        (", id INTEGER PRIMARY KEY", False),
        (", position", False),
    ],
)
def test_only_a_pure_join_table_becomes_links(read, extra, is_join):
    objects, _ = read(
        f"""CREATE TABLE holds (list REFERENCES list, song REFERENCES song {extra});
        CREATE TABLE list (id INTEGER PRIMARY KEY); CREATE TABLE song (id INTEGER PRIMARY KEY);
        INSERT INTO list VALUES (1), (2); INSERT INTO song VALUES (5), (6);
        INSERT INTO holds (list, song) VALUES (1, 5), (1, 6), (2, 99), (99, 5);"""
    )
    assert sorted(targets(objects["list/1"], "holds")) == (["song/5", "song/6"] if is_join else [])
    assert not objects["list/2"].links
    assert ("holds/1" in objects) != is_join


def test_links_follow_composite_unique_blob_and_case_blind_keys(read):
    objects, problems = read(
        '''CREATE TABLE "odd ""one""" ("a b" TEXT, "select", code TEXT COLLATE NOCASE UNIQUE,
            PRIMARY KEY ("select", "a b")) WITHOUT ROWID;
        CREATE TABLE raw (id BLOB PRIMARY KEY, name TEXT);
        CREATE TABLE word (name TEXT COLLATE LOCALIZED PRIMARY KEY) WITHOUT ROWID;
        INSERT INTO word VALUES ('w');
        CREATE TABLE child (rowid, x, y, code REFERENCES "odd ""one""" (code), raw REFERENCES raw,
            FOREIGN KEY (x, y) REFERENCES "odd ""one""");
        INSERT INTO "odd ""one""" VALUES ('p,q', 1, 'ABC');
        INSERT INTO raw VALUES (x'0a', CAST(x'636166e9' AS TEXT)), (NULL, 'keyless');
        INSERT INTO child VALUES ('text', 1, 'p,q', 'abc', x'0a');'''
    )
    child, parent = objects["child/1"], 'odd "one"/1,p%2Cq'
    assert targets(child, "x,y") == targets(child, "code") == [parent]
    assert targets(child, "raw") == ["raw/0A"]
    assert {parent, "word/w"} <= objects.keys() and not problems
    assert (objects["raw/0A"].title, objects["raw/~2"].title) == ("caf\ufffd", "keyless")


def test_full_text_tables_are_read_once_and_views_not_at_all(read):
    objects, _ = read(
        """CREATE TABLE post (body); CREATE VIEW posts AS SELECT * FROM post;
        CREATE VIRTUAL TABLE lookup USING fts5 (body, content = post);
        CREATE VIRTUAL TABLE note USING fts5 (body);
        INSERT INTO post VALUES ('indexed'); INSERT INTO note VALUES ('only here');"""
    )
    assert {key: searched(row) for key, row in objects.items()} == {
        "post/1": "indexed",
        "note/1": "only here",
    }


def test_a_wal_database_shows_its_committed_rows_and_is_left_untouched(path):
    with closing(sqlite3.connect(path)) as writer:
        writer.executescript(
            "PRAGMA journal_mode = WAL; CREATE TABLE t (name); INSERT INTO t VALUES ('kept')"
        )
        writer.execute("INSERT INTO t VALUES ('not committed')")
        before = snapshot(path.parent)
        assert [row.title for row in read_objects(path).objects.values()] == ["kept"]
        assert snapshot(path.parent) == before
    before = snapshot(path.parent)
    assert list(read_objects(path).objects) == ["t/1"]
    assert snapshot(path.parent) == before


@pytest.fixture
def logged(path):
    """A database of over a megabyte, in whose log one row has taken the place of another."""
    with closing(sqlite3.connect(path)) as writer:
        writer.executescript(
            "CREATE TABLE t (name, photo); INSERT INTO t VALUES ('old', zeroblob(1100000));"
            "PRAGMA journal_mode = WAL; DELETE FROM t; INSERT INTO t VALUES ('new', NULL)"
        )
        yield Source.of_file(str(path), Limits(file_megabytes=1, unpacked_megabytes=1))


def test_a_database_of_any_size_is_read_with_its_log(logged):
    assert [row.title for row in formats.read(logged)] == ["new"]


def test_a_log_that_there_is_no_room_to_read_is_reported(logged, path, monkeypatch):
    nearly_full = shutil.disk_usage(path)._replace(free=1_000_000)
    monkeypatch.setattr(shutil, "disk_usage", lambda folder: nearly_full)
    problem, row = formats.read(logged)
    assert "latest changes are not read" in problem.reason and row.title == "old"


def test_an_attached_database_is_read_from_its_bytes(read, path):
    read("CREATE TABLE t (name); INSERT INTO t VALUES ('inside')")
    [row] = formats.read(Source("/mail.eml#shop.db", "shop.db", path.read_bytes()))
    assert (row.id, row.title) == ("/mail.eml#shop.db#t/1", "inside")


def test_a_damaged_table_is_reported_and_the_rest_is_read(read, path):
    read("PRAGMA page_size = 512; CREATE TABLE a (x); CREATE TABLE b (x); INSERT INTO b VALUES (1)")
    data = path.read_bytes()
    objects, problems = read_objects(path, data[:512] + b"\xff" * 512 + data[1024:])
    assert (list(objects), [problem.position for problem in problems]) == (["b/1"], ["table a"])
    with pytest.raises(Unreadable, match="damaged"):
        read_objects(path, data[:16] + b"\xff" * 999)
