"""The authority transfer data graph (Varadarajan 2009, §4.1.6), as CSR arrays."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from deskrank.arrays import BoolArray, FloatArray, IntArray, distinct, ranges

if TYPE_CHECKING:
    from scipy.sparse import csc_array

Kinds = TypeVar("Kinds", int, IntArray)


def twin_kind(kinds: Kinds) -> Kinds:
    """Returns the kind of the arc that runs the other way along the same link: 0 ↔ 1, 2 ↔ 3 and so on."""
    return kinds ^ 1


def is_forward(kinds: Kinds) -> Any:
    """Tells whether arcs of these kinds run from their link's source. An array gives an array."""
    return kinds % 2 == 0


def relation_of(kinds: Kinds) -> Kinds:
    """Returns the index of each kind's relation."""
    return kinds // 2


class Relation(NamedTuple):
    """An edge of the schema graph: a link type between two object types."""

    link: str
    source: str
    target: str


class Fans(NamedTuple):
    """Runs of arcs that share their node and their kind."""

    owners: IntArray  # the position of each one's node among those asked for
    starts: IntArray  # its first arc
    sizes: IntArray


@dataclass(frozen=True, eq=False)
class Graph:
    """Every link is two arcs: a forward one from its source, and a backward one from its target.

    An arc's kind is 2 × its relation's index, plus 1 if it runs backward. Node u's arcs are
    `offsets[u]:offsets[u + 1]`, ordered by kind and then by target. Two nodes may be joined by links
    of several types, but never twice by one, and no node links to itself.
    """

    type_names: tuple[str, ...]
    relations: tuple[Relation, ...]
    types: IntArray  # per node, an index into type_names
    offsets: IntArray
    targets: IntArray  # per arc
    kinds: IntArray  # per arc
    shares: FloatArray  # per arc: 1 / OutDeg(u, kind), as in eq. 2

    @classmethod
    def from_links(
        cls,
        type_names: Sequence[str],
        types: IntArray,
        link_names: Sequence[str],
        sources: IntArray,
        targets: IntArray,
        link_types: IntArray,
    ) -> "Graph":
        """Builds the graph, without repeated links or loops. `types` and `link_types` index the names."""
        apart = sources != targets
        sources, targets, link_types = (column[apart] for column in (sources, targets, link_types))
        shape = (len(link_names), len(type_names), len(type_names))
        triples = (link_types.astype(np.int64) * shape[1] + types[sources]) * shape[2] + types[targets]
        used = distinct(triples)
        relations = tuple(
            Relation(link_names[link], type_names[source], type_names[target])
            for link, source, target in (np.unravel_index(triple, shape) for triple in used)
        )
        kinds = 2 * np.searchsorted(used, triples)
        size, kind_count = max(len(types), 1), max(2 * len(relations), 1)
        # One integer per arc, so that a single sort orders the arcs and exposes the repeats.
        codes = np.concatenate(
            [
                (sources.astype(np.int64) * kind_count + kinds) * size + targets,
                (targets.astype(np.int64) * kind_count + kinds + 1) * size + sources,
            ]
        )
        fans, heads, shares = _unpack_arcs(codes, size)
        return cls(
            tuple(type_names),
            relations,
            types.astype(np.uint16),
            np.searchsorted(fans, np.arange(len(types) + 1) * kind_count).astype(np.int32),
            heads.astype(np.int32),
            (fans % kind_count).astype(np.uint16),
            shares,
        )

    def updated(
        self, numbers: IntArray, moved: IntArray, lasting: BoolArray, part: "Graph", part_numbers: IntArray
    ) -> "Graph":
        """Returns the graph with each node at its new number, or gone for -1, and with the `part` added.

        The `moved` nodes lose the links that start at them, but for the `lasting` kinds. All others must
        keep their order. Only the arcs around the change are sorted again, and the rest are copied.
        """
        type_names = tuple(dict.fromkeys(self.type_names + part.type_names))
        relations = tuple(dict.fromkeys(self.relations + part.relations))
        size = int(max(numbers.max(initial=-1), part_numbers.max(initial=-1))) + 1
        types = np.empty(size + 1, np.uint16)  # the last stands for all that are gone
        types[numbers] = self.types
        types[part_numbers] = np.array(list(map(type_names.index, part.type_names)), int)[part.types]
        # A relation names the types at its ends, so an object that changes its type loses its links.
        numbers = np.where(types[numbers] == self.types, numbers, -1).astype(np.int32)

        is_moved, is_linked = np.zeros(self.size, bool), np.zeros(size + 1, bool)
        is_moved[moved] = is_linked[part_numbers[part.degrees > 0]] = True
        is_near = is_moved | is_linked[numbers]
        is_near[self.targets[self.arcs_from(moved)[0]]] = True
        near = np.flatnonzero(is_near)
        arcs, owners = self.arcs_from(near)
        sources, kinds, targets = near[owners], self.kinds[arcs], self.targets[arcs]
        stays = lasting[kinds] | ~is_moved[np.where(is_forward(kinds), sources, targets)]
        stays &= (numbers[sources] >= 0) & (numbers[targets] >= 0) & (numbers[sources] != numbers[targets])
        part_relations = np.array(list(map(relations.index, part.relations)), int)
        part_kinds = 2 * part_relations[relation_of(part.kinds)] + part.kinds % 2
        kind_count = max(2 * len(relations), 1)
        codes = np.append(numbers[sources[stays]], part_numbers[part.sources]).astype(np.int64) * kind_count
        codes = (codes + np.append(kinds[stays], part_kinds)) * size
        codes += np.append(numbers[targets[stays]], part_numbers[part.targets])
        fans, heads, shares = _unpack_arcs(codes, max(size, 1))
        sources, kinds = np.divmod(fans, kind_count)

        degrees = np.zeros(size, np.int64)
        degrees[numbers[~is_near]] = self.degrees[~is_near]
        places = (np.cumsum(degrees) - degrees)[sources] + np.arange(len(sources))
        degrees += np.bincount(sources, minlength=size)
        is_kept, is_copied = np.ones(len(self.targets), bool), np.ones(degrees.sum(), bool)
        is_kept[arcs] = is_copied[places] = False

        def spliced(old: NDArray[Any], new: NDArray[Any]) -> NDArray[Any]:
            column = np.empty(len(is_copied), old.dtype)
            column[is_copied], column[places] = old[is_kept], new
            return column

        return Graph(
            type_names,
            relations,
            types[:size],
            np.append(0, np.cumsum(degrees)).astype(np.int32),
            spliced(numbers[self.targets], heads),
            spliced(self.kinds, kinds),
            spliced(self.shares, shares),
        )

    @property
    def size(self) -> int:
        return len(self.types)

    @cached_property
    def degrees(self) -> IntArray:
        return np.diff(self.offsets)

    @cached_property
    def sources(self) -> IntArray:
        """Returns each arc's source. It is as large as the graph, so prefer `arcs_from` in a query."""
        return np.repeat(np.arange(self.size, dtype=np.int32), self.degrees)

    def arcs_from(self, nodes: IntArray) -> tuple[IntArray, IntArray]:
        """Returns the arcs that leave these nodes, and for each the position of its node in `nodes`."""
        starts = self.offsets[nodes]
        counts = self.offsets[nodes + 1] - starts
        return ranges(starts, counts), np.repeat(np.arange(len(nodes)), counts)

    def fans_from(self, nodes: IntArray) -> Fans:
        """Returns the nodes' arcs in runs of one kind. It reads one arc a run, so a hub costs little."""
        owners, starts, ends = np.arange(len(nodes)), self.offsets[nodes], self.offsets[nodes + 1]
        found: list[tuple[IntArray, ...]] = [(owners[:0], owners[:0], owners[:0])]
        while (is_open := starts < ends[owners]).any():
            owners, starts = owners[is_open], starts[is_open]
            sizes = np.rint(1 / self.shares[starts].astype(float)).astype(np.intp)
            found.append((owners, starts, sizes))
            starts = starts + sizes
        return Fans(*map(np.concatenate, zip(*found, strict=True)))

    def shares_of(self, nodes: IntArray, kinds: IntArray) -> FloatArray:
        """Finds 1 / OutDeg(node, kind) by bisection. Each node must have an arc of its given kind."""
        low, high = self.offsets[nodes], self.offsets[nodes + 1]
        pending = np.arange(len(nodes))
        while len(pending := pending[self.kinds[low[pending]] != kinds[pending]]):
            middle = low[pending] + (high[pending] - low[pending]) // 2
            beyond = self.kinds[middle] > kinds[pending]
            high[pending[beyond]] = middle[beyond]
            low[pending[~beyond]] = middle[~beyond]
        return self.shares[low]

    def relation(self, kind: int) -> Relation:
        return self.relations[relation_of(kind)]

    def is_of_type(self, nodes: IntArray, names: Collection[str]) -> BoolArray:
        """Tells which of these nodes have one of the named types."""
        return np.array([name in names for name in self.type_names], bool)[self.types[nodes]]

    def kinds_of(self, *link_types: str) -> BoolArray:
        """Returns a mask over kinds: both directions of these link types."""
        return np.repeat(np.array([relation.link in link_types for relation in self.relations], bool), 2)

    def transfer_matrix(self, rates: FloatArray) -> "csc_array":
        """Returns A of eq. 9, given each kind's rate. A[j, i] is the part of i's authority that j gets."""
        from scipy.sparse import csc_array

        matrix = csc_array(
            (rates[self.kinds] * self.shares, self.targets.copy(), self.offsets.copy()),
            shape=(self.size, self.size),
        )
        matrix.eliminate_zeros()
        return matrix


def _unpack_arcs(codes: IntArray, size: int) -> tuple[IntArray, IntArray, FloatArray]:
    """Sorts arcs, coded as fan × size + target, in place. Returns their fans, targets and shares."""
    codes.sort()
    fans, targets = np.divmod(codes[np.diff(codes, prepend=-1) != 0], size)
    fan_sizes = np.diff(np.flatnonzero(np.diff(fans, prepend=-1, append=-1)))
    return fans, targets, np.repeat((1 / fan_sizes).astype(np.float32), fan_sizes)
