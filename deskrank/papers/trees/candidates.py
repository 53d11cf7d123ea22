"""The candidate trees of CI-Rank's search, and their upper bounds (Yu and Shi 2012, §IV-B)."""

from collections.abc import Sequence
from functools import cache, lru_cache, partial
from typing import NamedTuple, TypeAlias

import numpy as np

from deskrank.arrays import BoolArray, FloatArray, IntArray
from deskrank.papers.trees import messages
from deskrank.papers.trees.links import UsableLinks
from deskrank.papers.trees.model import Deadline, Keyword
from deskrank.papers.trees.star_index import StarIndex, passed_on

OUTSIDE = -1  # stands for the rest of an answer, which joins a candidate at its root

Leaves: TypeAlias = tuple[tuple[int, ...], ...]  # the keywords of each leaf, sorted


class Candidate(NamedTuple):
    root: int
    edges: frozenset[tuple[int, int]]  # (parent, child)
    nodes: frozenset[int]
    depth: int
    covered: frozenset[int]  # keywords
    leaves: Leaves

    def neighbours(self) -> dict[int, list[int]]:
        tree: dict[int, list[int]] = {node: [] for node in self.nodes}
        for parent, child in self.edges:
            tree[parent].append(child)
            tree[child].append(parent)
        return tree


class TreeQuery:
    """What one query's words mean for the trees of a graph. Of no use if the deadline was reached."""

    def __init__(
        self,
        links: UsableLinks,
        index: StarIndex,
        lengths: IntArray,
        keywords: Sequence[Keyword],
        diameter: int,
        deadline: Deadline,
    ) -> None:
        self.diameter = diameter
        self._contains = np.zeros((len(keywords), links.graph.size), bool)
        for contains, keyword in zip(self._contains, keywords, strict=True):
            contains[keyword.nodes] = True
        matches = self._contains.sum(axis=0)
        self.generated = index.surfers * matches / np.maximum(np.maximum(lengths, matches), 1)  # r_ii
        self._rates = messages.dampening(index.surfers)
        self._arriving = [
            index.arrivals(links, np.where(contains, self.generated, 0), self._rates, diameter)
            for contains in self._contains
            if not deadline.reached()
        ]
        # A path loses as much either way, so this is the most that a non-free node keeps of what v sends.
        self._receiving = index.arrivals(links, np.where(matches > 0, self._rates, 0), self._rates, diameter)
        self._keywords_of = cache(partial(_keywords_of, self._contains))

    def single(self, node: int) -> Candidate:
        keywords = self._keywords_of(node)
        return Candidate(node, frozenset(), frozenset([node]), 0, frozenset(keywords), (keywords,))

    def grow(self, tree: Candidate, root: int) -> Candidate:
        edges, covered = tree.edges | {(root, tree.root)}, tree.covered.union(self._keywords_of(root))
        return Candidate(root, edges, tree.nodes | {root}, tree.depth + 1, covered, tree.leaves)

    def merge(self, one: Candidate, other: Candidate) -> Candidate | None:
        """Merges two trees with one root, unless they make a cycle, are too wide, or have a needless leaf."""
        leaves = tuple(sorted(one.leaves + other.leaves))
        if one.depth + other.depth > self.diameter or not has_distinct_keywords(leaves):
            return None
        if len(one.nodes & other.nodes) > 1:
            return None
        edges, depth = one.edges | other.edges, max(one.depth, other.depth)
        return Candidate(one.root, edges, one.nodes | other.nodes, depth, one.covered | other.covered, leaves)

    def score(self, tree: Candidate) -> float:
        """Returns the tree's collective importance, or 0 unless it is an answer (definition 3)."""
        if len(tree.covered) < len(self._contains):
            return 0
        neighbours = tree.neighbours()
        root_is_leaf = len(neighbours[tree.root]) == 1
        if root_is_leaf and not has_distinct_keywords((*tree.leaves, self._keywords_of(tree.root))):
            return 0
        return messages.collective_importance(neighbours, self.generated, self._rates)

    def bound(self, tree: Candidate) -> float:
        """Returns the upper bound ub on the score of any larger answer that joins the tree at its root."""
        steps = self.diameter - tree.depth
        arriving = self._min_supply(tree, np.array([rows[steps, [tree.root]] for rows in self._arriving]))
        return float(self._estimate(tree, arriving, self._receiving[steps, [tree.root]])[0])

    def bounds_of_singles(self) -> tuple[IntArray, FloatArray]:
        """Returns the non-free nodes, and for each the greater of `bound` and its own score, all at once."""
        nodes = np.flatnonzero(self.generated)
        contains, arriving = self._contains[:, nodes], np.array([rows[-1, nodes] for rows in self._arriving])
        supply = np.where(contains, np.inf, arriving).min(axis=0)
        supply = np.where(supply == np.inf, arriving.max(axis=0), supply)
        potential = self.generated[nodes] * self._receiving[-1, nodes]
        bounds = np.where(supply > 0, np.maximum(supply * self._rates[nodes], potential), 0)
        return nodes, np.maximum(bounds, np.where(contains.all(axis=0), self.generated[nodes], 0))

    def bounds_through(self, tree: Candidate, parents: IntArray) -> FloatArray:
        """Returns the bound for answers in which each of these neighbours is the root's only other one."""
        steps, rates = self.diameter - tree.depth - 1, self._rates[parents]
        relayed = np.array([rows[steps, parents] for rows in self._arriving]) * passed_on(rates)
        own = np.where(self._contains[:, parents], self.generated[parents], 0)
        kept = np.where(own.any(axis=0), rates, 0)
        receiving = np.maximum(kept, passed_on(rates) * self._receiving[steps, parents])
        return self._estimate(tree, self._min_supply(tree, np.maximum(own, relayed)), receiving)

    def _min_supply(self, tree: Candidate, by_keyword: FloatArray) -> FloatArray:
        """Returns the supply from outside: the least of the missing keywords, or else the most of any."""
        missing = [at for at in range(len(by_keyword)) if at not in tree.covered]
        supply: FloatArray = by_keyword[missing].min(axis=0) if missing else by_keyword.max(axis=0)
        return supply

    def _estimate(self, tree: Candidate, arriving: FloatArray, receiving: FloatArray) -> FloatArray:
        """Returns max(ce, pe) of lemma 1, given what arrives at the root and what it keeps of its own."""
        neighbours = tree.neighbours()
        neighbours[tree.root].append(OUTSIDE)
        inside, inward, outward = self._flows(neighbours, tree.root)
        complete = np.minimum(inside, inward * arriving).mean(axis=0)
        potential = outward * receiving
        return np.where(arriving > 0, np.maximum(complete, potential), 0)

    def _flows(self, tree: messages.Neighbours, root: int) -> tuple[FloatArray, FloatArray, float]:
        """Returns columns of each non-free node's scarcest messages from inside and its part of those from
        outside, and then the scarcest messages that the root sends outside."""
        sources = [node for node in tree if self.generated.item(node)]
        fewest = messages.fewest_messages(tree, self.generated, self._rates)
        kept = messages.kept_from(root, tree, self._rates)
        inside = np.array([[fewest[node]] for node in sources])
        inward = np.array([[kept[node]] for node in sources]) * self._rates[root]
        return inside, inward, min(fewest[root], self.generated.item(root) or np.inf) / len(tree[root])


def _keywords_of(contains: BoolArray, node: int) -> tuple[int, ...]:
    return tuple(np.flatnonzero(contains[:, node]).tolist())


@lru_cache(4096)
def has_distinct_keywords(leaves: Leaves) -> bool:
    """Returns whether each leaf can stand for a keyword of its own, which is what makes a tree reduced."""
    owners: dict[int, int] = {}

    def assign(leaf: int, tried: set[int]) -> bool:
        for keyword in leaves[leaf]:
            if keyword not in tried:
                tried.add(keyword)
                if keyword not in owners or assign(owners[keyword], tried):
                    owners[keyword] = leaf
                    return True
        return False

    return all(assign(leaf, set()) for leaf in range(len(leaves)))
