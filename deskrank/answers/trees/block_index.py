"""The bi-level index of BLINKS (He et al. 2007, §5).

Each node has one list: the nodes that it reaches without passing a portal, nearest first. The paper's
structures are views of these lists, so the index needs no words and is built from the graph alone.

- A portal's list is its portal-node lists L_PN, merged over the blocks L_PB that it borders.
- The lists of a keyword's nodes are its keyword-node lists L_KN, in the blocks L_KB that hold it.
- `node_keyword_map` is M_NK, and `to_portal` is D_NP.
"""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any

import numpy as np
from numpy.typing import NDArray

from deskrank.answers.trees.links import Links
from deskrank.answers.trees.partition import Partition, by_min_cut, find_portals
from deskrank.arrays import BoolArray, IntArray, ranges
from deskrank.graph.typed import Graph

BLOCK_SIZE = 32  # arcs
DISTANCE_BITS = 15
NO_PORTAL = 2**DISTANCE_BITS - 1
LISTS_AT_ONCE = 2**14  # bounds the memory of a build


@dataclass(frozen=True, eq=False)
class BlockIndex:
    """A list is cut into runs of one distance, so that a cursor reads a run at a time (§7)."""

    first_runs: IntArray  # node u's runs are first_runs[u]:first_runs[u + 1]
    distances: IntArray  # per run
    offsets: IntArray  # run r's nodes are nodes[offsets[r]:offsets[r + 1]]
    nodes: IntArray
    to_portal: IntArray  # per node: 0 for a portal, NO_PORTAL in a block without any

    @classmethod
    def build(
        cls, graph: Graph, usable: BoolArray, partition: Partition = by_min_cut, block_size: int = BLOCK_SIZE
    ) -> "BlockIndex":
        links = Links(graph, usable)
        return cls.between(links, find_portals(*links.pairs(), links.degrees, block_size, partition))

    @classmethod
    def between(cls, links: Links, portals: BoolArray) -> "BlockIndex":
        size = links.graph.size
        batches = np.array_split(np.arange(size), size // LISTS_AT_ONCE + 1)
        owners, distances, nodes = map(
            np.concatenate, zip(*(_lists(links, portals, batch) for batch in batches), strict=True)
        )
        to_portal = np.where(portals, 0, NO_PORTAL).astype(np.int16)
        np.minimum.at(to_portal, owners[portals[nodes]], distances[portals[nodes]])
        starts = np.flatnonzero(np.diff(owners, prepend=-1) | np.diff(distances, prepend=-1))
        first_runs = np.searchsorted(owners[starts], np.arange(size + 1)).astype(np.int32)
        return cls(first_runs, distances[starts], np.append(starts, len(nodes)).astype(np.int32), nodes, to_portal)

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, NDArray[Any]]) -> "BlockIndex":
        return cls(**arrays)

    def to_arrays(self) -> dict[str, NDArray[Any]]:
        return {field.name: getattr(self, field.name) for field in fields(self)}

    def read(self, runs: IntArray) -> IntArray:
        starts = self.offsets[runs]
        return self.nodes[ranges(starts, self.offsets[runs + 1] - starts)]

    def node_keyword_map(self, matches: IntArray, starts: IntArray) -> IntArray:
        """min(M_NK, D_NP) of every node, given a keyword's nodes and their own distances from it.

        Where that is below D_NP it is the true distance, and elsewhere a lower bound (§6).
        """
        inside = self.to_portal[matches] > 0  # a match on a portal is never nearer than D_NP
        matches, starts = matches[inside], starts[inside]
        counts = self.first_runs[matches + 1] - self.first_runs[matches]
        runs = ranges(self.first_runs[matches], counts)
        distances = np.repeat(starts, counts) + self.distances[runs]
        nearest = self.to_portal.astype(np.int32)
        np.minimum.at(nearest, matches, starts)
        np.minimum.at(nearest, self.read(runs), np.repeat(distances, self.offsets[runs + 1] - self.offsets[runs]))
        return nearest


def _lists(links: Links, portals: BoolArray, batch: IntArray) -> tuple[IntArray, IntArray, IntArray]:
    """The entries (owner, distance, node) of these nodes' lists, in order, by Bellman-Ford on all at once."""
    size = links.graph.size
    # A path is one integer, which sorts by its owner's place in the batch, then its end, then its length.
    paths = fresh = (np.arange(len(batch)) * size + batch) << DISTANCE_BITS
    while len(fresh):
        owners, ends = np.divmod(fresh >> DISTANCE_BITS, size)
        passable = ~portals[ends] | (ends == batch[owners])
        fresh, ends = fresh[passable], ends[passable]
        _, at, targets = links.leaving(ends)
        longer = (fresh - (ends << DISTANCE_BITS) + links.tolls[ends])[at] + links.tolls[targets]
        longer += targets.astype(np.int64) << DISTANCE_BITS
        # The last bit marks new paths, so that an old one wins a tie.
        merged = np.sort(np.concatenate([paths << 1, longer << 1 | 1]))
        merged = merged[np.diff(merged >> DISTANCE_BITS + 1, prepend=-1) != 0]
        paths, fresh = merged >> 1, merged[merged & 1 == 1] >> 1
    paths = paths[paths & NO_PORTAL > 0]
    owners, ends = np.divmod(paths >> DISTANCE_BITS, size)
    heads, ends = np.divmod(np.sort((owners << DISTANCE_BITS | paths & NO_PORTAL) * size + ends), size)
    return batch[heads >> DISTANCE_BITS].astype(np.int32), (heads & NO_PORTAL).astype(np.int16), ends.astype(np.int32)
