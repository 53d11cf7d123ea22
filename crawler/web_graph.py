"""Resolves links between documents, and tells template links from content links (thesis §4.1.1)."""

import os
from collections.abc import Callable, Iterable, Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]


def resolve(
    names: Array, owners: Array, links: Array, sources: Array, ids: Callable[[list[int]], list[str]]
) -> Array:
    """Returns the object that each link record leads to, or -1.

    `names` has the fields digest and claim, and `links` name and is_fallback. A fallback counts only
    when the records before it lead nowhere. Among equal claims, the object nearest the source wins.
    """
    targets = np.full(len(links), -1)
    if not len(names) or not len(links):
        return targets
    order = _best_claims(names)
    digests = names["digest"][order]
    wanted = np.argsort(links["name"])  # sorted needles make the search several times faster
    first = np.empty(len(links), np.intp)
    first[wanted] = np.minimum(np.searchsorted(digests, links["name"][wanted]), len(digests) - 1)
    found = np.flatnonzero(digests[first] == links["name"])
    found = found[np.diff(np.cumsum(~links["is_fallback"])[found], prepend=-1) > 0]
    first = first[found]
    targets[found] = owners[order[first]]

    is_ambiguous = np.append(digests[1:] == digests[:-1], False)[first]
    nearest: dict[int, dict[str, int]] = {}
    found, first = found[is_ambiguous], first[is_ambiguous]
    for link, start, source in zip(found.tolist(), first.tolist(), ids(sources[found].tolist()), strict=True):
        if start not in nearest:
            best = owners[order[start : np.searchsorted(digests, digests[start], "right")]].tolist()
            nearest[start] = _nearest_by_folder(zip(ids(best), best, strict=True))
        targets[link] = next(nearest[start][folder] for folder in _above(source) if folder in nearest[start])
    return targets


def _best_claims(names: Array) -> Array:
    """Returns, in order of digest, the positions of the names to which nothing has a better claim."""
    order = np.argsort(names["digest"])
    digests, claims = names["digest"][order], names["claim"][order]
    is_first = np.append(True, digests[1:] != digests[:-1])
    best = np.minimum.reduceat(claims, np.flatnonzero(is_first))
    return np.array(order[claims == best[np.cumsum(is_first) - 1]])


def _nearest_by_folder(candidates: Iterable[tuple[str, int]]) -> dict[str, int]:
    """Returns, for each folder above a candidate, the least deep candidate below that folder."""
    nearest: dict[str, int] = {}
    for id, node in sorted(candidates, key=lambda candidate: (candidate[0].count(os.sep), candidate)):
        for folder in _above(id):
            if folder in nearest:  # and so are all those above it
                break
            nearest[folder] = node
    return nearest


def _above(id: str) -> Iterator[str]:
    """Yields the folders and containers that hold an object, from the deepest up to the empty string."""
    while id:
        id = id[: max(id.rfind(os.sep, 0, -1), id.rfind("#", 0, -1)) + 1]
        yield id


def template_links(
    link_hashes: Array, sources: Array, alone: Array, folders: Array, has_text: Array
) -> Array:
    """Marks the links that are part of a template, because their pages' neighbours repeat them.

    `alone` says whether a link stands outside prose. `link_hashes` hashes that with its target and text.
    The measure is relative to the folders that the link occurs in, so that a saved site is judged by
    itself however large the collection is.
    """
    if not len(link_hashes):
        return np.zeros(0, bool)
    folder_of = np.unique(folders, return_inverse=True)[1]
    sizes = np.bincount(folder_of, has_text)
    group = np.unique(link_hashes, return_inverse=True)[1]
    pages = np.bincount(unique_pairs(group, sources)[0])[group]
    groups, group_folders = unique_pairs(group, folder_of[sources])
    share = pages / np.maximum(np.bincount(groups, sizes[group_folders])[group], 1)
    menu = ((pages >= 8) & (share >= 0.3)) | ((pages >= 4) & (share >= 0.9))
    return np.where(alone, menu, (pages >= 20) & (share >= 0.9))


def unique_pairs(left: Array, right: Array) -> tuple[Array, Array]:
    """Sorts pairs of 32-bit numbers, and drops the repeats."""
    pairs = np.sort((left.astype(np.int64) << 32) | right)
    pairs = pairs[np.diff(pairs, prepend=-1) > 0]
    return pairs >> 32, pairs & 0xFFFFFFFF
