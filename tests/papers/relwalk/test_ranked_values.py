import sqlite3
from contextlib import closing

import pytest

from crawler import projections
from deskrank.errors import CannotRead
from deskrank.papers.relwalk.ranked_values import ranked_values

SHOP = """CREATE TABLE Artist (Id INTEGER PRIMARY KEY, Name);
    CREATE TABLE Album (Id INTEGER PRIMARY KEY, Title, Year, Artist REFERENCES Artist);
    INSERT INTO Artist VALUES (1, 'Rare'), (2, 'Busy');
    INSERT INTO Album VALUES (1, 'A', 1990, 2), (2, 'B', 1990, 2), (3, 'C', 1991, 2), (4, 'D', NULL, 1);"""
ENDLESS = "WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n) SELECT i, i FROM n"


@pytest.fixture
def rank(tmp_path):
    def create_and_rank(queries=None, script=SHOP, k=3):
        path = tmp_path / "shop.db"
        with closing(sqlite3.connect(path)) as database:
            database.executescript(script)
        if queries is not None:
            (tmp_path / "queries.toml").write_text(queries)
        return ranked_values(str(path), k, None if queries is None else str(tmp_path / "queries.toml"))

    return create_and_rank


def test_by_default_the_keys_rank_rows_under_their_titles(rank, tmp_path):
    found = rank(k=99)
    assert found[0][:3] == (f"{tmp_path}/shop.db#Artist/2", "Artist", "Busy")
    assert len(found) == 6
    assert sum(value.score for value in found) == pytest.approx(1)


def test_a_database_without_foreign_keys_ranks_its_values(rank):
    script = """CREATE TABLE r (paper, author); CREATE TABLE ids (id INTEGER PRIMARY KEY);
        INSERT INTO r VALUES ('p', 'Ann'), ('q', 'Ann'), ('r', 'Ann'), ('r', 'Bo')"""
    assert rank(script=script)[0][1:3] == ("value", "Ann")


def test_an_empty_database_ranks_nothing(rank):
    assert rank(script="CREATE TABLE r (a, b)") == []


def test_the_users_queries_rank_partial_tuples(rank):
    best = rank("""[[query]]\nsql = "SELECT Title, Year, 'Artist/' || Artist FROM Album"\npreference = 2""")[
        0
    ]
    assert (best.type, best.title) == ("tuple", "1990 + Busy")


@pytest.mark.parametrize(
    ("query", "message"),
    [
        ('sql = "DELETE FROM Album"', "only SELECT"),
        ("sql = \"ATTACH 'other.db' AS other\"", "only SELECT"),
        ("sql = \"VACUUM INTO 'other.db'\"", "only SELECT"),
        ('sql = "PRAGMA query_only = OFF"', "only SELECT"),
        ('sql = "SELECT 1, 2; SELECT 3, 4"', "one statement"),
        ('sql = "SELECT Nme, Id FROM Artist"', "query 1: no such column: Nme"),
        ('sql = "SELECT Id FROM Artist"', "gives 1 columns"),
        ('sql = "SELECT 1, 2"\npreference = 0', "above 0"),
        ('sql = "SELECT 1, 2"\nsources = "Id"', "whole number"),
        ('select = "1, 2"', "has sql ="),
        ("SELECT 1, 2", "not TOML"),
        (f'sql = "{ENDLESS}"', "over 100 rows"),
        (f'sql = "{ENDLESS} WHERE i < 0"', "ran for over"),
    ],
)
def test_a_bad_query_is_explained_and_changes_nothing(rank, tmp_path, monkeypatch, query, message):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(projections, "MAX_ROWS", 100)
    monkeypatch.setattr(projections, "MAX_SECONDS", 0)
    with pytest.raises(CannotRead, match=message):
        rank(f"[[query]]\n{query}")
    assert sorted(file.name for file in tmp_path.iterdir()) == ["queries.toml", "shop.db"]


def test_a_missing_database_is_an_error_and_is_not_created(tmp_path):
    with pytest.raises(CannotRead, match="No such file"):
        ranked_values(str(tmp_path / "gone.db"), 3)
    assert not list(tmp_path.iterdir())
