"""Makes one ranking of what several retrievers found."""

from collections.abc import Sequence

import numpy as np

from deskrank.arrays import FloatArray, distinct
from deskrank.search.ranking.model import Ranking, scaled


def fuse(weighted: Sequence[tuple[float | FloatArray, Ranking]]) -> Ranking:
    """The weighted sum of the rankings, each scaled to a best of 1 (CombSUM; Fox and Shaw 1994).

    A weight is one number, or one for each node of its ranking.
    """
    nodes = distinct(np.concatenate([ranking.nodes for _, ranking in weighted]))
    scores = np.zeros(len(nodes))
    for weight, ranking in weighted:
        scores[np.searchsorted(nodes, ranking.nodes)] += weight * scaled(ranking.scores)
    return Ranking(nodes, scaled(scores))
