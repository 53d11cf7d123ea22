import random
from itertools import permutations, product

import numpy as np
import pytest

from crawler.projections import Projection
from deskrank.papers.relwalk.relational import database_graph, relwalk


def weights(graph):
    return graph.links.toarray() + graph.jump


def by_constant(graph, values):
    return {min(vertex): value for vertex, value in zip(graph.vertices, values, strict=True)}


def stationary(matrix):
    values, vectors = np.linalg.eig((matrix / matrix.sum(axis=1, keepdims=True)).T)
    vector = vectors[:, values.real.argmax()].real
    return vector / vector.sum()


def defined_weight(language, v, w):
    """Definition 2, word for word."""
    total = 0
    for rows, k, preference in language:
        for s in product(v, repeat=k):
            result = [row[k:] for row in rows if row[:k] == s]
            total += preference * sum(set(t) == w for t in result) / max(len(result), 1)
    return total


def random_web(seed, size=12):
    rng = random.Random(seed)
    return sorted({(rng.randrange(size - 2), rng.randrange(size)) for _ in range(3 * size)})


def test_a_query_links_a_value_to_a_partial_tuple_as_in_example_1():
    table = [("v1", "t1", "v2"), ("v1", "t2", "v2"), ("v2", "t2", "v3")]
    graph = database_graph([Projection([row[:2] for row in table]), Projection(table)])

    def weight(v, w):
        return graph.links[graph.vertices.index(v), graph.vertices.index(w)]

    assert weight({"v2"}, {"t2", "v3"}) == 1
    assert weight({"v1"}, {"t1"}) == 0.5
    assert weight({"t1", "v2"}, {"t2"}) == 1


@pytest.mark.parametrize("seed", range(8))
def test_the_graph_and_its_walk_agree_with_the_definitions(seed):
    rng = random.Random(seed)
    language = [
        Projection([tuple(rng.choices("abcde", k=width)) for _ in range(15)], sources, rng.uniform(0.1, 2))
        for width, sources in [(2, 1), (4, 1), (3, 2), (2, 0)]
    ]
    graph = database_graph(language)
    defined = np.array([[defined_weight(language, v, w) for w in graph.vertices] for v in graph.vertices])
    assert weights(graph) == pytest.approx(defined)
    assert relwalk(graph) == pytest.approx(stationary(defined), abs=1e-8)


@pytest.mark.parametrize("seed", range(4))
def test_pagerank_is_the_special_case_of_example_4(seed):
    web, p = random_web(seed), 0.15
    pages = sorted({page for link in web for page in link})
    rank = dict.fromkeys(pages, 1 / len(pages))
    out = {page: [w for v, w in web if v == page] or pages for page in pages}
    for _ in range(200):
        rank = {
            w: p / len(pages) + (1 - p) * sum(rank[v] / len(out[v]) for v in pages if w in out[v])
            for w in pages
        }
    graph = database_graph([Projection(web, 1, 1 - p), Projection([(page,) for page in pages], 0, p)])
    assert by_constant(graph, relwalk(graph)) == pytest.approx(rank)


@pytest.mark.parametrize("seed", range(4))
def test_stochastic_hits_is_the_special_case_of_example_5(seed):
    web = random_web(seed)
    graph = database_graph([Projection([(v, w) for x, v in web for y, w in web if x == y])])
    citing = [{x for x, page in web if page in vertex} for vertex in graph.vertices]
    shared = np.array([[len(v & w) for w in citing] for v in citing])
    assert graph.links.toarray() == pytest.approx(shared / shared.sum(axis=1, keepdims=True))


def test_projections_on_all_pairs_rank_by_frequency_as_in_example_6():
    table = [("p1", "ann", "vldb"), ("p1", "bo", "vldb"), ("p2", "ann", "pods"), ("p3", "ann", "vldb")]
    pairs = [Projection([(row[i], row[j]) for row in table]) for i, j in permutations(range(3), 2)]
    graph = database_graph([*pairs, Projection([("ann",)], 0, 1e-6)])
    ranks = by_constant(graph, relwalk(graph))
    assert ranks == pytest.approx(
        {value: sum(value in row for row in table) / 12 for value in ranks}, abs=1e-5
    )


def test_a_graph_in_pieces_is_connected_by_an_added_query():
    graph = database_graph([Projection([("a", "b"), ("b", "a"), ("c", "d")], 1, 0.9)])
    assert graph.jump == pytest.approx([0.1 / 4] * 4)
    assert relwalk(graph) == pytest.approx(stationary(weights(graph)))
