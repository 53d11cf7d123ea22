"""The star index of CI-Rank (Yu and Shi 2012, §V-B): distances and least losses between star nodes.

The paper stores every pair of stars, which is quadratic. This stores the pairs that have no star between
them, and `arrivals` chains those, so the index stays in proportion to the graph.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from deskrank.arrays import BoolArray, FloatArray, IntArray, ranges
from deskrank.graph.typed import Graph
from deskrank.papers.trees.links import UsableLinks
from deskrank.papers.trees.messages import dampening, surfers

MAX_LINKS = 8  # a node with more is a star whatever its type, or it would pair too many stars


@dataclass(frozen=True, eq=False)
class StarIndex:
    surfers: FloatArray  # per node
    is_star: BoolArray  # per node. Every link has a star at one end or both.
    offsets: IntArray  # star u's pairs are offsets[u]:offsets[u + 1]
    stars: IntArray  # per pair: the other star
    distances: IntArray  # per pair: DS, which is 1 or 2
    kept: FloatArray  # per pair: 1 − LS, the most that is left of a message between the two

    @classmethod
    def build(cls, graph: Graph, usable: BoolArray, ranks: FloatArray) -> "StarIndex":
        links, surfer_counts = UsableLinks(graph, usable), surfers(ranks)
        is_star = _star_types(links)[graph.types] | (links.degrees > MAX_LINKS)
        sources, middles = links.pairs()
        sources, middles = sources[is_star[sources]], middles[is_star[sources]]
        direct = is_star[middles]
        _, at, ends = links.leaving(middles[~direct])
        pairs = np.concatenate(
            [sources[direct] * graph.size + middles[direct], sources[~direct][at] * graph.size + ends]
        )
        distances = np.repeat(np.array([1, 2], np.int8), [int(direct.sum()), len(ends)])
        relayed = passed_on(dampening(surfer_counts))[middles[~direct][at]]
        kept = np.concatenate([np.ones(direct.sum()), relayed])
        order = np.lexsort((-kept, pairs))
        order = order[np.diff(pairs[order], prepend=-1) != 0]
        order = order[pairs[order] // graph.size != pairs[order] % graph.size]
        sources, stars = np.divmod(pairs[order], graph.size)
        offsets = np.searchsorted(sources, np.arange(graph.size + 1))
        return cls(surfer_counts, is_star, offsets, stars.astype(np.int32), distances[order], kept[order])

    def to_arrays(self) -> dict[str, NDArray[Any]]:
        return dict(vars(self))

    def arrivals(self, links: UsableLinks, sent: FloatArray, rates: FloatArray, steps: int) -> FloatArray:
        """Bounds at [h, v] one node's messages that reach v within h links, if each sends `sent`."""
        arriving = np.zeros((steps + 2, len(sent)))
        leaving = np.zeros(len(sent))
        for step in range(steps):
            # Case 2: a message passes between a star and a node that is none by the graph's own links.
            strengths = sent if step == 0 else np.where(self.is_star, arriving[step] * passed_on(rates), 0)
            senders = np.flatnonzero(strengths > leaving)
            leaving[senders] = strengths[senders]
            _, at, targets = links.leaving(senders)
            near = ~(self.is_star[senders[at]] & self.is_star[targets])
            np.maximum.at(arriving[step + 1], targets[near], leaving[senders[at[near]]])
            # Case 1: between stars, it follows the index.
            counts = self.offsets[senders + 1] - self.offsets[senders]
            pairs = ranges(self.offsets[senders], counts)
            messages = np.repeat(leaving[senders], counts) * self.kept[pairs]
            places = (step + self.distances[pairs].astype(np.int64)) * len(sent) + self.stars[pairs]
            np.maximum.at(arriving.reshape(-1), places, messages)
            np.maximum(arriving[step + 1], arriving[step], out=arriving[step + 1])
        return arriving[:-1]


def passed_on(rates: FloatArray) -> FloatArray:
    """Returns the most that a message keeps through a node, which has at least two links in a tree."""
    return rates / 2


def _star_types(links: UsableLinks) -> BoolArray:
    """Returns the star tables: types whose removal leaves no link, chosen greedily from the schema."""
    graph = links.graph
    left = [
        {link.source, link.target}
        for link, used in zip(graph.relations, links.usable[::2], strict=True)
        if used
    ]
    stars = {name for ends in left if len(ends) == 1 for name in ends}
    while left := [ends for ends in left if not ends & stars]:
        stars.add(max(graph.type_names, key=lambda name: sum(name in ends for ends in left)))
    return np.array([name in stars for name in graph.type_names], bool)
