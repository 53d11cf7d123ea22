"""Random walk with message passing: the score of CI-Rank (Yu and Shi 2012, §III-C).

Every link has the same weight, so a node splits its messages evenly among its links in the tree.
"""

from collections.abc import Mapping, Sequence
from typing import TypeAlias

import numpy as np

from deskrank.arrays import FloatArray

ALPHA = 0.15
GROUP_SIZE = 20

Neighbours: TypeAlias = Mapping[int, Sequence[int]]


def surfers(ranks: FloatArray) -> FloatArray:
    """Returns t·p for each node, where the least important one has a single surfer."""
    ranked = ranks > 0
    return np.maximum(ranks / ranks[ranked].min(), 1, dtype=float) if ranked.any() else np.ones(len(ranks))


def dampening(surfers: FloatArray) -> FloatArray:
    """Returns the part of its messages that each node passes on (eq. 2)."""
    rates: FloatArray = 1 - (1 - ALPHA) ** (1 + np.log(surfers) / np.log(GROUP_SIZE))
    return rates


def kept_from(source: int, tree: Neighbours, rates: FloatArray) -> dict[int, float]:
    """Returns f_ij for every j, if the source i sends one message. Nodes outside `tree` get none."""
    kept, waiting = {source: 1.0}, [source]
    for node in waiting:
        share = kept[node] / max(len(tree[node]), 1)
        for neighbour in tree[node]:
            if neighbour not in kept and neighbour in tree:
                kept[neighbour] = share * rates.item(neighbour)
                waiting.append(neighbour)
    return kept


def fewest_messages(tree: Neighbours, generated: FloatArray, rates: FloatArray) -> dict[int, float]:
    """Returns the fewest messages that each node has from any other that generates some (eq. 3)."""
    fewest = dict.fromkeys(tree, np.inf)
    for source in tree:
        if messages := generated.item(source):
            for node, kept in kept_from(source, tree, rates).items():
                if node != source:
                    fewest[node] = min(fewest[node], messages * kept)
    return fewest


def collective_importance(tree: Neighbours, generated: FloatArray, rates: FloatArray) -> float:
    """Scores a tree (eq. 4). The paper leaves a lone node open: here it scores what it generates."""
    sources = [node for node in tree if generated.item(node)]
    if len(sources) == 1:
        return float(generated[sources[0]])
    fewest = fewest_messages(tree, generated, rates)
    return sum(fewest[node] for node in sources) / len(sources)
