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
_COLUMNS_AT_ONCE = 1 << 15  # so that what is computed on the way stays in the processor's cache
_ONE_SAMPLED_IN = 61
_BITS_OF_BYTES = np.unpackbits(np.arange(256, dtype=np.uint8)[None], axis=0).astype(np.float32)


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
    near = _smallest(_hamming_distances(signs, signs_of(vector[None])[:, 0]), _WIDER * count)
    return np.sort(near[top_k(_dot_products(signs[:, near], vector), count)])


def _hamming_distances(signs: Signs, words: Signs) -> IntArray:
    distances = np.zeros(signs.shape[1], np.int16)
    for start in range(0, len(distances), _COLUMNS_AT_ONCE):
        some = slice(start, start + _COLUMNS_AT_ONCE)
        for row, word in zip(signs[:, some], words, strict=True):
            distances[some] += np.bitwise_count(row ^ word)
    return distances


def _smallest(values: IntArray, count: int) -> IntArray:
    """The positions of `count` of the smallest, ascending. A sample tells which are worth partitioning."""
    sample = np.sort(values[::_ONE_SAMPLED_IN])
    likely = np.flatnonzero(values <= sample[min(2 * count // _ONE_SAMPLED_IN, len(sample) - 1)])
    if len(likely) < count:
        likely = np.arange(len(values))
    return np.sort(likely[top_k(-values[likely].astype(np.float32), count)])


def _dot_products(signs: Signs, vector: FloatArray) -> FloatArray:
    """Of the vector with each column's bits. A table gives the sum for each byte, at each of its places."""
    packed = np.ascontiguousarray(signs.T).view(np.uint8)
    tables = np.pad(vector, (0, -len(vector) % 64)).reshape(-1, 8) @ _BITS_OF_BYTES
    products = np.zeros(len(packed), np.float32)
    for table, column in zip(tables, packed.T, strict=True):
        products += table.take(column)
    return products
