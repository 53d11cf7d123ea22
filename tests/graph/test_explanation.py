from dataclasses import replace

import numpy as np
import pytest

from benchmarks.graphs import EXPERT, bibliography_graph
from deskrank.graph.explanation import explain
from deskrank.graph.rates import Rate
from deskrank.graph.typed import Graph
from tests import flows
from tests.flows import FIGURE_9, MIXED, OLAP, arcs_of, direct_flow
from tests.graphs import make_graph, random_graph


def explained(graph, profile, base, target, **limits):
    rates = profile.rates_by_kind(graph.relations)
    authority = direct_flow(graph, rates, profile.damping, base)
    return explain(graph, rates, profile.damping, authority, np.array(base), target, **limits), authority


def flow_by_arc(found):
    arcs = zip(found.sources.tolist(), found.targets.tolist(), found.kinds.tolist(), strict=True)
    return dict(zip(arcs, found.flows.tolist(), strict=True))


def slow_explanation(graph, rates, damping, authority, base, target, radius):
    arcs = [arc for arc in arcs_of(graph, rates) if arc[3] * authority[arc[0]] > 0 and arc[0] != target]
    distance = {target: 0}
    for step in range(1, radius + 1):
        distance = {source: step for source, head, _, _ in arcs if head in distance} | distance
    arcs = [arc for arc in arcs if distance.get(arc[1], radius) < radius]
    fed = set(base)
    fed |= {head for source, head, _, alpha in arcs_of(graph, rates) if source == target in base and alpha}
    for _ in range(graph.size):
        fed |= {head for source, head, _, _ in arcs if source in fed}
    arcs = [arc for arc in arcs if arc[0] in fed or arc[1] == target]
    system = np.eye(graph.size)
    for source, head, _, alpha in arcs:
        system[source, head] -= alpha
    h = np.linalg.inv(system)[:, target]
    by_arc = {(u, v, kind): h[v] * damping * alpha * authority[u] for u, v, kind, alpha in arcs}
    return by_arc, {node: distance[node] for node in {target, *(arc[0] for arc in arcs)}}


@pytest.mark.parametrize("radius", [1, 3, 30])
@pytest.mark.parametrize("seed", range(12))
def test_flows_and_distances_match_a_slow_reference(seed, radius):
    graph, base, target = random_graph(seed), [0, 1, 2], seed
    found, authority = explained(graph, MIXED, base, target, radius=radius)
    rates = MIXED.rates_by_kind(graph.relations)
    by_arc, distances = slow_explanation(graph, rates, 0.85, authority, base, target, radius)
    assert flow_by_arc(found) == pytest.approx(by_arc, rel=1e-5)
    assert dict(zip(found.nodes.tolist(), found.distances.tolist(), strict=True)) == distances


def test_the_reduction_factors_are_those_of_figure_22():
    # The figure shares a paper's 0.2 among authors that it does not show: three, for "Modeling".
    profile = replace(EXPERT, rates={**EXPERT.rates, "author": Rate(0.2 / 3, 0.2)})
    found, authority = explained(FIGURE_9, profile, OLAP, flows.RANGE_QUERIES, radius=5)
    alphas = {arc[:3]: arc[3] for arc in arcs_of(FIGURE_9, profile.rates_by_kind(FIGURE_9.relations))}
    h = {arc[1]: flow / (0.85 * alphas[arc] * authority[arc[0]]) for arc, flow in flow_by_arc(found).items()}
    assert flows.DATA_CUBE not in found.nodes
    assert [h[node] for node in range(6)] == pytest.approx(
        [1.59e-4, 4.77e-4, 0.0011, 1, 0.1006, 0.0067],
        abs=1.5e-4,  # the thesis stops after five passes
    )


def test_what_flows_into_a_target_is_all_its_authority_even_from_beyond_the_radius():
    chain = make_graph("aaaaaaa", [(node, node + 1, "cites") for node in range(6)])
    found, authority = explained(chain, MIXED, [0], 6)
    assert (found.sources.tolist(), found.flows.tolist()) == ([5], [pytest.approx(authority[6])])


def test_a_target_with_no_links_is_explained_by_itself():
    found, _ = explained(make_graph("aa", []), MIXED, [0], 0)
    assert (found.nodes.tolist(), found.distances.tolist(), len(found.flows)) == ([0], [0], 0)


@pytest.mark.parametrize("target", [0, 3, 290, 495])
def test_a_narrow_explanation_keeps_the_strongest_arcs(target):
    graph, base = bibliography_graph(500, 3000, seed=1), list(range(0, 290, 7))
    whole, _ = explained(graph, EXPERT, base, target, radius=1, width=10_000)
    narrow, _ = explained(graph, EXPERT, base, target, radius=1, width=4)
    assert narrow.flows == pytest.approx(whole.flows[:4])


def test_a_hub_adds_only_its_strongest_sources():
    size = 50_000
    leaves, zeros = np.arange(1, size), np.zeros(size, int)
    star = Graph.from_links(["a"], zeros, ["link"], leaves, zeros[1:], zeros[1:])
    found = explain(star, np.array([0.5, 0.5]), 0.85, np.arange(1.0, size + 1), leaves, 1, width=5)
    assert found.nodes.tolist() == [0, 1, *range(size - 5, size)]
