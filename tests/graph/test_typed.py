import numpy as np
import pytest

from deskrank.graph.typed import Graph


@pytest.mark.parametrize("seed", range(20))
def test_renumbering_gives_the_graph_that_the_renumbered_links_do(seed):
    rng, size = np.random.default_rng(seed), 30
    sources, targets = rng.integers(size, size=(2, seed**2 // 2))
    link_types, is_moved = rng.integers(2, size=len(sources)), rng.random(size) < seed % 5 / 4
    numbers, staying = np.cumsum(~is_moved) - 1, int((~is_moved).sum())
    numbers[is_moved] = rng.choice([-1, -1, *range(staying, staying + 5)], is_moved.sum())
    types, names = np.zeros(staying + 6, int), ["link", "tag"]
    old = Graph.from_links(["note"], np.zeros(size, int), names, sources, targets, link_types)
    left = (numbers[sources] >= 0) & (numbers[targets] >= 0)
    links = numbers[sources[left]], numbers[targets[left]], link_types[left]

    def arcs(graph):
        columns = graph.types, graph.offsets, graph.targets, graph.kinds, graph.shares
        return graph.relations, [(column.dtype, column.tolist()) for column in columns]

    found = old.renumbered(numbers, np.flatnonzero(is_moved), types)
    assert arcs(found) == arcs(Graph.from_links(["note"], types, names, *links))
