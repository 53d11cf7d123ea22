"""Precomputed ObjectRank lists, and their merge (Hristidis, Hwang and Papakonstantinou 2008, §5)."""

from bisect import bisect_left
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from deskrank.arrays import BoolArray, FloatArray, IntArray, positions_in, top_k
from deskrank.papers.objectrank.objectrank import combine_keywords, keyword_weight

if TYPE_CHECKING:  # merging lists needs no SciPy
    from deskrank.papers.objectrank.objectrank import ObjectRank

_BLOCK_CELLS = 2**21  # nodes × keywords solved at once: 16 MB an array
_MAX_BLOCK_WIDTH = 32  # keywords; wider blocks solve more slowly


class Merged(NamedTuple):
    nodes: IntArray  # best first
    scores: FloatArray
    depth: int  # how far down the lists the merge read
    complete: bool  # False if a list's cut may have left fewer than k nodes


class _KeywordList(NamedTuple):
    nodes: IntArray  # ascending, for random access
    scores: FloatArray
    ranking: IntArray  # positions in `nodes`, best first, for sorted access
    base_size: int
    truncated: bool  # whether it left out a node that has a score

    def scores_of(self, nodes: IntArray) -> FloatArray:
        positions = positions_in(self.nodes, nodes)
        scores = np.zeros(len(nodes))
        scores[positions >= 0] = self.scores[positions[positions >= 0]]
        return scores

    def score_at(self, depth: int) -> float:
        return float(self.scores[self.ranking[depth]]) if depth < len(self.nodes) else 0.0


@dataclass(frozen=True, eq=False)
class KeywordLists:
    """For each term, the nodes that score above a threshold. They hold for one graph and one profile."""

    spellings: NDArray[np.uint8]  # the terms in UTF-8, sorted, end to end
    spelling_offsets: IntArray
    list_offsets: IntArray
    base_sizes: IntArray  # per term
    cuts: BoolArray  # per term
    nodes: IntArray  # per entry
    scores: FloatArray  # per entry
    rankings: IntArray  # per entry
    global_factors: FloatArray  # per node: global rank to the profile's weight

    @classmethod
    def build(
        cls,
        ranker: "ObjectRank",
        base_sets: Iterable[tuple[str, IntArray]],
        *,
        threshold: float = 1e-4,
        longest: int = 1000,
    ) -> "KeywordLists":
        """Builds the lists (figure 11), each of up to `longest` nodes with `threshold` of its best score.

        Besides the lists, only one block of keywords is ever in memory.
        """
        built = {_encode(term): found for term, found in _lists(ranker, iter(base_sets), threshold, longest)}
        terms = sorted(built)
        lists = [built[term] for term in terms]
        weight = ranker.profile.global_weight
        return cls(
            np.frombuffer(b"".join(terms), np.uint8),
            np.cumsum([0, *map(len, terms)]),
            np.cumsum([0, *(len(found.nodes) for found in lists)]),
            np.array([found.base_size for found in lists], np.int32),
            np.array([found.truncated for found in lists], bool),
            np.concatenate([np.empty(0, np.int32), *(found.nodes for found in lists)]),
            np.concatenate([np.empty(0, np.float32), *(found.scores for found in lists)]),
            np.concatenate([np.empty(0, np.uint16), *(found.ranking for found in lists)]),
            (ranker.global_rank**weight if weight else np.ones(ranker.graph.size)).astype(np.float32),
        )

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, NDArray[Any]]) -> "KeywordLists":
        return cls(**arrays)

    def to_arrays(self) -> dict[str, NDArray[Any]]:
        return dict(vars(self))

    def top(
        self, terms: Sequence[str], k: int, *, require_all: bool, allowed: BoolArray | None = None
    ) -> Merged | None:
        """Returns the k best by `ObjectRank.rank`'s formula, or None if a term has no list.

        This is the Threshold Algorithm (Fagin, Lotem and Naor 2001), reading twice as deep each round.
        A node that a list left out scores 0 for that term.
        """
        lists = [found for term in terms if (found := self._find(term)) is not None]
        if not terms or len(lists) < len(terms):
            return None
        weights = np.array([keyword_weight(found.base_size) for found in lists])
        largest_factor = self.global_factors.max(initial=0)
        depth = max(k, 1)
        while True:
            seen = np.unique(np.concatenate([found.nodes[found.ranking[:depth]] for found in lists]))
            seen = seen if allowed is None else seen[allowed[seen]]
            rows = np.column_stack([found.scores_of(seen) for found in lists])
            scores = combine_keywords(rows, weights, require_all=require_all) * self.global_factors[seen]
            best = top_k(scores, min(k, int(np.count_nonzero(scores))))
            frontier = np.array([[found.score_at(depth) for found in lists]])
            bound = combine_keywords(frontier, weights, require_all=require_all)[0] * largest_factor
            if not bound or (scores[best] >= bound).sum() >= k:
                complete = len(best) >= k or not any(found.truncated for found in lists)
                return Merged(seen[best], scores[best], depth, complete)
            depth *= 2

    def _find(self, term: str) -> _KeywordList | None:
        wanted, count = _encode(term), len(self.base_sizes)
        at = bisect_left(range(count), wanted, key=self._term_at)
        if at == count or self._term_at(at) != wanted:
            return None
        span = slice(*self.list_offsets[at : at + 2])
        entries = self.nodes[span], self.scores[span], self.rankings[span]
        return _KeywordList(*entries, int(self.base_sizes[at]), bool(self.cuts[at]))

    def _term_at(self, at: int) -> bytes:
        return self.spellings[self.spelling_offsets[at] : self.spelling_offsets[at + 1]].tobytes()


def _encode(term: str) -> bytes:
    return term.encode(errors="surrogatepass")


def _lists(
    ranker: "ObjectRank", base_sets: Iterator[tuple[str, IntArray]], threshold: float, longest: int
) -> Iterator[tuple[str, _KeywordList]]:
    width = min(max(_BLOCK_CELLS // max(ranker.graph.size, 1), 1), _MAX_BLOCK_WIDTH)
    while block := list(islice(base_sets, width)):
        columns = ranker.keyword_scores([nodes for _, nodes in block]).T.astype(np.float32, order="C")
        for (term, base), scores in zip(block, columns, strict=True):
            above = np.flatnonzero((scores > 0) & (scores >= threshold * scores.max(initial=0)))
            nodes = np.sort(above[top_k(scores[above], longest)]).astype(np.int32)
            kept = scores[nodes]
            ranking = np.argsort(-kept, kind="stable").astype(np.min_scalar_type(longest))
            truncated = bool(np.count_nonzero(scores) > len(nodes))
            yield term, _KeywordList(nodes, kept, ranking, len(base), truncated)
