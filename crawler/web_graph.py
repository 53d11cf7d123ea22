"""Resolves links between documents, and tells template links from content links (thesis §4.1.1)."""

import os
from bisect import bisect_left
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]


def resolve(
    names: Array, owners: Array, links: Array, sources: Array, ids: Callable[[list[int]], list[str]]
) -> Array:
    """The object that each link record leads to, or -1.

    `names` has the fields digest and claim, and `links` name and is_fallback. A fallback counts only
    when the records before it lead nowhere. Among equal claims, the object nearest the source wins.
    """
    targets = np.full(len(links), -1)
    if not len(names) or not len(links):
        return targets
    order = np.argsort(names["digest"])
    digests = names["digest"][order]
    wanted = np.argsort(links["name"])  # sorted needles make the search several times faster
    first = np.empty(len(links), np.intp)
    first[wanted] = np.minimum(np.searchsorted(digests, links["name"][wanted]), len(digests) - 1)
    found = np.flatnonzero(digests[first] == links["name"])
    found = found[np.diff(np.cumsum(~links["is_fallback"])[found], prepend=-1) > 0]
    first = first[found]
    targets[found] = owners[order[first]]

    is_ambiguous = np.append(digests[1:] == digests[:-1], False)[first]
    candidates: dict[int, list[tuple[str, int]]] = {}
    found, first = found[is_ambiguous], first[is_ambiguous]
    for link, start, source in zip(found.tolist(), first.tolist(), ids(sources[found].tolist()), strict=True):
        if start not in candidates:
            claims = order[start : np.searchsorted(digests, digests[start], "right")]
            best = owners[claims[names["claim"][claims] == names["claim"][claims].min()]].tolist()
            candidates[start] = sorted(zip(ids(best), best, strict=True))
        targets[link] = _nearest(candidates[start], source)
    return targets


def _nearest(candidates: list[tuple[str, int]], source: str) -> int:
    """Picks the shortest path under the deepest of the source's folders that holds a candidate."""
    prefix = source
    while prefix:
        prefix = prefix[: max(prefix.rfind(os.sep, 0, -1), prefix.rfind("#", 0, -1)) + 1]
        start, end = (bisect_left(candidates, (prefix + last, 0)) for last in ("", "\U0010ffff"))
        if start < end:
            return min(candidates[start:end], key=lambda candidate: candidate[0].count(os.sep))[1]
    return candidates[0][1]


def template_links(
    link_hashes: Array, sources: Array, alone: Array, folders: Array, has_text: Array
) -> Array:
    """Which links are part of a template, because their pages' neighbours repeat them.

    `link_hashes` hashes each link's target with its text, and `alone` says whether it stands outside prose.
    The measure is relative to the folders that the link occurs in, so that a saved site is judged by
    itself however large the collection is.
    """
    if not len(link_hashes):
        return np.zeros(0, bool)
    folder_of = np.unique(folders, return_inverse=True)[1]
    sizes = np.bincount(folder_of, has_text)
    group = np.unique(link_hashes + alone, return_inverse=True)[1]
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
