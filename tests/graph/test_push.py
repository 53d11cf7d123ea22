import numpy as np
import pytest

from deskrank.arrays import top_k
from deskrank.graph.push import global_rank, push
from tests.flows import MIXED, direct_flow
from tests.graphs import random_graph


@pytest.mark.parametrize("seed", range(5))
def test_push_approaches_a_direct_solve_from_below(seed):
    graph, base = random_graph(seed), np.array([0, 3, 7])
    rates = MIXED.rates_by_kind(graph.relations)
    exact = direct_flow(graph, rates, 0.85, base)
    for precision in 1e-2, 1e-4, 1e-8:
        nodes, amounts = push(graph, rates, 0.85, base, np.ones(3), precision)
        assert (amounts <= exact[nodes] + 1e-7).all()
        assert exact.sum() - amounts.sum() <= precision * len(graph.targets) + 1e-7


@pytest.mark.parametrize("seed", range(3))
def test_global_rank_is_the_flow_from_every_node(seed):
    graph = random_graph(seed)
    rates = MIXED.rates_by_kind(graph.relations)
    exact = direct_flow(graph, rates, 0.85, np.arange(graph.size))
    assert global_rank(graph, rates, 0.85) == pytest.approx(exact, rel=0.01)


@pytest.mark.parametrize("seed", range(3))
def test_fans_and_shares_agree_with_the_arcs(seed):
    graph = random_graph(seed, links=200)
    assert (graph.shares_of(graph.sources, graph.kinds) == graph.shares).all()
    nodes = np.array([9, 2, 20])
    fans = zip(*graph.fans_from(nodes), strict=True)
    arcs, owners = graph.arcs_from(nodes)
    plain = {}
    for arc, owner in zip(arcs, owners, strict=True):
        plain.setdefault((owner, graph.kinds[arc]), []).append(arc)
    assert {(owner, graph.kinds[at]): list(range(at, at + size)) for owner, at, size in fans} == plain


def test_top_k_is_the_start_of_a_stable_sort():
    scores = np.random.default_rng(0).integers(0, 5, 40).astype(float)
    for k in range(45):
        assert top_k(scores, k).tolist() == np.argsort(-scores, kind="stable")[:k].tolist()
