"""How close the thesis's summaries come to the optimum

Generated pages of 40 passages are summarised for two to five words by both algorithms, at several ω.
The optimum is an exact group Steiner tree. It counts only edges, so b is 0 in equation 5.
"""

import time

import numpy as np
from scipy.sparse.csgraph import shortest_path

from benchmarks.figures import Figure, report
from crawler.page_graph import page_graph
from deskrank.arrays import BoolArray, FloatArray
from deskrank.papers.thesis.spanning_trees import PageTrees

PAGES = 200


def random_page(seed: int, passages: int, keywords: int) -> tuple[FloatArray, FloatArray, BoolArray]:
    """Edge scores, node scores, and which passages hold which keywords. Each keyword is somewhere."""
    rng = np.random.default_rng(seed)
    texts = [[str(word) for word in rng.zipf(1.2, rng.integers(5, 30)) % 400] for _ in range(passages)]
    edge_scores = page_graph(texts, lambda word: float(np.log1p(int(word))), threshold=0.3)
    holds = rng.random((passages, keywords)) < 0.1
    holds[rng.integers(passages, size=keywords), np.arange(keywords)] = True
    return edge_scores, holds.sum(axis=1) * rng.uniform(1, 3, passages), holds


def steiner_cost(edge_scores: FloatArray, holds: BoolArray) -> float:
    """The least sum of inverse edge scores in a tree with every keyword, by Dreyfus and Wagner's method."""
    distances = shortest_path(np.divide(1, edge_scores, np.zeros_like(edge_scores), where=edge_scores > 0))
    words = holds @ (1 << np.arange(holds.shape[1]))
    costs = np.zeros((1 << holds.shape[1], len(holds)))  # by set of keywords, and a passage in the tree
    for group in range(1, len(costs)):
        splits = [costs[part] + costs[group ^ part] for part in range(1, group) if part & group == part]
        joined = np.min([np.where(words & group == group, 0, np.inf), *splits], axis=0)
        costs[group] = (distances + joined).min(axis=1)
    return float(costs[-1].min())


def measure() -> list[Figure]:
    pages = [random_page(seed, 40, 2 + seed % 4) for seed in range(PAGES)]
    optima = np.array([steiner_cost(edge_scores, holds) for edge_scores, _, holds in pages])
    figures = []
    for name, search in (
        ("Enumeration", PageTrees.enumeration),
        ("Expanding search", PageTrees.expanding_search),
    ):
        for omega in (1, 10, 50):
            began = time.perf_counter()
            trees = [search(PageTrees(edges, nodes, b=0), holds, omega) for edges, nodes, holds in pages]
            each = (time.perf_counter() - began) / PAGES
            scores = np.array([tree.score for tree in trees if tree])
            exact, excess = np.isclose(scores, optima).mean(), scores.sum() / optima.sum() - 1
            value = f"optimal on {exact:.0%} of pages, {excess:.1%} above in all, {1000 * each:.1f} ms a page"
            figures.append(Figure(f"{name}, ω = {omega}", value))
    return figures


if __name__ == "__main__":
    report(measure())
