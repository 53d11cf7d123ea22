"""The guard on ranking, and the means by which its weights are fitted."""

import tomllib

import numpy as np
import pytest
from scipy.optimize import approx_fprime

from evaluation import measures
from evaluation.__main__ import EXPECTED, TOLERANCE
from evaluation.datasets import Dataset, household
from evaluation.fit import _Lists, fit, measure
from evaluation.judge import Judge, Judged


def test_the_household_set_ranks_as_well_as_expected_and_worse_without_its_features(tmp_path):
    dataset, expected = household(tmp_path), tomllib.loads(EXPECTED.read_text("utf-8"))["household"]
    assert measure(dataset, list(Judge(tmp_path).judge(dataset))) >= expected - TOLERANCE
    crippled = Judge(tmp_path, {"path": 0, "coverage": 0})
    assert measure(dataset, list(crippled.judge(dataset))) < expected - TOLERANCE


def test_the_measures_give_their_textbook_values():
    hits = [False, True, False, True]
    assert measures.reciprocal_rank(hits, 3) == 1 / 2
    assert measures.average_precision(hits, 3) == pytest.approx((1 / 2 + 2 / 4) / 3)
    assert measures.ndcg(hits, 2) == pytest.approx((0.6309 + 0.4307) / (1 + 0.6309), abs=1e-4)
    assert measures.recall(hits, 4) == 1 / 2


def judged_by(truth, count=150):
    rng, queries = np.random.default_rng(0), []
    for n in range(count):
        values = {name: rng.random(12) for name in truth}
        scores = sum(truth[name][n % 2] * values[name] for name in truth)
        queries.append(Judged(scores >= np.sort(scores)[-2], 2, bool(n % 2), values))
    return queries


@pytest.mark.parametrize("name", ["mrr", "map"])
def test_the_slopes_are_those_of_the_loss(name):
    weights = {"a": (1, 1)}
    lists = _Lists(Dataset("", "", name, (), []), judged_by(weights, 4), weights, ["a"])
    scores = np.random.default_rng(1).normal(size=48)
    assert lists.loss(scores)[1] == pytest.approx(approx_fprime(scores, lambda x: lists.loss(x)[0]), abs=1e-5)


def test_a_fit_finds_the_weights_that_made_the_labels():
    truth = {"unit": (1, 1), "strong": (1.5, 1.5), "for_questions": (0.3, 0.9)}
    results = [(Dataset("", source, "map", (), []), judged_by(truth)) for source in "abcdef"]
    found = fit(results, dict.fromkeys(truth, (1, 1)), ["strong", "for_questions"])
    assert np.array(list(found.values())) == pytest.approx(np.array(list(truth.values())), abs=0.15)
