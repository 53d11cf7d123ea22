"""SoftExp and Combine: scores in (0, 1] for the objects that are left (Varadarajan 2009, §5.3.3)."""

from collections.abc import Callable
from functools import reduce
from typing import TypeAlias

import numpy as np

from deskrank.arrays import FloatArray, IntArray, positions_in
from deskrank.papers.pipelines.algebra import Complement, Expression, Product
from deskrank.papers.pipelines.selection import PipelineSource

# From a base set and its weights, which sum to 1, to nodes and their authority.
ScoreFunction: TypeAlias = Callable[[IntArray, FloatArray], tuple[IntArray, FloatArray]]

# The score of an object that no authority reaches. A soft filter never prunes (§5.3.1).
EPSILON = 1e-9


def soft_scores(
    expression: Expression, remaining: IntArray, source: PipelineSource, flow: ScoreFunction
) -> FloatArray:
    """Scores the nodes. OR adds, AND multiplies and NOT takes from 1, and each part's best is scaled to 1."""
    if isinstance(expression, str):
        return _normalized(_authority(expression, remaining, source, flow))
    if isinstance(expression, Complement):
        return _normalized(1 - soft_scores(expression.part, remaining, source, flow))
    parts = (soft_scores(part, remaining, source, flow) for part in expression.parts)
    return reduce(combine, parts) if isinstance(expression, Product) else _normalized(reduce(np.add, parts))


def combine(first: FloatArray, second: FloatArray) -> FloatArray:
    """Returns the product, which is the combining function f, kept from rounding to 0."""
    product = np.maximum(first * second, np.finfo(float).tiny)
    scaled: FloatArray = product / product.max()
    return scaled


def _authority(words: str, remaining: IntArray, source: PipelineSource, flow: ScoreFunction) -> FloatArray:
    base, relevance = source.relevance(words)
    present = positions_in(remaining, base) >= 0
    if not present.any():
        return np.zeros(len(remaining))
    weights = relevance[present].astype(float)
    nodes, authority = flow(base[present], weights / weights.sum())
    return np.bincount(np.searchsorted(remaining, nodes), authority, minlength=len(remaining)).astype(float)


def _normalized(scores: FloatArray) -> FloatArray:
    best = scores.max()
    return np.maximum(scores / best, EPSILON) if best > 0 else np.ones(len(scores))
