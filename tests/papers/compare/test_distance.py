import random
from functools import cache
from itertools import combinations, permutations

import numpy as np
import pytest

from deskrank.papers.compare.distance import Scored, list_distance, matrix_distance
from deskrank.papers.compare.edit_distance import LabelledTree, dissimilarity, edit_distance


def tree(label, *children):
    return LabelledTree(label, tuple(tree(child) if isinstance(child, str) else child for child in children))


def pages(labels, scores=None):
    return [Scored(tree(label), scores[at] if scores else 1 / (at + 1)) for at, label in enumerate(labels)]


def random_tree(rng, depth=3):
    return tree(rng.choice("abc"), *(random_tree(rng, depth - 1) for _ in range(rng.randint(0, depth))))


@cache
def forest_distance(one, other):
    if not one or not other:
        return sum(root.size for root in one + other)
    (*rest, last), (*other_rest, other_last) = one, other
    return min(
        forest_distance((*rest, *last.children), other) + 1,
        forest_distance(one, (*other_rest, *other_last.children)) + 1,
        forest_distance(tuple(rest), tuple(other_rest))
        + forest_distance(last.children, other_last.children)
        + (last.label != other_last.label),
    )


def naive_distance(matrix, scores, other_scores):
    k = len(matrix)
    a, b = (
        [np.mean([at for at in range(k) if row[at] == score]) for score in row]
        for row in (scores, other_scores)
    )
    totals = {mapping: sum(matrix[range(k), mapping]) for mapping in permutations(range(k))}
    least = [mapping for mapping, total in totals.items() if total < min(totals.values()) + 1e-9]
    footrule = min(sum(abs(a[i] - b[f[i]]) for i in range(k)) for f in least)
    kendall = min(
        sum(abs(np.sign(a[i] - a[j]) - np.sign(b[f[i]] - b[f[j]])) / 2 for i, j in combinations(range(k), 2))
        for f in least
    )
    return min(totals.values()) / k, footrule / (k * k // 2), kendall / (k * (k - 1) / 2)


def test_the_example_of_the_thesis():
    matrix = np.array([[0, 0.78, 0.71], [0.71, 0.58, 0.20], [0.78, 0.43, 0.58]])
    distance = matrix_distance(matrix, [3, 2, 1], [3, 2, 1])
    assert distance.mapping == (0, 2, 1)
    assert distance[:3] == pytest.approx((0.21, 0.5, 1 / 3))
    assert (distance.xldtm_footrule, distance.xldtm_kendall) == pytest.approx((0.71, 0.54), abs=0.005)


@pytest.mark.parametrize("seed", range(60))
def test_the_assignment_equals_a_search_of_every_mapping_when_costs_and_scores_tie(seed):
    rng, k = np.random.default_rng(seed), 2 + seed % 4
    matrix = rng.choice([0, 0.1, 0.2, 0.3, 1, 1], (k, k))
    scores, other_scores = (sorted(rng.integers(1, 6, k).tolist(), reverse=True) for _ in range(2))
    truth = naive_distance(matrix, scores, other_scores)
    assert matrix_distance(matrix, scores, other_scores)[:3] == pytest.approx(truth)


@pytest.mark.parametrize(
    ("one", "other", "components"),
    [
        (pages("abcd"), pages("abcd"), (0, 0, 0)),
        (pages("abcd"), pages("dcba"), (0, 1, 1)),
        (pages("abcdefghijkl"), pages("mnopqrstuvwx"), (1, 0, 0)),
        (pages("abc", [2, 2, 1]), pages("bac", [5, 5, 4]), (0, 0, 0)),
        (pages("ab", [1, 1]), pages("ab"), (0, 0.5, 0.5)),
        (pages("abcd"), pages("ab"), (0.5, 0, 0)),
        (pages("a"), [], (1, 0, 0)),
        ([], [], (0, 0, 0)),
    ],
    ids=["same", "reversed", "unlike", "tied in both", "tied in one", "shorter", "one empty", "both empty"],
)
def test_lists_of_pages(one, other, components):
    assert list_distance(one, other)[:3] == list_distance(other, one)[:3] == pytest.approx(components)


def test_a_tree_is_paired_with_the_one_that_it_nearly_is():
    one = [Scored(tree("a", "b", "c", "d"), 2), Scored(tree("x"), 1), Scored(tree("y"), 0.5)]
    other = [Scored(tree("x"), 2), Scored(tree("a", "b", "c"), 1)]
    distance = list_distance(one, other)
    assert distance.mapping == (1, 0, None)
    assert distance.similarity == pytest.approx((0.25 + 0 + 1) / 3)


@pytest.mark.parametrize("seed", range(30))
def test_edit_distance_equals_its_recursive_definition(seed):
    rng = random.Random(seed)
    one, other = random_tree(rng), random_tree(rng)
    assert edit_distance(one, other) == forest_distance((one,), (other,))
    assert 0 <= dissimilarity(one, other) <= 1


def test_the_same_links_make_the_same_tree_from_any_root():
    expected = tree("a", tree("b", "c", "d"))
    assert LabelledTree.from_links("dcba", ["db", "bc", "ba"]) == expected
    assert LabelledTree.from_links("bacd", ["ab", "cb", "bd"]) == expected


def test_members_that_no_link_joins_are_kept():
    assert LabelledTree.from_links("cab", ["cb"]) == tree("a", tree("b", "c"))
