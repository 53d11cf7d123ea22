"""The default ranking: text relevance, and ObjectRank2 from a sharpened base set.

Raw BM25 scores make a base set so flat that pages with many links win every query. Raising them to a
power leaves the authority with the best matches, and the same root brings the flow back to their scale.
So an object with no links keeps its text score, and only links can change the order.
"""

import numpy as np

from deskrank.arrays import FloatArray

SHARPNESS = 4
PRECISION = 2e-4  # of the local push
LEAST_FLOW = 0.002  # of the largest: with less, an object that holds none of the words is no answer


def base_weights(text_scores: FloatArray) -> FloatArray:
    weights: FloatArray = (text_scores / text_scores.max()) ** SHARPNESS
    return weights


def blend(text_scores: FloatArray, flows: FloatArray, flow_weight: float) -> FloatArray:
    text, flow = (scores / (scores.max(initial=0) or 1) for scores in (text_scores, flows))
    blended: FloatArray = (1 - flow_weight) * text + flow_weight * np.power(flow, 1 / SHARPNESS)
    return blended
