"""Quantised vectors, and the search for the nearest.

A vector is stored as one byte a dimension. Only its signs are held in memory: the Hamming distance between
signs follows the angle (Charikar 2002), and finds the few vectors that are worth reading.
"""

from collections.abc import Collection

import numpy as np
from numpy.typing import NDArray

from deskrank.arrays import FloatArray, IntArray, top_k

Signs = NDArray[np.uint64]  # a column for each vector, and a row for each 64 dimensions

_WIDER = 6  # the first pass keeps this many times the count


def unit(vector: FloatArray) -> FloatArray:
    direction: FloatArray = vector / (np.linalg.norm(vector) or 1)
    return direction


def quantize(vector: FloatArray) -> bytes:
    return bytes(np.rint(vector * (127 / np.abs(vector).max())).astype(np.int8))


def dequantize(stored: Collection[bytes]) -> FloatArray:
    """A row of length 1 for each of some stored vectors."""
    vectors = (
        np.frombuffer(b"".join(stored), np.int8).reshape(len(stored), -1 if stored else 0).astype(np.float32)
    )
    vectors /= np.sqrt(np.einsum("ij,ij->i", vectors, vectors))[:, None]
    return vectors


def signs_of(vectors: FloatArray) -> Signs:
    bits = np.pad(vectors > 0, [(0, 0), (0, -vectors.shape[1] % 64)])
    return np.packbits(bits, axis=1).view(np.uint64).T


def shortlist(signs: Signs, vector: FloatArray, count: int) -> IntArray:
    """The columns of the vectors that are likely to be the `count` nearest, ascending.

    The best by Hamming distance are scored again with the query unquantised, which is more exact.
    """
    if signs.shape[1] <= count:
        return np.arange(signs.shape[1])
    distances = np.zeros(signs.shape[1], np.int16)
    for row, word in zip(signs, signs_of(vector[None])[:, 0], strict=True):
        distances += np.bitwise_count(row ^ word)
    wide = min(_WIDER * count, len(distances))
    near = np.sort(np.argpartition(distances, wide - 1)[:wide])
    bits = np.unpackbits(np.ascontiguousarray(signs[:, near].T).view(np.uint8), axis=1, count=len(vector))
    return np.sort(near[top_k(np.einsum("ij,j->i", bits, vector), count)])
