"""One score from several keywords' scores (Hristidis, Hwang and Papakonstantinou 2008, §4.4)."""

import math

import numpy as np

from deskrank.arrays import FloatArray


def keyword_weight(base_size: int) -> float:
    """A keyword's weight g (eq. 15). A word in one object weighs as one in two, because log 1 is 0."""
    return 1 / math.log(max(base_size, 2))


def combine_keywords(scores: FloatArray, weights: FloatArray, *, require_all: bool) -> FloatArray:
    """A score for each row, given a column and a weight for each keyword. It never falls as one rises.

    A weight is a number of surfers. AND is the chance that all of them are at the node (eq. 13 and 15),
    and OR the chance that any is (eq. 14).
    """
    if not len(weights):
        return np.zeros(len(scores))
    with np.errstate(divide="ignore"):
        logs = np.log(scores) if require_all else np.log1p(-np.minimum(scores, 1))
    total = (logs * weights).sum(axis=1)
    combined: FloatArray = np.exp(total) if require_all else 0 - np.expm1(total)
    return combined
