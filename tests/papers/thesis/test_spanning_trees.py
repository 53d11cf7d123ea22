import numpy as np
import pytest

from benchmarks.spanning import random_page, steiner_cost
from crawler.page_graph import page_graph
from deskrank.errors import BadRequest
from deskrank.papers.thesis.spanning_trees import MAX_PASSAGES, PageTrees, shortlist
from tests.papers.minimal_trees import is_minimal_total_tree, minimal_total_trees

either_search = pytest.mark.parametrize("search", [PageTrees.enumeration, PageTrees.expanding_search])


@pytest.mark.parametrize("seed", range(10))
def test_the_exact_solver_agrees_with_brute_force(seed):
    edge_scores, _, holds = random_page(seed, 7, 3)
    edges = [tuple(edge) for edge in np.argwhere(np.triu(edge_scores)).tolist()]
    costs = [
        sum(1 / edge_scores[edge] for edge in used) for _, used in minimal_total_trees(7, edges, holds, 7)
    ]
    assert steiner_cost(edge_scores, holds) == pytest.approx(min(costs))


@either_search
@pytest.mark.parametrize("omega", [1, 50])
def test_every_answer_is_a_minimal_total_tree_scored_by_equation_5(search, omega):
    for seed in range(40):
        edge_scores, node_scores, holds = random_page(seed, 1 + seed, 1 + seed % 6)
        tree = search(PageTrees(edge_scores, node_scores, a=2, b=3), holds, omega)
        assert is_minimal_total_tree(tree.passages, tree.edges, holds)
        assert all(edge_scores[edge] for edge in tree.edges)
        cost = sum(1 / edge_scores[edge] for edge in tree.edges)
        assert tree.score == pytest.approx(2 * cost + 3 / node_scores[list(tree.passages)].sum())


@either_search
@pytest.mark.parametrize(("keywords", "excess"), [(2, 1e-9), (4, 0.03)])
def test_answers_come_close_to_the_exact_group_steiner_tree(search, keywords, excess):
    pages = [random_page(seed, 20, keywords) for seed in range(30)]
    found = np.array([search(PageTrees(edges, nodes, b=0), holds).score for edges, nodes, holds in pages])
    optima = np.array([steiner_cost(edges, holds) for edges, _, holds in pages])
    assert (found >= optima - 1e-9).all()
    assert found.sum() <= (1 + excess) * optima.sum()


@either_search
def test_a_passage_with_no_keyword_joins_two_that_have_them(search):
    edge_scores = page_graph([["a", "x"], ["p"], ["q"], ["x", "y"], ["r"], ["b", "y"]], lambda _: 1, 0.1)
    holds = np.eye(6, dtype=bool)[:, [0, 5]]
    assert search(PageTrees(edge_scores, holds.sum(axis=1)), holds).edges == ((0, 3), (3, 5))


@either_search
def test_words_that_the_page_lacks_are_ignored(search):
    trees = PageTrees(page_graph([["a"], ["a", "a"]], lambda _: 1, 0.1), np.array([1.0, 2.0]))
    assert search(trees, np.array([[True, False], [True, False]])).passages == (1,)
    assert search(trees, np.zeros((2, 2), bool)) is None


@either_search
def test_a_query_of_seventy_words_is_answered(search):
    edge_scores, node_scores, holds = random_page(1, 60, 70)
    tree = search(PageTrees(edge_scores, node_scores), holds, 5)
    assert is_minimal_total_tree(tree.passages, tree.edges, holds)


def test_a_long_page_is_cut_to_each_word_s_best_passages():
    holds = np.zeros((50_000, 3), bool)
    holds[::2, 0] = holds[7, 1] = True
    assert shortlist(holds, np.arange(50_000.0), limit=3).tolist() == [7, 49_996, 49_998]
    assert shortlist(holds[:, 1:], np.ones(50_000)).tolist() == [6, 7, 8]


def test_a_page_graph_past_the_limit_is_refused():
    with pytest.raises(BadRequest, match="at most"):
        PageTrees(np.ones((MAX_PASSAGES + 1,) * 2), np.ones(MAX_PASSAGES + 1))
