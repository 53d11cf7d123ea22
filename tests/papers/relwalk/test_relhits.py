import random

import numpy as np
import pytest

from deskrank.papers.relwalk.relhits import relhits
from tests.graphs import make_graph, random_graph


def principal(matrix):
    vector = np.abs(np.linalg.eigh(matrix)[1][:, -1])
    return vector / vector.sum()


@pytest.mark.parametrize("seed", range(4))
def test_hits_is_the_special_case_where_every_link_weighs_the_same(seed):
    rng = random.Random(seed)
    links = [(v, w) for v in range(12) for w in rng.sample([w for w in range(12) if w != v], 4)]
    adjacency = np.zeros((12, 12))
    adjacency[tuple(zip(*links, strict=True))] = 1
    found = relhits(make_graph(["page"] * 12, links), np.arange(12), np.array([True, False]))
    assert found.authorities == pytest.approx(principal(adjacency.T @ adjacency), abs=1e-6)
    assert found.hubs == pytest.approx(principal(adjacency @ adjacency.T), abs=1e-6)


@pytest.mark.parametrize("seed", range(6))
def test_scores_are_the_principal_eigenvectors_of_the_arcs_into_the_base_set(seed):
    graph, rng = random_graph(seed, size=20, links=150), np.random.default_rng(seed)
    base, preferences = rng.choice(20, 6, replace=False), rng.choice([0, 0.5, 1], 2 * len(graph.relations))
    q = graph.transfer_matrix(preferences).toarray().T * np.isin(np.arange(20), base)
    nodes, authorities, hubs = relhits(graph, base, preferences)
    assert set(nodes) == {*base, *np.flatnonzero(q.any(axis=1))}
    assert authorities == pytest.approx(principal(q.T @ q)[nodes], abs=1e-5)
    assert hubs == pytest.approx(principal(q @ q.T)[nodes], abs=1e-5)


def test_a_base_set_without_links_scores_nothing():
    graph = make_graph(["page"] * 3, [(0, 1)])
    assert [list(part) for part in relhits(graph, np.array([2]))] == [[2], [0], [0]]
    assert not len(relhits(graph, np.array([], int)).nodes)
