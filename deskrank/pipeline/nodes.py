"""Sets of nodes, as sorted arrays and as masks."""

import numpy as np

from deskrank.arrays import BoolArray, IntArray


def mask_of(size: int, *node_sets: IntArray) -> BoolArray:
    mask = np.zeros(size, bool)
    for nodes in node_sets:
        mask[nodes] = True
    return mask
