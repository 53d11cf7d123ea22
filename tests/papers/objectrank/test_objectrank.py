import math
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

from benchmarks.graphs import EXPERT
from deskrank.papers.objectrank.objectrank import ObjectRank
from tests.flows import FIGURE_9, MIXED, OLAP, arcs_of, direct_flow
from tests.graphs import make_graph, random_graph

RARE, COMMON, NOWHERE = np.array([3]), np.array([0, 5, 9, 11, 20]), np.array([], int)


def close_to(expected):
    return pytest.approx(expected, abs=1e-6)


def slow_specificity(graph, rates, damping, base):
    """Eq. 6 solved for each node, then eq. 7."""
    arcs = arcs_of(graph, rates)
    in_degrees = Counter((target, kind) for _, target, kind, _ in arcs)
    inverse = np.zeros((graph.size, graph.size))
    for source, target, kind, _ in arcs:
        inverse[source, target] += rates[kind] / in_degrees[target, kind]
    system = np.eye(graph.size) - damping * inverse
    return [np.linalg.solve(system, (1 - damping) * start)[base].sum() for start in np.eye(graph.size)]


def test_the_scores_for_olap_are_those_of_the_thesis_s_figure_19():
    scores = ObjectRank(FIGURE_9, EXPERT).authority2(OLAP, np.array([7.0, 7.0]))
    assert scores == pytest.approx([0.076, 0.002, 0.009, 0.076, 0.017, 0.025, 0.083], abs=0.003)


@pytest.mark.parametrize("solves", [1, 100])
@pytest.mark.parametrize("seed", range(5))
def test_global_keyword_and_inverse_ranks_match_direct_solves(seed, solves):
    graph = random_graph(seed)
    ranker = ObjectRank(graph, MIXED, solves=solves)
    assert ranker.global_rank == close_to(direct_flow(graph, ranker.rates, 0.85, range(30)))
    for column, base in enumerate([RARE, COMMON]):
        relevance, specificity = ranker.relevance([RARE, COMMON]), ranker.specificity([RARE, COMMON])
        assert relevance[:, column] == close_to(direct_flow(graph, ranker.rates, 0.85, base))
        assert specificity[:, column] == close_to(slow_specificity(graph, ranker.rates, 0.85, base))


def test_keywords_combine_by_equations_13_to_15():
    ranker, words = ObjectRank(random_graph(1), MIXED), [RARE, COMMON]
    a, b = ranker.relevance(words).T
    assert ranker.rank(words, require_all=True, weighted=False) == pytest.approx(a * b)
    assert ranker.rank(words, require_all=False, weighted=False) == pytest.approx(a + b - a * b)
    assert ranker.rank(words, require_all=True) == pytest.approx(
        a ** (1 / math.log(2)) * b ** (1 / math.log(5))
    )


def test_a_word_that_occurs_nowhere_empties_and_but_not_or():
    ranker = ObjectRank(random_graph(1), MIXED)
    assert not ranker.rank([COMMON, NOWHERE], require_all=True).any()
    assert ranker.rank([COMMON, NOWHERE], require_all=False) == close_to(
        ranker.rank([COMMON], require_all=False)
    )
    assert not ranker.rank([], require_all=True).any()
    assert not ranker.authority2(NOWHERE, np.array([])).any()


def test_specificity_prefers_the_paper_that_only_sorting_papers_cite():
    # Figure 3: four papers on sorting cite "Access Path Selection", and so do three on other things.
    general, focused, sorting = 0, 1, np.arange(2, 6)
    links = [(paper, general, "cites") for paper in range(2, 9)] + [(p, focused, "cites") for p in (3, 4, 5)]
    graph = make_graph("p" * 9, links)
    plain = ObjectRank(graph, EXPERT).rank([sorting], require_all=True)
    specific = ObjectRank(graph, replace(EXPERT, specificity_weight=1)).rank([sorting], require_all=True)
    assert plain[general] > plain[focused]
    assert specific[focused] > specific[general]


def test_the_profile_weighs_global_rank_and_specificity():
    ranker = ObjectRank(random_graph(2), replace(MIXED, global_weight=2, specificity_weight=0.5))
    relevance, specificity = ranker.relevance([COMMON])[:, 0], ranker.specificity([COMMON])[:, 0]
    expected = pytest.approx(relevance * np.sqrt(specificity) * ranker.global_rank**2)
    assert ranker.rank([COMMON], require_all=True, weighted=False) == expected
    assert ranker.rank2(ranker.authority2(COMMON, np.ones(5)), COMMON) == expected


def test_objectrank2_starts_from_each_match_in_proportion_to_its_text_score():
    ranker = ObjectRank(random_graph(3), MIXED)
    expected = ranker.relevance([np.array([4]), np.array([7])]) @ [0.75, 0.25]
    assert ranker.authority2(np.array([4, 7]), np.array([6.0, 2.0])) == close_to(expected)


def test_an_empty_graph_has_no_ranks():
    assert len(ObjectRank(make_graph([], []), MIXED, solves=100).global_rank) == 0
