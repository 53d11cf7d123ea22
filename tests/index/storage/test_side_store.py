import random
import stat
import sys

import pytest

from crawler.names import digest
from deskrank.index.storage.side_store import SideStore, side_stores
from deskrank.index_folder import IndexFolder

RESULTS = {digest(str(n)): random.Random(n).randbytes(300) for n in range(200)}


@pytest.fixture
def store(tmp_path):
    store = SideStore(IndexFolder(tmp_path), "kind")
    store.put(RESULTS.items())
    store.set_meta("table", b"worked out from the results")
    return store


def test_results_are_kept_until_they_are_removed(store):
    first, *others = RESULTS
    store.remove([first])
    assert store.get(list(RESULTS)) == {key: RESULTS[key] for key in others}
    assert sorted(store.keys()) == sorted(others)
    assert store.is_sound()
    assert RESULTS[first] not in store.path.read_bytes()


def test_reading_makes_no_file(tmp_path):
    store = SideStore(IndexFolder(tmp_path), "kind")
    assert (store.get([1]), list(store.keys()), store.get_meta("table")) == ({}, [], None)
    assert not side_stores(IndexFolder(tmp_path))


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX permissions")
def test_results_are_private(store):
    assert [stat.S_IMODE(path.stat().st_mode) for path in (store.path.parent, store.path)] == [0o700, 0o600]


def test_a_flipped_bit_is_found_and_costs_one_result(store):
    key, data = next(iter(RESULTS)), bytearray(store.path.read_bytes())
    data[data.rindex(RESULTS[key]) + 7] ^= 1
    store.path.write_bytes(data)
    assert not store.is_sound()
    assert store.get([key]) == {}
    store.repair()
    assert store.is_sound()
    assert set(RESULTS) - set(store.keys()) == {key}
    assert store.get_meta("table") is None


@pytest.mark.parametrize("seed", range(20))
def test_no_damage_gives_a_wrong_result_or_stops_new_ones(store, seed):
    rng, data = random.Random(seed), bytearray(store.path.read_bytes())
    start = rng.choice([0, 100, 4096 * rng.randrange(len(data) // 4096), rng.randrange(len(data))])
    data[start : start + 200] = rng.randbytes(200)
    store.path.write_bytes(data[: len(data) // 2] if seed % 5 == 0 else data)
    assert store.get(list(RESULTS)).items() <= RESULTS.items()
    if not store.is_sound():
        store.repair()
    store.put(RESULTS.items())
    assert store.get(list(RESULTS)) == RESULTS


def test_a_store_that_is_no_database_is_replaced_by_the_next_write(store):
    store.path.write_bytes(b"junk" * 5000)
    store.put([(1, b"new")])
    assert store.get([1]) == {1: b"new"}
