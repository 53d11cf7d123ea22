import numpy as np
import pytest

from deskrank.index.enrich.embedding.vectors import dequantize, quantize, shortlist, signs_of


def clustered(rng, count, dimensions):
    """Like texts: each is near a few topics."""
    topics = rng.normal(size=(50, dimensions))
    vectors = topics[rng.integers(50, size=(count, 3))].sum(axis=1) + rng.normal(size=(count, dimensions))
    return (vectors / np.linalg.norm(vectors, axis=1, keepdims=True)).astype(np.float32)


def test_a_byte_for_each_dimension_keeps_the_cosines():
    vectors = clustered(np.random.default_rng(1), 100, 384)
    stored = [quantize(vector) for vector in vectors]
    assert {len(one) for one in stored} == {384}
    assert np.abs(dequantize(stored) @ vectors.T - vectors @ vectors.T).max() < 0.003


@pytest.mark.parametrize("dimensions", [300, 384, 768])
def test_the_shortlist_holds_the_exact_ten_nearest(dimensions):
    vectors = clustered(np.random.default_rng(dimensions), 5020, dimensions)
    queries, vectors = vectors[:20], vectors[20:]
    signs = signs_of(vectors)
    kept = [np.isin(np.argsort(vectors @ query)[-10:], shortlist(signs, query, 150)) for query in queries]
    assert np.mean(kept) >= 0.98


@pytest.mark.parametrize("count", [1, 40, 900])
def test_the_shortlist_is_what_sorting_by_each_measure_in_turn_gives(count):
    rng = np.random.default_rng(count)
    vectors, query = clustered(rng, 40_000, 100), rng.standard_normal(100).astype(np.float32)
    vectors[::61] = query * rng.random(100)  # so that the sample misleads
    bits = vectors > 0
    near = np.argsort((bits != (query > 0)).sum(axis=1), kind="stable")[: 6 * count]
    products = bits @ query
    found = shortlist(signs_of(vectors), query, count)
    assert np.sort(products[found]) == pytest.approx(np.sort(products[near])[-count:], abs=1e-3)


def test_fewer_vectors_than_wanted_are_all_listed():
    vectors = clustered(np.random.default_rng(1), 5, 64)
    assert shortlist(signs_of(vectors), vectors[0], 10).tolist() == [0, 1, 2, 3, 4]
    assert len(dequantize([])) == 0
