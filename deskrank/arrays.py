"""Array types, and the few array operations that ranking, trees and the index share."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

IntArray: TypeAlias = NDArray[np.integer[Any]]
FloatArray: TypeAlias = NDArray[np.floating[Any]]
BoolArray: TypeAlias = NDArray[np.bool_]
Arrays: TypeAlias = Mapping[str, NDArray[Any]]


def top_k(scores: FloatArray, k: int) -> IntArray:
    """The positions of the k highest scores, best first. Ties go to the earlier position."""
    if k <= 0:
        return np.empty(0, np.intp)
    if k >= len(scores):
        return np.argsort(-scores, kind="stable")
    least = np.partition(scores, -k)[-k]
    better, tied = np.flatnonzero(scores > least), np.flatnonzero(scores == least)
    return np.concatenate([better[np.argsort(-scores[better], kind="stable")], tied[: k - len(better)]])


def ranges(starts: IntArray, counts: IntArray) -> IntArray:
    """The concatenation of range(start, start + count) for each pair."""
    ends = np.cumsum(counts, dtype=np.int64)
    offsets: IntArray = np.repeat(starts - (ends - counts), counts)
    return np.add(offsets, np.arange(len(offsets)), out=offsets)


def distinct(values: IntArray) -> IntArray:
    """Sorted, without repeats. Several times faster than `np.unique`, which hashes."""
    ordered = np.sort(values)
    first = np.ones(len(ordered), bool)
    np.not_equal(ordered[1:], ordered[:-1], out=first[1:])
    return ordered[first]


def positions_in(ordered: IntArray, values: IntArray) -> IntArray:
    """Where each value first stands in a sorted array, or -1."""
    if not len(ordered):
        return np.full(len(values), -1)
    positions = np.minimum(np.searchsorted(ordered, values), len(ordered) - 1)
    return np.where(ordered[positions] == values, positions, -1)


def positions_among(keys: IntArray, values: IntArray) -> IntArray:
    """Where each value first stands among keys that are in any order, or -1."""
    order = np.argsort(keys, kind="stable")
    return np.append(order, -1)[positions_in(keys[order], values)]


def values_at(keys: IntArray, values: FloatArray, wanted: IntArray) -> FloatArray:
    """Returns the value of each wanted key, or 0 for one that is not among the keys."""
    return np.append(values, 0)[positions_among(keys, wanted)]


def max_normalize(scores: FloatArray) -> FloatArray:
    """Returns the scores as shares of the best."""
    shares: FloatArray = scores / (scores.max(initial=0) or 1)
    return shares


def is_among(values: IntArray, others: IntArray) -> BoolArray:
    """As `np.isin`, without the fixed cost that a query would feel."""
    return positions_in(np.sort(others), values) >= 0


def pack_pairs(high: IntArray, low: IntArray | int) -> IntArray:
    """Packs pairs into one integer each, which sort as the pairs do. `low` must fit 32 unsigned bits."""
    return high.astype(np.int64) << 32 | low


def unpack_pairs(pairs: IntArray) -> tuple[IntArray, IntArray]:
    return pairs >> 32, pairs & 0xFFFFFFFF


def save_arrays(folder: Path, arrays: Arrays) -> None:
    folder.mkdir(mode=0o700, exist_ok=True)
    for name, array in arrays.items():
        path = folder / f"{name}.npy"
        path.touch(0o600)
        np.save(path, array, allow_pickle=False)


def load_arrays(folder: Path) -> dict[str, NDArray[Any]]:
    """Memory-mapped and read-only. Plain views, because indexing a `memmap` is several times slower."""
    return {path.stem: np.asarray(np.load(path, mmap_mode="r")) for path in folder.glob("*.npy")}
