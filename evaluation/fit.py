"""Fits the weights of features to judged queries, by a listwise softmax loss (Cao et al. 2007).

A feature has one weight for keywords and one for questions. Each source of labels counts equally, and
each dataset has a temperature of its own, so that only the order of its hits matters.
"""

from collections import Counter
from collections.abc import Mapping, Sequence

import numpy as np
from scipy.optimize import minimize

from deskrank.arrays import FloatArray
from evaluation.datasets import Dataset
from evaluation.judge import Judged
from evaluation.measures import MEASURES

Weights = dict[str, tuple[float, float]]
Results = Sequence[tuple[Dataset, Sequence[Judged]]]

_ROWS = 60  # A query is fitted on this many irrelevant hits, since the rest are far behind.
_ROBUSTNESS = 0.3  # This is q of Zhang and Sabuncu 2018, eq. 6. It limits what a hopeless query can cost.
# The prior on a weight's logarithm: it is near that of _USUAL, and alike for keywords and questions.
# Its strength was chosen by the figures of the sources that were left out.
_USUAL, _PRIOR = 0.4, 0.009
_LIMITS = {"classics": 1.0, "raw_data": 0.8}  # With more, these could make a score negative.


def fit(results: Results, weights: Weights, free: Sequence[str]) -> Weights:
    """Returns the weights, with new values for the features in `free`."""
    lists = [_Lists(dataset, judged, weights, free) for dataset, judged in results]
    per_source = Counter(dataset.source for dataset, _ in results)
    shares = [1 / per_source[dataset.source] for dataset, _ in results]
    size = 2 * len(free)

    def loss(parameters: FloatArray) -> tuple[float, FloatArray]:
        """The parameters are the logarithms of the weights, and then of the temperatures."""
        logs, values = parameters[:size], np.exp(parameters)
        apart = logs - logs.reshape(-1, 2)[:, ::-1].ravel()
        unusual = logs - np.log(_USUAL)
        total = _PRIOR * (unusual @ unusual + apart @ apart)
        gradient = np.concatenate([_PRIOR * (2 * unusual + 4 * apart), np.zeros(len(lists))])
        for at, (one, share) in enumerate(zip(lists, shares, strict=True), size):
            scores = values[at] * (one.fixed + one.values @ values[:size])
            cost, slopes = one.loss(scores)
            total += share * cost
            gradient[:size] += share * values[at] * values[:size] * (slopes @ one.values)
            gradient[at] = share * slopes @ scores
        return total, gradient

    start = np.concatenate([np.log([weights[name] for name in free]).ravel(), np.zeros(len(lists))])
    limits = [(-7, np.log(_LIMITS.get(name, 50))) for name in free for _ in range(2)]
    found = minimize(loss, start, jac=True, method="L-BFGS-B", bounds=limits + [(-4, 3)] * len(lists))
    pairs = np.exp(found.x[:size]).reshape(-1, 2).round(3).tolist()
    return weights | dict(zip(free, map(tuple, pairs), strict=True))


def measure(dataset: Dataset, judged: Sequence[Judged], weights: Weights | None = None) -> float:
    """Returns the dataset's figure. With `weights`, the same hits are first ordered by those."""
    figures = []
    for query in judged:
        order = np.argsort(-_scores(query, weights), kind="stable") if weights else slice(None)
        figures.append(MEASURES[dataset.measure](query.is_relevant[order].tolist(), query.relevant))
    return float(np.mean(figures))


def _scores(query: Judged, weights: Mapping[str, tuple[float, float]]) -> FloatArray:
    parts = (weights[name][query.is_question] * values for name, values in query.values.items())
    return sum(parts, np.zeros(len(query.is_relevant)))


class _Lists:
    """A dataset's queries as one matrix, in which each query has a run of rows."""

    def __init__(
        self, dataset: Dataset, judged: Sequence[Judged], weights: Weights, free: Sequence[str]
    ) -> None:
        self._wants_any = dataset.measure in ("mrr", "place")
        fixed_weights = weights | dict.fromkeys(free, (0.0, 0.0))
        useful = [query for query in judged if query.is_relevant.any() and not query.is_relevant.all()]
        values, fixed, labels = [], [], []
        for query in useful:
            rows = query.is_relevant | (np.cumsum(~query.is_relevant) <= _ROWS)
            matrix = np.zeros((rows.sum(), len(free), 2))
            for column, name in enumerate(free):
                if name in query.values:
                    matrix[:, column, int(query.is_question)] = query.values[name][rows]
            values.append(matrix.reshape(len(matrix), -1))
            fixed.append(_scores(query, fixed_weights)[rows])
            labels.append(query.is_relevant[rows])
        self.values, self.fixed, self._is_relevant = map(np.concatenate, (values, fixed, labels))
        sizes = list(map(len, labels))
        self._query, self._starts = np.repeat(np.arange(len(useful)), sizes), np.cumsum([0, *sizes[:-1]])

    def loss(self, scores: FloatArray) -> tuple[float, FloatArray]:
        """Returns the mean loss, and its slope in each score.

        A relevant hit should beat the irrelevant ones. Where any one answer will do, they count as one.
        """

        def total(values: FloatArray) -> FloatArray:
            return np.add.reduceat(values, self._starts)[self._query]

        odds = np.exp(np.maximum(scores - np.maximum.reduceat(scores, self._starts)[self._query], -200))
        right, wrong = odds * self._is_relevant, odds * ~self._is_relevant
        own = total(right) if self._wants_any else odds
        share = right / own if self._wants_any else self._is_relevant / total(self._is_relevant * 1.0)
        chance = own / (own + total(wrong))
        pull = share * chance**_ROBUSTNESS * (1 - chance)
        slopes = total(pull) * wrong / total(wrong) - pull
        count = len(self._starts)
        return float(share @ (1 - chance**_ROBUSTNESS)) / _ROBUSTNESS / count, slopes / count
