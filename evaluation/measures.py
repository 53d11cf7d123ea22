"""Measures of one ranked list. Each takes which of its hits are relevant, and how many are in all."""

from collections.abc import Callable, Sequence
from math import log2

CUTOFF = 10


def reciprocal_rank(hits: Sequence[bool], relevant: int) -> float:
    return next((1 / rank for rank, hit in enumerate(hits[:CUTOFF], 1) if hit), 0.0)


def average_precision(hits: Sequence[bool], relevant: int) -> float:
    ranks = [rank for rank, hit in enumerate(hits, 1) if hit]
    return sum(found / rank for found, rank in enumerate(ranks, 1)) / relevant


def ndcg(hits: Sequence[bool], relevant: int) -> float:
    gains = [1 / log2(rank + 1) for rank in range(1, CUTOFF + 1)]
    return sum(gain for gain, hit in zip(gains, hits, strict=False) if hit) / sum(gains[:relevant])


def recall(hits: Sequence[bool], relevant: int) -> float:
    return sum(hits[:CUTOFF]) / relevant


def first_is_right(hits: Sequence[bool], relevant: int) -> float:
    return float(any(hits[:1]))


MEASURES: dict[str, Callable[[Sequence[bool], int], float]] = {
    "mrr": reciprocal_rank,
    "map": average_precision,
    "ndcg": ndcg,
    "recall": recall,
    "feedback": average_precision,  # of the hits that were not marked
    "place": first_is_right,  # among the sections of the right document
}
