"""The links that a tree may use."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from deskrank.arrays import BoolArray, IntArray
from deskrank.graph.typed import Graph


@dataclass(frozen=True, eq=False)
class UsableLinks:
    """The arcs of the usable kinds that lead to no forbidden node."""

    graph: Graph
    usable: BoolArray  # per kind, the same for both directions of a relation
    forbidden: BoolArray | None = None  # per node

    def leaving(self, nodes: IntArray) -> tuple[IntArray, IntArray, IntArray]:
        """Returns the arcs from these nodes, the position in `nodes` of each one's source, and its target."""
        arcs, owners = self.graph.arcs_from(nodes)
        targets = self.graph.targets[arcs]
        if self.forbidden is None and self.usable.all():
            return arcs, owners, targets
        kept = self.usable[self.graph.kinds[arcs]]
        if self.forbidden is not None:
            kept &= ~self.forbidden[targets]
        return arcs[kept], owners[kept], targets[kept]

    def pairs(self) -> tuple[IntArray, IntArray]:
        """Returns the source and target of every arc, ordered by source."""
        return self.leaving(np.arange(self.graph.size))[1:]

    @cached_property
    def degrees(self) -> IntArray:
        """Counts each node's arcs of usable kinds, including those to forbidden nodes."""
        before = np.concatenate([[0], np.cumsum(self.usable[self.graph.kinds])])
        return np.diff(before[self.graph.offsets])

    @cached_property
    def node_weights(self) -> IntArray:
        """Returns ⌊log₂ degree⌋ + 1 for each node. In distinct-root search, a link weighs as its ends do."""
        node_weights: IntArray = np.frexp(self.degrees)[1].astype(np.int32)
        return node_weights
