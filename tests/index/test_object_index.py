import random

import numpy as np
import pytest

from deskrank.index.engines.matches import OBJECTS, Boolean, Constant, DisMax, Term
from deskrank.index.engines.protocol import ENGINES, load_engine
from deskrank.index.object_index import ObjectIndex

WORDS = [f"w{n}" for n in range(12)]


def random_match(rng, depth):
    def some():
        return [random_match(rng, depth - 1) for _ in range(rng.randrange(3))]

    if not depth:
        return Term("body", (rng.choice(WORDS),))
    return rng.choice([Boolean(some(), some(), some()), Constant(Boolean(some()), 2), DisMax(some())])


def reader_of(engine_name, folder, entries):
    engine = load_engine(engine_name)
    folder.mkdir()
    writer = engine.open_writer(folder, OBJECTS)
    for row, text in entries:
        writer.add(row, 0, {"body": text})
    writer.commit()
    return engine.open_reader(folder, OBJECTS)


@pytest.mark.parametrize("engine", ENGINES)
def test_objects_in_parts_match_as_they_would_whole(engine, tmp_path):
    rng = random.Random(1)
    objects = [[" ".join(rng.sample(WORDS, 2)) for _ in range(rng.choice([1, 2, 5]))] for _ in range(15)]
    entries = [(row, part) for row, parts in enumerate(objects) for part in parts]
    big_rows = np.array([row for row, _ in entries if len(objects[row]) > 1])
    in_parts = ObjectIndex(reader_of(engine, tmp_path / "parts", entries), big_rows)
    whole = reader_of(engine, tmp_path / "whole", enumerate(map(" ".join, objects)))
    for _ in range(150):
        match = random_match(rng, rng.randrange(3))
        expected = sorted(whole.search(match, 99)[0].tolist())
        assert sorted(in_parts.search(match, 99)[0].tolist()) == expected, match
        assert in_parts.count(match) == len(expected), match
        assert len(in_parts.search(match, 4)[0]) == min(4, len(expected))
