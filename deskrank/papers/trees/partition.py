"""Blocks and their portals (He et al. 2007, §5.3).

A block's size is counted in arcs, not nodes, because that is what bounds the size of its lists.
"""

from collections import deque
from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from deskrank.arrays import BoolArray, IntArray

# From arcs ordered by source, each node's size and the size of a block, to each node's block.
Partition: TypeAlias = Callable[[IntArray, IntArray, IntArray, int], IntArray]

BALANCE = 0.01  # δ of choosePortal
MIN_CUT_ROUNDS = 12


def by_bfs(sources: IntArray, targets: IntArray, sizes: IntArray, block_size: int) -> IntArray:
    """Fills one block after another, breadth first from a node that has none."""
    offsets = np.searchsorted(sources, np.arange(len(sizes) + 1)).tolist()
    neighbours, needs = targets.tolist(), sizes.tolist()
    blocks = [-1] * len(needs)
    block, room = 0, block_size
    for start, need in enumerate(needs):
        if blocks[start] < 0 and need > room:
            block, room = block + 1, block_size
        queue = deque([start])
        while queue:
            node = queue.popleft()
            if blocks[node] < 0 and needs[node] <= room:
                blocks[node] = block
                room -= needs[node]
                queue.extend(neighbours[offsets[node] : offsets[node + 1]])
    return np.array(blocks, int)


def by_min_cut(sources: IntArray, targets: IntArray, sizes: IntArray, block_size: int) -> IntArray:
    """Cuts few links, by moving nodes to the block that they have most links to while it has room.

    This is size-constrained label propagation, which stands in for the paper's METIS.
    """
    rng = np.random.default_rng(0)
    count = len(sizes)
    blocks = np.arange(count)
    for _ in range(MIN_CUT_ROUNDS):
        # If all moved at once, two neighbours would swap blocks for ever.
        moving = (rng.random(count) < 0.5)[sources]
        pairs, links = np.unique(sources[moving] * count + blocks[targets[moving]], return_counts=True)
        nodes, wanted = np.divmod(pairs, count)
        room = block_size - np.bincount(blocks, sizes, count)
        has_room = (wanted == blocks[nodes]) | (sizes[nodes] <= room[wanted])
        votes = np.where(has_room, links + rng.random(len(links)) / 2, 0)  # the noise breaks ties
        strongest = np.zeros(count)
        np.maximum.at(strongest, nodes, votes)
        moves = np.flatnonzero((votes == strongest[nodes]) & (votes > 0) & (wanted != blocks[nodes]))
        moves = moves[np.argsort(wanted[moves], kind="stable")]
        nodes, wanted = nodes[moves], wanted[moves]
        queued = np.cumsum(sizes[nodes])
        fits = queued - (queued - sizes[nodes])[np.searchsorted(wanted, wanted)] <= room[wanted]
        blocks[nodes[fits]] = wanted[fits]
    return blocks


def find_portals(
    sources: IntArray, targets: IntArray, sizes: IntArray, block_size: int, partition: Partition
) -> BoolArray:
    """Makes a portal of one end of each cut link (algorithm 2), and of a node too large for any block."""
    hubs = sizes > block_size
    inner = ~hubs[sources] & ~hubs[targets]
    sources, targets, sizes = sources[inner], targets[inner], np.where(hubs, 0, sizes)
    blocks = partition(sources, targets, sizes, block_size)
    cut = blocks[sources] != blocks[targets]
    priority = np.bincount(sources[cut], minlength=len(sizes)) + BALANCE * np.bincount(blocks, sizes)[blocks]
    cut &= sources < targets
    sources, targets = sources[cut], targets[cut]
    chosen = np.where(priority[sources] >= priority[targets], sources, targets)
    order = np.argsort(-priority[chosen], kind="stable")
    portals = hubs.tolist()
    others = np.where(chosen == sources, targets, sources)
    for portal, other in zip(chosen[order].tolist(), others[order].tolist(), strict=True):
        if not portals[other]:
            portals[portal] = True
    return np.array(portals, bool)
