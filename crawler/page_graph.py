"""Builds the page graph, which says how strongly passages are associated (Varadarajan 2009, §5.1.1)."""

from collections import Counter
from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray


def page_graph(
    passages: Sequence[Sequence[str]],
    idf: Callable[[str], float],
    threshold: float,
    positions: Sequence[int] | None = None,
) -> NDArray[np.float64]:
    """Returns the EScore of each pair of passages, or 0 where they have no edge. The graph is connected.

    A passage is given as its terms, with synonyms mapped to one. The matrix is dense, so of a long page
    give only some passages, and their ascending `positions`. A gap between two of them becomes one edge,
    which costs in eq. 5 what the weakest chain of adjacent passages across it would.
    """
    if not threshold > 0:
        raise ValueError(f"the threshold is {threshold:g}, but must be above 0 to join adjacent passages")
    scores = _associations(passages, idf)
    scores[scores < threshold] = 0
    before = np.arange(len(passages) - 1)
    gaps = 1 if positions is None else np.diff(positions)
    adjacent = np.maximum(scores[before, before + 1], threshold / gaps)  # eq. 4
    scores[before, before + 1] = scores[before + 1, before] = adjacent
    return scores


def _associations(passages: Sequence[Sequence[str]], idf: Callable[[str], float]) -> NDArray[np.float64]:
    """Scores each pair of passages by the terms that they share (eq. 3)."""
    counts = [Counter(terms) for terms in passages]
    passage_freq = Counter(term for count in counts for term in count)
    shared = [term for term, freq in passage_freq.items() if freq > 1]
    columns = {term: column for column, term in enumerate(shared)}
    tf = np.zeros((len(passages), len(shared)))
    for row, count in zip(tf, counts, strict=True):
        terms = count.keys() & columns.keys()
        row[[columns[term] for term in terms]] = [count[term] for term in terms]
    one_way = (tf * [idf(term) for term in shared]) @ np.sign(tf).T
    sizes = np.array([len(terms) for terms in passages])
    scores: NDArray[np.float64] = (one_way + one_way.T) / np.maximum(sizes[:, None] + sizes, 1)
    np.fill_diagonal(scores, 0)
    return scores
