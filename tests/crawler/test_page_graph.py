import random
from itertools import permutations

import numpy as np
import pytest

from crawler.page_graph import page_graph


def slow_page_graph(passages, idf, threshold):
    scores = np.zeros((len(passages), len(passages)))
    for (i, u), (j, v) in permutations(enumerate(passages), 2):
        score = sum((u.count(w) + v.count(w)) * idf(w) / (len(u) + len(v)) for w in set(u) & set(v))
        if score >= threshold or abs(i - j) == 1:
            scores[i, j] = max(score, threshold)
    return scores


@pytest.mark.parametrize("seed", range(15))
def test_edges_follow_equations_3_and_4(seed):
    rng = random.Random(seed)
    idf = {word: rng.random() for word in "abcdefghijklmnop"}
    passages = [rng.choices(list(idf), k=rng.randrange(8)) for _ in range(seed)]
    assert page_graph(passages, idf.get, 0.2) == pytest.approx(slow_page_graph(passages, idf.get, 0.2))


def test_a_gap_between_chosen_passages_costs_what_the_passages_left_out_would():
    scores = page_graph([["a"], ["b"], ["c"], ["c"]], lambda _: 1, 0.2, positions=[0, 1, 5, 90])
    assert 1 / scores.diagonal(1) == pytest.approx([5, 4 * 5, 1])


def test_a_threshold_that_would_leave_adjacent_passages_apart_is_refused():
    with pytest.raises(ValueError, match="above 0"):
        page_graph([["a"], ["b"]], lambda _: 1, 0)
