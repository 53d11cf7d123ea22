"""Each engine is the other's oracle."""

import random
import time

import pytest

from deskrank.index.engines.matches import OBJECTS, Boolean, Constant, Days, DisMax, Prefix, Rows, Term
from deskrank.index.engines.protocol import ENGINES, load_engine

WORDS = ["a", "ab", "abc", "b", "c++", "é", "東", "x.y"]
ROWS = [-(1 << 62), *(n << 32 for n in range(1, 50))]


def any_match(rng, depth=0):
    def should():
        return [any_match(rng, depth + 1) for _ in range(rng.randint(0, 2))]

    makers = [
        lambda: Term(rng.choice(["body", "forms"]), (rng.choice([*WORDS, "absent"]),), rng.choice([1, 2.5])),
        lambda: Term("body", tuple(rng.choices(WORDS, k=rng.randint(2, 3)))),
        lambda: Constant(Prefix("body", rng.choice(["a", "c+", "é", "x.", "z"])), 1),
        lambda: Constant(Rows([*rng.sample(ROWS, rng.randint(0, 9)), *rng.choice([[], range(1, 200)])]), 0),
        lambda: Constant(rng.choice([Days(), Days(3, 6)]), 0.5),
        lambda: DisMax([any_match(rng, 2), any_match(rng, 2)]),
        *[lambda: Boolean(should(), should(), should()[1:])] * 4,
    ]
    return rng.choice(makers if depth < 2 else makers[:5])()


@pytest.fixture(params=[[], ROWS[::7]], ids=["fresh", "after removals"])
def readers(request, tmp_path):
    readers = []
    for name in ENGINES:
        rng, engine, folder = random.Random(1), load_engine(name), tmp_path / name
        folder.mkdir()
        writer = engine.open_writer(folder, OBJECTS)
        for row in ROWS:  # short, since each engine rounds greater lengths its own way
            fields = {field: " ".join(rng.choices(WORDS, k=rng.randint(1, 9))) for field in ("body", "forms")}
            writer.add(row, rng.randrange(10), fields)
        writer.commit()
        writer = engine.open_writer(folder, OBJECTS)
        writer.remove(request.param)
        writer.commit()
        readers.append(engine.open_reader(folder, OBJECTS))
    return readers, bool(request.param)


def test_both_engines_give_the_same_matches_and_scores(readers):
    (readers, has_removals), rng = readers, random.Random(2)
    for _ in range(250):
        match = any_match(rng)
        one, other = (dict(zip(*reader.search(match, 100), strict=True)) for reader in readers)
        assert one.keys() == other.keys(), match
        assert [reader.count(match) for reader in readers] == [len(one)] * 2
        assert has_removals or one == pytest.approx(other, rel=1e-4), match


def test_both_engines_list_the_same_words(readers):
    one, other = ({word for word, _ in reader.words("body", "a")} for reader in readers[0])
    assert one == other == {"a", "ab", "abc"}


def test_tantivy_commits_once_a_reader_has_closed_the_file_that_windows_cannot_replace(tmp_path, monkeypatch):
    engine = load_engine("tantivy")
    for removed, added in ([], [1, 2]), ([1], [3]):
        writer = engine.open_writer(tmp_path, OBJECTS)
        writer.remove(removed)
        for row in added:
            writer.add(row, 0, {"body": "fig"})
        with (tmp_path / "meta.json").open() as reading:
            monkeypatch.setattr(time, "sleep", lambda _: reading.close())
            writer.commit()
    rows, _ = engine.open_reader(tmp_path, OBJECTS).search(Term("body", ("fig",)), 9)
    assert sorted(rows) == [2, 3]


def test_files_that_windows_has_yet_to_delete_are_named_as_unused(tmp_path):
    def commit(added=(), removed=()):
        writer = load_engine("tantivy").open_writer(tmp_path, OBJECTS)
        for row in added:
            writer.add(row, 0, {"body": "heron"})
        writer.remove(list(removed))
        return writer.commit()

    assert not commit(added=[1, 2, 3]) + commit(added=[4], removed=[1])
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    commit(removed=[2, 4])
    deleted = {path for path in before if not path.exists()}
    for path in deleted:
        path.write_bytes(before[path])
    assert {".del", ".idx"} <= {path.suffix for path in deleted}
    assert set(commit()) == deleted
