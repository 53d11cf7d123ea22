import numpy as np
import pytest

from deskrank.index.enrich.embedding.vectors import nearest, signs_of


@pytest.mark.parametrize(("count", "dimensions"), [(1, 384), (40, 100), (3000, 64), (50_000, 64)])
def test_the_nearest_are_what_sorting_by_each_measure_in_turn_gives(count, dimensions):
    rng = np.random.default_rng(count)
    query, *vectors = rng.standard_normal((40_000, dimensions), np.float32)
    bits = np.array(vectors) > 0
    near = np.argsort((bits != (query > 0)).sum(axis=1), kind="stable")[: 20 * count]
    products = bits @ query
    found, scores = nearest(signs_of(np.array(vectors)), query, count)
    assert scores == pytest.approx(products[found], abs=1e-3)
    assert scores == pytest.approx(np.sort(products[near])[::-1][:count], abs=1e-3)
