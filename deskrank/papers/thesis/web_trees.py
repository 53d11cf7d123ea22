"""Composed pages as the thesis ranks them: minimal total web spanning trees (Varadarajan 2009, §5.1.3).

Figure 18 stops at the first k trees that its areas meet in, whatever their size. Here the areas grow a
whole step at a time, so trees are found in order of size, which is the first ranking principle.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import cache
from itertools import islice, product
from typing import NamedTuple, TypeAlias

import numpy as np

from deskrank.arrays import BoolArray, FloatArray, IntArray
from deskrank.graph.typed import Graph, is_forward, twin_kind
from deskrank.papers.thesis.round_robin import round_robin

PageScore: TypeAlias = Callable[[int, tuple[int, ...]], float]

# Bounds on the work. What they cut off is what eq. 7 ranks last.
_ARCS_PER_STEP = 200_000  # of one keyword's area
_MAX_BRANCHES = 300  # roots, and neighbours of one page
_STEPS_PER_SIZE = 5_000
_MAX_ASSIGNMENTS = 64  # of words to one tree's pages

_UNREACHED = np.iinfo(np.int8).max


class WebLink(NamedTuple):
    source: int
    target: int
    kind: int  # always a forward one


class WebTree(NamedTuple):
    score: float  # eq. 6; lower is better among trees of one size
    pages: tuple[int, ...]  # each is linked to an earlier one
    keywords: tuple[tuple[int, ...], ...]  # per page, those assigned to it; none for a Steiner page
    links: tuple[WebLink, ...]


class _Tree(NamedTuple):
    pages: tuple[int, ...]
    links: tuple[WebLink, ...]


def web_trees(
    graph: Graph,
    usable: BoolArray,
    keyword_nodes: Sequence[IntArray],
    ir_scores: FloatArray,
    pagerank: FloatArray,
    page_score: PageScore,
    k: int,
    *,
    most_pages: int = 5,
    effort: int = 3,
    allowed: BoolArray | None = None,
) -> list[WebTree]:
    """Returns the top k: fewer pages first, and then by eq. 6. A set of pages appears once.

    `usable` is a mask from `Graph.kinds_of`, and `allowed` one over nodes. `page_score` gives eq. 5 for
    a page and some keywords, which are positions in `keyword_nodes`. As that is costly, only `effort`
    trees are scored for each one wanted.
    """
    if not keyword_nodes:
        return []
    areas = _ExpandingAreas(graph, usable, keyword_nodes, ir_scores * pagerank, pagerank, allowed)
    page_score = cache(page_score)
    results: list[WebTree] = []
    for size in range(1, min(most_pages, _UNREACHED) + 1):
        wanted = k - len(results)
        if wanted <= 0:
            break
        trees = areas.trees(size)[: effort * wanted]
        scored = [_best_assignment(tree, areas.postings(tree), pagerank, page_score) for tree in trees]
        results += sorted(scored, key=lambda tree: tree.score)[:wanted]
    return results


def _best_assignment(
    tree: _Tree, postings: list[list[int]], pagerank: FloatArray, page_score: PageScore
) -> WebTree:
    """Gives each keyword to one of the pages that contain it (getTopSearchResult of figure 18)."""

    def assign(assignment: tuple[int, ...]) -> WebTree:
        assigned = tuple(
            tuple(at for at, given in enumerate(assignment) if given == page) for page in tree.pages
        )
        parts = zip(tree.pages, assigned, strict=True)
        score = sum(page_score(page, words) / float(pagerank[page]) for page, words in parts if words)
        return WebTree(score, tree.pages, assigned, tree.links)

    return min(map(assign, islice(product(*postings), _MAX_ASSIGNMENTS)))


class _ExpandingAreas:
    """For each keyword, the area around the pages that hold it, and the trees that lie in all the areas."""

    def __init__(
        self,
        graph: Graph,
        usable: BoolArray,
        keyword_nodes: Sequence[IntArray],
        weights: FloatArray,
        pagerank: FloatArray,
        allowed: BoolArray | None,
    ) -> None:
        self._graph, self._usable = graph, usable
        self._weights, self._pagerank = weights, pagerank  # eq. 7, and what breaks its ties
        self._allowed = np.ones(graph.size, bool) if allowed is None else allowed
        self._frontiers = [nodes[self._allowed[nodes]] for nodes in keyword_nodes]
        self._roots = min(self._frontiers, key=len)
        self._radius = 0
        self._distances = np.full((len(keyword_nodes), graph.size), _UNREACHED, np.int8)
        for distances, nodes in zip(self._distances, self._frontiers, strict=True):
            distances[nodes] = 0
        self._branches: dict[tuple[int, int, int], list[tuple[int, WebLink]]] = {}

    def trees(self, size: int) -> list[_Tree]:
        """Yields the minimal total trees of this many pages, the most promising first."""
        while self._radius < size - 1:
            self._expand()
        roots = self._roots[self._distances[:, self._roots].max(axis=0) < size]
        roots = roots[self._by_weight(roots)[: _STEPS_PER_SIZE if size == 1 else _MAX_BRANCHES]]
        steps = round_robin(self._complete(_Tree((root,), ()), size - 1) for root in roots.tolist())
        trees = {frozenset(tree.pages): tree for tree in islice(steps, _STEPS_PER_SIZE) if tree}
        return sorted(trees.values(), key=self._estimate)

    def postings(self, tree: _Tree) -> list[list[int]]:
        """Returns for each keyword the tree's pages that contain it, heaviest first."""
        pages = sorted(tree.pages, key=self._weights.item, reverse=True)
        rows = self._distances[:, pages].tolist()
        return [[page for page, distance in zip(pages, row, strict=True) if not distance] for row in rows]

    def _estimate(self, tree: _Tree) -> float:
        """Estimates eq. 6, with the inverse of a page's IR score in place of its spanning tree's score."""
        return sum(1 / weight for weight in map(self._weights.item, tree.pages) if weight)

    def _by_weight(self, nodes: IntArray) -> IntArray:
        return np.lexsort((-self._pagerank[nodes], -self._weights[nodes]))

    def _expand(self) -> None:
        self._radius += 1
        for keyword, distances in enumerate(self._distances):
            frontier = self._frontiers[keyword]
            frontier = frontier[self._by_weight(frontier)]
            degrees = self._graph.degrees[frontier]
            arcs, _ = self._graph.arcs_from(frontier[np.cumsum(degrees) - degrees < _ARCS_PER_STEP])
            reached = self._graph.targets[arcs[self._usable[self._graph.kinds[arcs]]]]
            distances[reached[(distances[reached] == _UNREACHED) & self._allowed[reached]]] = self._radius
            self._frontiers[keyword] = np.flatnonzero(distances == self._radius)

    def _complete(self, tree: _Tree, room: int) -> Iterator[_Tree | None]:
        """Yields the trees that add exactly `room` pages to this one, and a None for each dead end."""
        gaps = self._distances[:, tree.pages].min(axis=1).tolist()
        if 0 < max(gaps) <= room:
            for page in tree.pages:
                yield from self._extend(tree, page, gaps.index(max(gaps)), room)
        yield tree if max(gaps) == room == 0 and self._is_minimal(tree) else None

    def _extend(self, tree: _Tree, tip: int, keyword: int, room: int) -> Iterator[_Tree | None]:
        """Grows a path from `tip` to a page that contains the keyword, and completes the tree from there."""
        for page, link in self._toward(tip, keyword, room - 1):
            if page not in tree.pages:
                grown = _Tree((*tree.pages, page), (*tree.links, link))
                if self._distances[keyword, page]:
                    yield from self._extend(grown, page, keyword, room - 1)
                else:
                    yield from self._complete(grown, room - 1)
        yield None

    def _toward(self, page: int, keyword: int, within: int) -> list[tuple[int, WebLink]]:
        """Returns the page's neighbours that are this close to the keyword, heaviest first."""
        key = page, keyword, within
        if key not in self._branches:
            arcs = slice(*self._graph.offsets[page : page + 2])
            others, kinds = self._graph.targets[arcs], self._graph.kinds[arcs]
            near = np.flatnonzero(self._usable[kinds] & (self._distances[keyword, others] <= within))
            near = near[self._by_weight(others[near])[:_MAX_BRANCHES]]
            links: dict[int, WebLink] = {}
            for other, kind in zip(others[near].tolist(), kinds[near].tolist(), strict=True):
                links.setdefault(
                    other,
                    WebLink(page, other, kind) if is_forward(kind) else WebLink(other, page, twin_kind(kind)),
                )
            self._branches[key] = list(links.items())
        return self._branches[key]

    def _is_minimal(self, tree: _Tree) -> bool:
        """Returns whether each leaf is alone in containing some keyword (definition 1)."""
        ends = [end for source, target, _ in tree.links for end in (source, target)]
        needed = {pages[0] for pages in self.postings(tree) if len(pages) == 1}
        return all(page in needed for page in ends if ends.count(page) == 1)
