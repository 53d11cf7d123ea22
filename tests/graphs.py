"""Small graphs for tests."""

import random

import numpy as np

from deskrank.graph.typed import Graph


def make_graph(types, links):
    """`types` names each node's type; `links` holds (source, target) or (source, target, link type)."""
    links = [(*link, "link")[:3] for link in links]
    type_names, link_names = sorted(set(types)), sorted({link[2] for link in links})
    return Graph.from_links(
        type_names,
        np.array([type_names.index(name) for name in types], int),
        link_names,
        np.array([link[0] for link in links], int),
        np.array([link[1] for link in links], int),
        np.array([link_names.index(link[2]) for link in links], int),
    )


def random_graph(seed, size=30, links=60, types=("a", "b"), link_types=("link", "cites")):
    rng = random.Random(seed)
    return make_graph(
        [rng.choice(types) for _ in range(size)],
        [(rng.randrange(size), rng.randrange(size), rng.choice(link_types)) for _ in range(links)],
    )
