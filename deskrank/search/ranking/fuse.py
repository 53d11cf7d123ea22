"""Makes one ranking of what several retrievers found."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from deskrank.arrays import distinct
from deskrank.rank.context import Part, Ranking, scaled


def fuse(weighted: Sequence[tuple[float, Ranking]]) -> Ranking:
    """The weighted sum of the rankings, each scaled to a best of 1 (CombSUM; Fox and Shaw 1994)."""
    nodes = distinct(np.concatenate([ranking.nodes for _, ranking in weighted]))
    scores = np.zeros(len(nodes))
    for weight, ranking in weighted:
        scores[np.searchsorted(nodes, ranking.nodes)] += weight * scaled(ranking.scores)
    return Ranking(nodes, scaled(scores))


def summed(parts: Mapping[Part, Ranking]) -> Ranking:
    """The sum of rankings that are weighted already. It keeps them, to explain its scores."""
    return replace(fuse([(part.scores.max(initial=0), part) for part in parts.values()]), parts=parts)
