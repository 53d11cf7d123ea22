import numpy as np
import pytest

from deskrank.graph.typed import Graph

LINKS = ["link", "mention", "tag"]


def arcs(graph):
    """Each arc with its relation, its direction and its share."""
    columns = graph.sources, graph.targets, graph.kinds, graph.shares
    found = zip(*(column.tolist() for column in columns), strict=True)
    return sorted(
        (source, target, graph.relation(kind), kind % 2, share) for source, target, kind, share in found
    )


@pytest.mark.parametrize("seed", range(20))
def test_an_updated_graph_is_the_one_that_its_links_give(seed):
    rng, size = np.random.default_rng(seed), 30
    sources, targets = rng.integers(size, size=(2, seed**2 // 2))
    link_types, is_moved = rng.integers(2, size=len(sources)), rng.random(size) < seed % 5 / 4
    old = Graph.from_links(["note"], np.zeros(size, int), LINKS, sources, targets, link_types)
    new_size = int((~is_moved).sum()) + 6
    new_nodes = np.sort(rng.choice(new_size, 6, replace=False))
    numbers = np.full(size, -1)
    numbers[~is_moved] = np.delete(np.arange(new_size), new_nodes)
    numbers[is_moved] = rng.choice([-1, -1, *new_nodes], is_moved.sum())
    types = np.zeros(new_size, int)
    types[new_nodes[:2]] = 1
    part_numbers = np.union1d(new_nodes, rng.integers(new_size, size=5))
    part_links = *rng.integers(len(part_numbers), size=(2, seed)), rng.integers(3, size=seed)
    part = Graph.from_links(["paper", "note"], 1 - types[part_numbers], LINKS, *part_links)

    found = old.updated(numbers, np.flatnonzero(is_moved), old.kinds_of("mention"), part, part_numbers)

    is_left = (numbers >= 0) & (types[numbers] == 0)
    left = is_left[sources] & is_left[targets] & (~is_moved[sources] | (link_types == 1))
    old_links = numbers[sources[left]], numbers[targets[left]], link_types[left]
    new_links = part_numbers[part_links[0]], part_numbers[part_links[1]], part_links[2]
    links = map(np.append, old_links, new_links)
    assert arcs(found) == arcs(Graph.from_links(["note", "paper"], types, LINKS, *links))
    assert (found.type_names, found.types.tolist()) == (("note", "paper"), types.tolist())
    assert (np.lexsort((found.targets, found.kinds, found.sources)) == np.arange(len(found.kinds))).all()
