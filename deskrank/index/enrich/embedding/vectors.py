"""Vectors as one bit for each dimension, and the search for the nearest.

The Hamming distance between two vectors' signs follows their angle (Charikar 2002).
"""

import numpy as np
from numpy.typing import NDArray

from deskrank.arrays import FloatArray, IntArray, top_k

Signs = NDArray[np.uint64]  # a column for each vector, and a row for each 64 dimensions

_WIDER = 20  # the first pass keeps this many times the count
_COLUMNS_AT_ONCE = 1 << 15  # so that what is computed on the way stays in the processor's cache
_BITS_OF_BYTES = np.unpackbits(np.arange(256, dtype=np.uint8)[None], axis=0).astype(np.float32)


def unit(vectors: FloatArray) -> FloatArray:
    """Scales a vector, or each row, to length 1. Zeros stay as they are."""
    directions: FloatArray = vectors / np.maximum(np.linalg.norm(vectors, axis=-1, keepdims=True), 1e-12)
    return directions


def signs_of(vectors: FloatArray) -> Signs:
    count, dimensions = vectors.shape
    bits = np.zeros((count, dimensions + -dimensions % 64), bool)
    bits[:, :dimensions] = vectors > 0
    return np.packbits(bits, axis=1).view(np.uint64).T


def nearest(signs: Signs, vector: FloatArray, count: int) -> tuple[IntArray, FloatArray]:
    """Returns the `count` nearest columns, best first, and their bits' dot products with the vector.

    Hamming distance picks those that are worth scoring.
    """
    near = np.sort(top_k(-_hamming_distances(signs, signs_of(vector[None])[:, 0]), _WIDER * count))
    products = _dot_products(signs[:, near], vector)
    best = top_k(products, count)
    return near[best], products[best]


def _hamming_distances(signs: Signs, words: Signs) -> FloatArray:
    distances = np.zeros(signs.shape[1], np.int16)
    for start in range(0, len(distances), _COLUMNS_AT_ONCE):
        some = slice(start, start + _COLUMNS_AT_ONCE)
        for row, word in zip(signs[:, some], words, strict=True):
            distances[some] += np.bitwise_count(row ^ word)
    return distances.astype(np.float32)


def _dot_products(signs: Signs, vector: FloatArray) -> FloatArray:
    """A table gives the sum for each byte, at each of its places."""
    packed = np.ascontiguousarray(signs.T).view(np.uint8)
    tables = np.pad(vector, (0, -len(vector) % 64)).reshape(-1, 8) @ _BITS_OF_BYTES
    products = np.zeros(len(packed), np.float32)
    for table, column in zip(tables, packed.T, strict=True):
        products += table.take(column)
    return products
