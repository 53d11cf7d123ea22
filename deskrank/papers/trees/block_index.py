"""The bi-level index of BLINKS (He et al. 2007, §5).

Each node has one list: the nodes that it reaches without passing a portal, nearest first. The paper's
structures are views of these lists, so the index needs no words and is built from the graph alone.

- A portal's list is its portal-node lists L_PN, merged over the blocks L_PB that it borders.
- The lists of a keyword's nodes are its keyword-node lists L_KN, in the blocks L_KB that hold it. Read into
  an array by node, they are the node-keyword map M_NK.
- `to_portal` is the node-portal distance map D_NP.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from deskrank.arrays import BoolArray, IntArray, ranges
from deskrank.graph.typed import Graph
from deskrank.papers.trees.links import UsableLinks
from deskrank.papers.trees.partition import Partition, by_min_cut, find_portals

BLOCK_SIZE = 32  # arcs
NO_PORTAL = 2**15 - 1  # the greatest distance that is stored
LISTS_AT_ONCE = 2**14  # bounds the memory of a build


@dataclass(frozen=True, eq=False)
class BlockIndex:
    offsets: IntArray  # node u's list is the entries offsets[u]:offsets[u + 1]
    nodes: IntArray  # per entry
    distances: IntArray  # per entry
    to_portal: IntArray  # per node: 0 for a portal, NO_PORTAL in a block without any
    to_nearest: IntArray  # per node: the first distance on its list

    @classmethod
    def build(
        cls, graph: Graph, usable: BoolArray, partition: Partition = by_min_cut, block_size: int = BLOCK_SIZE
    ) -> "BlockIndex":
        links = UsableLinks(graph, usable)
        return cls.between(links, find_portals(*links.pairs(), links.degrees, block_size, partition))

    @classmethod
    def between(cls, links: UsableLinks, portals: BoolArray) -> "BlockIndex":
        size = links.graph.size
        batches = np.array_split(np.arange(size), size // LISTS_AT_ONCE + 1)
        owners, distances, nodes = map(
            np.concatenate, zip(*(_lists(links, portals, batch) for batch in batches), strict=True)
        )
        to_portal = np.where(portals, 0, NO_PORTAL).astype(np.int16)
        np.minimum.at(to_portal, owners[portals[nodes]], distances[portals[nodes]])
        offsets = np.searchsorted(owners, np.arange(size + 1)).astype(np.int32)
        return cls(offsets, nodes, distances, to_portal, np.append(distances, np.int16(0))[offsets[:-1]])

    def to_arrays(self) -> dict[str, NDArray[Any]]:
        return dict(vars(self))

    def read(self, owners: IntArray, starts: IntArray) -> tuple[IntArray, IntArray]:
        """Returns the nodes on these lists, and their distances counted on from each list's start."""
        firsts = self.offsets[owners]
        counts = self.offsets[owners + 1] - firsts
        entries = ranges(firsts, counts)
        return self.nodes[entries].astype(np.intp), starts.repeat(counts) + self.distances[entries]


def _lists(links: UsableLinks, portals: BoolArray, batch: IntArray) -> tuple[IntArray, IntArray, IntArray]:
    """Builds the sorted entries (owner, distance, node) of these nodes' lists, by one Bellman-Ford run."""
    size = links.graph.size
    # Paths are sorted as flat indices of (owner, end, length, is new), many times faster than by `lexsort`.
    shape = (max(len(batch), 1), max(size, 1), NO_PORTAL + 1, 2)
    owners, ends = np.arange(len(batch)), batch
    lengths, is_new = np.zeros_like(owners), np.ones_like(owners)
    while is_new.any():
        growing = np.flatnonzero((is_new == 1) & (~portals[ends] | (ends == batch[owners])))
        _, at, targets = links.leaving(ends[growing])
        at = growing[at]
        longer = lengths[at] + links.node_weights[ends[at]] + links.node_weights[targets]
        old = np.ravel_multi_index((owners, ends, lengths, 0), shape)
        new = np.ravel_multi_index((owners[at], targets, longer, 1), shape)
        paths = np.sort(np.concatenate([old, new]))
        # Of the paths from one owner to one end, the first is the shortest, and on a tie the old one.
        is_first = np.diff(paths // (shape[2] * shape[3]), prepend=-1) != 0
        owners, ends, lengths, is_new = np.unravel_index(paths[is_first], shape)
    order = np.argsort(owners * shape[2] + lengths, kind="stable")
    order = order[lengths[order] > 0]
    return (
        batch[owners[order]].astype(np.int32),
        lengths[order].astype(np.int16),
        ends[order].astype(np.int32),
    )
