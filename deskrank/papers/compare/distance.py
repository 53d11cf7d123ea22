"""XLDTM: the distance between two ranked lists of trees (Varadarajan 2009, §5.4)."""

from collections.abc import Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np
from scipy.optimize import linear_sum_assignment

from deskrank.arrays import BoolArray, FloatArray, IntArray
from deskrank.papers.compare.edit_distance import LabelledTree, dissimilarity

TOLERANCE = 1e-9
TIE_PENALTY = 0.5  # Kendall's cost of a pair that only one list ties
MAX_COMPARISONS = 500_000  # of pairs, which is enough for every mapping of seven trees in a list of nine


class Scored(NamedTuple):
    """An answer in a ranked list. A page is a tree of one node."""

    tree: LabelledTree
    score: float


class ListDistance(NamedTuple):
    """Each component runs from 0 to 1, so each XLDTM runs from 0 to 2."""

    similarity: float  # MinMSD
    footrule: float  # PD^TF
    kendall: float  # PD^TK
    mapping: tuple[int | None, ...]  # per tree of the first list: its partner in the second, by footrule

    @property
    def xldtm_footrule(self) -> float:
        return self.similarity + self.footrule

    @property
    def xldtm_kendall(self) -> float:
        return self.similarity + self.kendall


def list_distance(one: Sequence[Scored], other: Sequence[Scored]) -> ListDistance:
    """Compares two lists that are best first. Answers with equal scores are tied."""
    rows = [[dissimilarity(a.tree, b.tree) for b in other] for a in one]
    matrix = np.array(rows).reshape(len(one), len(other))
    return matrix_distance(matrix, [answer.score for answer in one], [answer.score for answer in other])


def matrix_distance(
    matrix: FloatArray, scores: Sequence[float], other_scores: Sequence[float]
) -> ListDistance:
    """Returns XLDTM from all pairs' dissimilarity (figure 37). Unlike trees pad the shorter list."""
    k = max(matrix.shape)
    if not k:
        return ListDistance(0, 0, 0, ())
    costs = np.ones((k, k))
    costs[: len(scores), : len(other_scores)] = matrix
    places, other_places = _positions(scores, k), _positions(other_scores, k)
    optimal = linear_sum_assignment(costs)[1]
    tied = _tied_pairs(costs, optimal)
    shifts = np.abs(places[:, np.newaxis] - other_places)
    mapping = linear_sum_assignment(np.where(tied, shifts, np.inf))[1]
    return ListDistance(
        float(costs[np.arange(k), optimal].mean()),
        float(shifts[np.arange(k), mapping].sum()) / max(k * k // 2, 1),
        _min_kendall(tied, mapping, places, other_places) / max(k * (k - 1) // 2, 1),
        tuple(
            partner if partner < len(other_scores) else None for partner in mapping[: len(scores)].tolist()
        ),
    )


def _positions(scores: Sequence[float], k: int) -> FloatArray:
    """Returns each answer's place, which is the mean place of its bucket. The filling comes last, untied."""
    buckets = np.arange(k)
    for at in range(1, len(scores)):
        if abs(scores[at] - scores[at - 1]) <= TOLERANCE * abs(scores[at]):
            buckets[at] = buckets[at - 1]
    positions: FloatArray = buckets + (np.bincount(buckets)[buckets] - 1) / 2
    return positions


def _tied_pairs(costs: FloatArray, optimal: IntArray) -> BoolArray:
    """Returns the pairs that some least mapping uses. Any mapping made of such pairs is a least one."""
    # swaps[i, j] is the extra cost when tree i takes j's partner. A cycle of swaps that is free keeps a tie.
    # Rounding must not make such a cycle negative, so each swap costs a trifle more.
    swaps = costs[:, optimal] - costs[np.arange(len(costs)), optimal] + TOLERANCE / (2 * len(costs))
    chains = swaps.copy()
    for via in range(len(costs)):
        np.minimum(chains, chains[:, via, np.newaxis] + chains[via], out=chains)
    tied: BoolArray = (swaps + chains.T <= TOLERANCE)[:, np.argsort(optimal)]
    return tied


def _min_kendall(tied: BoolArray, start: IntArray, places: FloatArray, other_places: FloatArray) -> float:
    """Returns the tied mappings' least Kendall distance. If they are too many, it only improves `start`."""
    mappings = _mappings(tied, start)
    if mappings is None:
        mappings = [start, _uncrossed(tied, start)]
    order = np.sign(places[:, np.newaxis] - places)
    return min(_kendall(order, other_places[mapping]) for mapping in mappings)


def _kendall(order: FloatArray, other_places: FloatArray) -> float:
    disagreement = np.abs(order - np.sign(other_places[:, np.newaxis] - other_places))
    return float((disagreement == 2).sum() + TIE_PENALTY * (disagreement == 1).sum()) / 2


def _mappings(tied: BoolArray, start: IntArray) -> list[IntArray] | None:
    """Returns every mapping of tied pairs, or None if there are too many."""
    undecided = np.flatnonzero(tied.sum(axis=1) > 1)
    choices: list[tuple[int, ...]] = [()]
    for row in tied[undecided]:
        partners = np.flatnonzero(row).tolist()
        choices = [(*chosen, partner) for chosen in choices for partner in partners if partner not in chosen]
        if len(choices) * len(tied) ** 2 > MAX_COMPARISONS:
            return None
    mappings = np.tile(start, (len(choices), 1))
    mappings[:, undecided] = choices
    return list(mappings)


def _uncrossed(tied: BoolArray, mapping: IntArray) -> IntArray:
    """Swaps the partners of pairs that are out of order, wherever the ties allow it."""
    mapping, swapped = mapping.copy(), True
    while swapped:
        swapped = False
        for i, j in combinations(np.flatnonzero(tied.sum(axis=1) > 1).tolist(), 2):
            if mapping[i] > mapping[j] and tied[i, mapping[j]] and tied[j, mapping[i]]:
                mapping[i], mapping[j], swapped = mapping[j], mapping[i], True
    return mapping
