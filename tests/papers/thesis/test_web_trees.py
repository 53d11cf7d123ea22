import random
from itertools import product

import numpy as np
import pytest

from benchmarks.graphs import LINKS, bibliography_graph
from deskrank.papers.thesis.web_trees import web_trees
from tests.graphs import make_graph, random_graph
from tests.papers.minimal_trees import is_minimal_total_tree, minimal_total_trees


def page_score(page, keywords):
    return random.Random(f"{page} {keywords}").uniform(1, 9)


def slow_score(pages, holds, pagerank):
    scores = []
    for owners in product(*([page for page in pages if column[page]] for column in holds.T)):
        shares = {page: tuple(word for word, owner in enumerate(owners) if owner == page) for page in owners}
        scores.append(sum(page_score(page, share) / pagerank[page] for page, share in shares.items()))
    return min(scores)


def search(graph, keyword_nodes, k=10, score=page_score, **options):
    ones, nodes = np.ones(graph.size), [np.array(each, int) for each in keyword_nodes]
    return web_trees(graph, graph.kinds_of("link", *LINKS), nodes, ones, ones, score, k, **options)


@pytest.mark.parametrize("seed", range(40))
def test_the_top_k_are_those_of_brute_force(seed):
    graph, rng = random_graph(seed, size=12, links=32), np.random.default_rng(seed)
    holds, pagerank = rng.random((12, 2 + seed % 3)) < 0.25, rng.uniform(0.1, 1, 12)
    usable = graph.kinds_of("link")
    arcs = set(zip(graph.sources.tolist(), graph.targets.tolist(), graph.kinds.tolist(), strict=True))
    edges = {(source, target) for source, target, kind in arcs if usable[kind] and source < target}
    page_sets = {pages for pages, _ in minimal_total_trees(12, edges, holds, most_nodes=5)}
    expected = sorted((len(pages), slow_score(pages, holds, pagerank)) for pages in page_sets)[:15]

    keyword_nodes = [np.flatnonzero(column) for column in holds.T]
    found = web_trees(graph, usable, keyword_nodes, holds.sum(axis=1), pagerank, page_score, 15, effort=100)
    assert [(len(tree.pages), tree.score) for tree in found] == [(n, pytest.approx(s)) for n, s in expected]
    for tree in found:
        assert is_minimal_total_tree(tree.pages, [link[:2] for link in tree.links], holds)
        assert all(link in arcs and usable[link.kind] and link.kind % 2 == 0 for link in tree.links)
        assert sorted(word for share in tree.keywords for word in share) == list(range(holds.shape[1]))


def test_a_word_on_two_pages_goes_to_the_one_that_summarises_it_better():
    # Table 1: page 3 holds "graduate" and "research", and page 1 "research" and "scholarships".
    scores = {(3, (0, 1)): 2, (1, (2,)): 1, (3, (0,)): 1, (1, (1, 2)): 5}
    [tree] = search(make_graph("pppp", [(1, 3)]), [[3], [1, 3], [1]], score=lambda *part: scores[part])
    assert (tree.score, dict(zip(tree.pages, tree.keywords, strict=True))) == (3, {3: (0, 1), 1: (2,)})


def test_a_page_that_is_not_allowed_joins_nothing():
    graph = make_graph("pppp", [(0, 1), (1, 3), (0, 2), (2, 3)])
    found = search(graph, [[0], [3]], allowed=np.array([True, False, True, True]))
    assert [(tree.pages, tree.keywords) for tree in found] == [((0, 2, 3), ((0,), (), (1,)))]


@pytest.mark.parametrize("keyword_nodes", [[], [[0], []], [[0], [2]]])
def test_words_that_no_tree_joins_give_nothing(keyword_nodes):
    assert search(make_graph("ppp", [(0, 1)]), keyword_nodes) == []


def test_few_pages_are_summarised_however_many_trees_there_are():
    summarised = []

    def score(page, keywords):
        summarised.append(page)
        return 1.0

    graph = bibliography_graph(20_000, 150_000, seed=1)
    assert len(search(graph, [range(start, 11_000, 90) for start in (20, 40, 60)], score=score)) == 10
    assert len(summarised) <= 150
