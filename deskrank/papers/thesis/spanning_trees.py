"""A query's summary of a page: its best minimal total spanning tree (Varadarajan 2009, §5.1.2)."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import islice, pairwise, product
from typing import NamedTuple, TypeAlias

import numpy as np

from deskrank.arrays import BoolArray, FloatArray, IntArray, top_k
from deskrank.errors import BadRequest
from deskrank.papers.thesis.round_robin import round_robin

MAX_PASSAGES = 400  # all-pairs paths take cubic time
_TRIES_PER_TREE = 10  # many combinations trim to the same tree

_Tree: TypeAlias = dict[int, set[int]]  # each passage's neighbours
_Keywords: TypeAlias = list[set[int]]  # each passage's keywords


class PageTree(NamedTuple):
    score: float  # lower is better
    passages: tuple[int, ...]  # ascending
    edges: tuple[tuple[int, int], ...]


def tree_score(edge_scores: FloatArray, node_scores: FloatArray, *, a: float, b: float) -> float:
    """Returns a tree's score (eq. 5). Lower is better: few, strong edges joining relevant passages."""
    return float(a * (1 / edge_scores).sum() + b / max(float(node_scores.sum()), 1e-12))


def shortlist(contains: BoolArray, node_scores: FloatArray, limit: int = 60) -> IntArray:
    """Returns the passages of a long page that are worth a page graph, ascending.

    These are each keyword's best passages and then, if there is room, the passages beside them. Every
    keyword keeps one, even past the limit.
    """
    if len(contains) <= limit:
        return np.arange(len(contains))
    postings = [np.flatnonzero(column) for column in contains.T if column.any()]
    best = list(round_robin(iter(nodes[top_k(node_scores[nodes], limit)].tolist()) for nodes in postings))
    beside = [node + step for node in best for step in (-1, 1) if 0 <= node + step < len(contains)]
    return np.array(sorted({*best[: len(postings)], *islice(dict.fromkeys(best + beside), limit)}), int)


class PageTrees:
    """The two searches on one connected page graph, for any keywords.

    `contains` has a row for each passage and a column for each keyword. Keywords that the page lacks are
    ignored, and if it lacks them all there is no tree. ω is the number of trees to choose from.
    """

    def __init__(
        self, edge_scores: FloatArray, node_scores: FloatArray, *, a: float = 1, b: float = 0.5
    ) -> None:
        if len(edge_scores) > MAX_PASSAGES:
            raise BadRequest(
                f"a summary joins at most {MAX_PASSAGES} passages, not {len(edge_scores)}: use fewer words"
            )
        self._edge_scores, self._node_scores = edge_scores, node_scores
        self._a, self._b = a, b
        self._distances, next_hops = _shortest_paths(edge_scores)
        self._next_hops: list[list[int]] = next_hops.tolist()

    def enumeration(self, contains: BoolArray, omega: int = 50) -> PageTree | None:
        """Finds the best tree by enumeration (figure 14). Close passages go first, since ω cuts the rest."""
        keywords = _keyword_sets(contains)
        postings = sorted((np.flatnonzero(column) for column in contains.T if column.any()), key=len)
        if not postings:
            return None
        roots = self._by_relevance(postings[0])
        covers = round_robin(self._covers([root], postings) for root in roots)
        return self._best((self._span(_minimal(cover, keywords)) for cover in covers), keywords, omega)

    def expanding_search(self, contains: BoolArray, omega: int = 50) -> PageTree | None:
        """Finds the best tree by expanding an area around each passage with a keyword (figure 15)."""
        keywords = _keyword_sets(contains)
        origins = self._by_relevance(np.flatnonzero(contains.any(axis=1)))
        return self._best(self._meetings(origins, keywords), keywords, omega)

    def _by_relevance(self, passages: IntArray) -> list[int]:
        return [int(node) for node in passages[top_k(self._node_scores[passages], len(passages))]]

    def _covers(self, chosen: list[int], postings: Sequence[IntArray]) -> Iterator[list[int]]:
        """Yields every way to add a passage for each keyword that is still missing."""
        missing = [nodes for nodes in postings if chosen[-1] not in nodes]
        if not missing:
            yield chosen
            return
        nearness = self._distances[chosen].min(axis=0)[missing[0]]
        for node in missing[0][np.argsort(nearness, kind="stable")].tolist():
            yield from self._covers([*chosen, node], missing)

    def _span(self, cover: list[int]) -> _Tree:
        """Spans the closure graph by Prim's algorithm, and fills in the tree's paths."""
        joined, apart = cover[:1], cover[1:]
        tree: _Tree = {cover[0]: set()}
        while apart:
            node, anchor = min(product(apart, joined), key=self._distances.item)
            self._attach(tree, node, anchor)
            apart.remove(node)
            joined.append(node)
        return tree

    def _meetings(self, origins: list[int], keywords: _Keywords) -> Iterator[_Tree]:
        """Yields a tree whenever an area grows onto a passage where areas now contain every keyword."""
        wanted = _covered(origins, keywords)
        visitors: list[list[int]] = [[] for _ in keywords]
        met: _Keywords = [set() for _ in keywords]
        for origin, node in round_robin(self._area(origin, origins, keywords) for origin in origins):
            met[node] |= keywords[origin]
            if met[node] == wanted:
                tree: _Tree = {node: set()}
                for visitor in [origin, *sorted(visitors[node], key=self._distances[node].item)]:
                    if keywords[visitor] - _covered(tree, keywords):
                        self._attach(tree, visitor, node)
                yield tree
            visitors[node].append(origin)

    def _area(self, origin: int, origins: list[int], keywords: _Keywords) -> Iterator[tuple[int, int]]:
        """Yields the passages on shortest paths from `origin` to keywords that it lacks, nearest first."""
        yield origin, origin
        goals = [goal for goal in origins if keywords[goal] - keywords[origin]]
        away = self._distances[origin]
        on_a_path = (away + self._distances[goals] <= away[goals, None] * (1 + 1e-9)).any(axis=0)
        order = np.argsort(away, kind="stable")[1:]
        yield from ((origin, node) for node in order[on_a_path[order]].tolist())

    def _attach(self, tree: _Tree, node: int, anchor: int) -> None:
        """Adds the shortest path from `node` to `anchor`, as far as it first touches the tree."""
        path = [node]
        while path[-1] not in tree:
            path.append(self._next_hops[path[-1]][anchor])
        for inner, outer in pairwise(reversed(path)):
            tree[outer] = {inner}
            tree[inner].add(outer)

    def _trim(self, tree: _Tree, keywords: _Keywords) -> None:
        """Drops leaves that add no keyword, the most weakly attached first."""
        while redundant := [
            (leaf, *beside)
            for leaf, beside in tree.items()
            if len(beside) == 1 and _is_redundant(leaf, tree, keywords)
        ]:
            leaf, parent = min(redundant, key=self._edge_scores.item)
            tree[parent].remove(leaf)
            del tree[leaf]

    def _best(self, trees: Iterator[_Tree], keywords: _Keywords, omega: int) -> PageTree | None:
        found: set[PageTree] = set()
        for tree in islice(trees, _TRIES_PER_TREE * max(omega, 1)):
            self._trim(tree, keywords)
            passages = sorted(tree)
            edges = sorted((node, other) for node in tree for other in tree[node] if node < other)
            edge_scores = np.array([self._edge_scores[edge] for edge in edges])
            score = tree_score(edge_scores, self._node_scores[passages], a=self._a, b=self._b)
            found.add(PageTree(score, tuple(passages), tuple(edges)))
            if len(found) >= omega:
                break
        return min(found, default=None)


def _shortest_paths(edge_scores: FloatArray) -> tuple[FloatArray, IntArray]:
    """Returns each pair's distance and first step, by Floyd–Warshall on inverse scores (figure 17)."""
    with np.errstate(divide="ignore"):
        distances = 1 / edge_scores.astype(float)
    np.fill_diagonal(distances, 0)
    next_hops = np.tile(np.arange(len(distances)), (len(distances), 1))
    for via in range(len(distances)):
        detours = distances[:, via, None] + distances[via]
        np.copyto(next_hops, next_hops[:, via, None], where=detours < distances)
        np.minimum(distances, detours, out=distances)
    return distances, next_hops


def _keyword_sets(contains: BoolArray) -> _Keywords:
    return [{keyword for keyword, matched in enumerate(row) if matched} for row in contains.tolist()]


def _covered(passages: Iterable[int], keywords: _Keywords) -> set[int]:
    return {keyword for passage in passages for keyword in keywords[passage]}


def _is_redundant(passage: int, passages: Iterable[int], keywords: _Keywords) -> bool:
    return keywords[passage] <= _covered((other for other in passages if other != passage), keywords)


def _minimal(cover: list[int], keywords: _Keywords) -> list[int]:
    kept = list(cover)
    for passage in cover:
        if _is_redundant(passage, kept, keywords):
            kept.remove(passage)
    return kept
