"""The default ranking: text relevance, and ObjectRank2 from a sharpened base set.

Raw BM25 scores make a base set so flat that pages with many links win every query. Raising them to a
power leaves the authority with the best matches, and the same root brings the flow back to their scale.
So an object with no links keeps its text score, and only links can change the order.
"""

import numpy as np

from deskrank.arrays import FloatArray

PAGE_SHARPNESS = 5
OBJECT_SHARPNESS = 3  # an author or a tag is known by many matches, and not by the best few
PRECISION = 3e-4  # of the local push
LEAST_FLOW = 0.002  # of the largest: with less, an object that holds none of the words is no answer


def scaled(scores: FloatArray) -> FloatArray:
    """So that the best is 1."""
    shares: FloatArray = scores / (scores.max(initial=0) or 1)
    return shares


def blend(text_scores: FloatArray, flows: FloatArray, flow_weight: float, sharpness: float) -> FloatArray:
    blended: FloatArray = (1 - flow_weight) * scaled(text_scores) + flow_weight * scaled(flows) ** (
        1 / sharpness
    )
    return blended


def with_kinship(text_scores: FloatArray, kinship: FloatArray) -> FloatArray:
    """Raise what is linked to relevant hits. Any path counts, and counts more where the text agrees."""
    raised: FloatArray = text_scores + 0.45 * kinship**0.15 * np.sqrt(text_scores + 0.05)
    return raised
