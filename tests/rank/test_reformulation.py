import random

import numpy as np
import pytest

from benchmarks.graphs import EXPERT, bibliography_graph
from benchmarks.training import train
from deskrank.graph.explanation import Explanation, explain
from deskrank.graph.rates import OTHER, Profile, Rate
from deskrank.rank.feedback.reformulation import reformulate_query, reformulate_rates, term_weights
from tests import flows
from tests.flows import FIGURE_9, MIXED, OLAP, direct_flow
from tests.graphs import make_graph, random_graph


def explanations(graph, profile, base, targets):
    rates = profile.rates_by_kind(graph.relations)
    authority = direct_flow(graph, rates, profile.damping, base)
    return [explain(graph, rates, profile.damping, authority, np.array(base), node) for node in targets]


def reader(texts):
    return lambda node: dict.fromkeys(texts.get(node, "").split(), 1.0)


def test_terms_weigh_what_their_nodes_pass_on_halved_at_each_step():
    arcs = np.array([1, 2]), np.array([0, 1]), np.array([0, 0]), np.array([0.4, 0.2])
    chain = Explanation(0, *arcs, nodes=np.arange(3), distances=np.arange(3))
    weights = term_weights(chain, reader({0: "own both", 1: "near", 2: "far both"}), damping=0.85)
    assert weights == pytest.approx({"own": 0.34, "near": 0.2, "far": 0.05, "both": 0.39})


def test_the_thesis_s_example_adds_the_target_s_words_and_then_its_neighbour_s():
    titles = {flows.RANGE_QUERIES: "range olap cubes", flows.MODELING: "modeling multidimensional"}
    marked = explanations(FIGURE_9, EXPERT, OLAP, [flows.RANGE_QUERIES])
    # The printed vector adds the weights whole, as C_e = 1 does.
    query = reformulate_query({"olap": 1}, marked, [], reader(titles), 0.85, expansion=1)
    printed = {"olap": 2, "cubes": 0.99, "range": 0.99, "multidimensional": 0.05, "modeling": 0.05}
    assert query == pytest.approx(printed, abs=0.05)


def test_words_that_relevant_objects_share_win_and_an_irrelevant_object_s_words_lose():
    texts = reader({0: "jaguar cat spots speed", 1: "jaguar cat jungle", 2: "jaguar car speed"})
    *good, bad = explanations(make_graph("aaa", []), MIXED, [0, 1, 2], [0, 1, 2])
    query = reformulate_query({"jaguar": 1, "car": 1}, good, [bad], texts, 0.85, words=9)
    assert query == {"jaguar": 1.25, "car": 0.75, "cat": 0.5, "spots": 0.25, "jungle": 0.25}


def test_no_marks_change_nothing():
    assert reformulate_query({"a": 1}, [], [], reader({}), 0.85) == {"a": 1}
    assert reformulate_rates(EXPERT, FIGURE_9.relations, [], []) == EXPERT


def test_rates_are_normalised_as_in_the_thesis_s_example_given_the_flows_that_it_implies():
    kinds = np.array([FIGURE_9.kinds_of(link).argmax() for link in ("author", "cites")])
    arcs = np.array([1, 2]), np.array([0, 0]), kinds, np.array([0.01, 0.004])
    marked = Explanation(0, *arcs, nodes=np.arange(3), distances=np.array([0, 1, 1]))
    rates = reformulate_rates(EXPERT, FIGURE_9.relations, [marked], []).rates
    found = [*rates["cites"], *rates["author"], *rates["venue"], *rates["year"]]
    assert found == pytest.approx([0.67, 0, 0.24, 0.16, 0.24, 0.24, 0.08, 0.24], abs=0.01)


def test_the_link_that_fed_a_relevant_object_gains_and_the_one_that_fed_an_irrelevant_one_loses():
    graph = make_graph("aaa", [(0, 1, "knows"), (2, 0, "owes")])
    profile = Profile("even", 0.85, {OTHER: Rate(0.2, 0.2)})
    good, bad = explanations(graph, profile, [0], [1, 2])
    rates = reformulate_rates(profile, graph.relations, [good], [bad]).rates
    assert rates["knows"].forward == pytest.approx(0.3)
    assert rates["owes"].backward < 0.16
    assert rates[OTHER] == Rate(0.2, 0.2)


@pytest.mark.parametrize("seed", range(5))
def test_no_type_passes_on_more_than_it_has_after_any_rounds(seed):
    graph, rng = random_graph(seed, types="ab"[: 1 + seed % 2]), random.Random(seed)
    schema = {"link": ("a", "a"), "tag": ("a", "tag")}
    profile = Profile("full", 0.85, {"link": Rate(0.2, 0.1), "tag": Rate(0.7, 1), OTHER: Rate(0.1, 0.1)})
    for _ in range(5):
        marked = explanations(graph, profile, [0, 1, 2], rng.sample(range(30), 4))
        profile = reformulate_rates(profile, graph.relations, marked[:3], marked[3:], schema=schema)
        profile.check(schema)
        unscaled = [rate for relation in graph.relations for rate in profile.rate(relation.link)]
        assert profile.rates_by_kind(graph.relations) == pytest.approx(unscaled)
        assert min(unscaled) > 0


def test_simulated_feedback_moves_even_rates_toward_a_hidden_set():
    graph = bibliography_graph(1000, 7000, seed=1)
    cosines = train(graph, EXPERT, np.arange(5, 580, 20), adjustment=0.5, rounds=3)
    assert cosines == sorted(cosines)
    assert cosines[-1] > cosines[0] + 0.05


def test_each_rate_of_figure_9_gains_by_the_flow_that_its_links_bring():
    (marked,) = explanations(FIGURE_9, EXPERT, OLAP, [flows.RANGE_QUERIES])
    by_kind = np.bincount(marked.kinds, marked.flows, 2 * len(FIGURE_9.relations))
    raised = EXPERT.rates_by_kind(FIGURE_9.relations) * (1 + 0.5 * by_kind / by_kind.max())  # eq. 18
    found = reformulate_rates(EXPERT, FIGURE_9.relations, [marked], []).rates_by_kind(FIGURE_9.relations)
    assert found / found.max() == pytest.approx(raised / raised.max())
    assert FIGURE_9.relation(by_kind.argmax()).link == "author"
