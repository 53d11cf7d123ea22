"""The vectors of one generation's sections, open for searching."""

from collections.abc import Sequence

import numpy as np

from deskrank.arrays import BoolArray, FloatArray, IntArray, positions_in, top_k
from deskrank.errors import DeskrankError
from deskrank.index.enrich.embedding.table import KIND, TABLE, Table
from deskrank.index.enrich.embedding.vectors import dequantize, shortlist, unit
from deskrank.index.snapshot import Snapshot
from deskrank.index.storage.side_store import SideStore

MAX_AVERAGED = 200
_SPARE = 1.5  # vectors that are read for each one wanted
_ONE_READ_IN = 400  # and at least this share of all, since more are nearly tied in a large collection


class VectorIndex:
    """Sections have their numbers in the generation, as in its `SectionIndex`."""

    def __init__(self, table: Table, snapshot: Snapshot, store: SideStore) -> None:
        self.model, self._store, self._offsets = table.model, store, snapshot.sections.offsets
        entries, nodes = table.entries, positions_in(snapshot.rows, table.entries.rows)
        usable = entries.is_stored & (nodes >= 0)
        waiting = np.bincount(nodes[~entries.is_stored & (nodes >= 0)], minlength=snapshot.graph.size)
        if not usable.all():
            entries, nodes = entries.take(usable), nodes[usable]
        self._nodes, self._keys, self._signs = nodes, entries.keys, entries.signs
        self._sections = self._offsets[nodes] + entries.numbers
        self.is_embedded: BoolArray = (np.bincount(nodes, minlength=snapshot.graph.size) > 0) & (waiting == 0)
        """Per node, whether it has vectors, and none is still to come."""
        self.size = len(nodes)

    def nearest(
        self, vector: FloatArray, count: int, among: BoolArray | None = None
    ) -> tuple[IntArray, FloatArray]:
        """The nearest sections, best first, and their cosines. `among` tells per node which may be found."""
        wanted = max(int(count * _SPARE), self.size // _ONE_READ_IN)
        if among is None:
            found = shortlist(self._signs, vector, wanted)
        else:
            allowed = np.flatnonzero(among[self._nodes])
            found = allowed[shortlist(self._signs.take(allowed, axis=1), vector, wanted)]
        sections, vectors = self._read(found)
        cosines = _cosines(vectors, vector)
        best = top_k(cosines, count)
        return sections[best], cosines[best]

    def likely_nearest(self, vector: FloatArray, count: int, node: int) -> IntArray:
        """Up to `count` of one node's sections, by their signs alone."""
        start, end = np.searchsorted(self._nodes, [node, node + 1])
        return self._sections[start:end][shortlist(self._signs[:, start:end], vector, count)]

    def cosines(self, vector: FloatArray, sections: IntArray) -> tuple[IntArray, FloatArray]:
        """Those of the sections that have a vector, and their cosines."""
        found = positions_in(self._sections, sections)
        sections, vectors = self._read(found[found >= 0])
        return sections, _cosines(vectors, vector)

    def has_vector(self, sections: IntArray) -> BoolArray:
        return positions_in(self._sections, sections) >= 0

    def centroid(self, nodes: Sequence[int]) -> FloatArray | None:
        """What some nodes are about, each counting the same. A long one is judged by a sample."""
        directions = []
        for node in nodes:
            start, end = np.searchsorted(self._nodes, [node, node + 1])
            _, vectors = self._read(np.arange(start, end, 1 + (end - start) // MAX_AVERAGED))
            if len(vectors):
                directions.append(unit(vectors.sum(axis=0)))
        return unit(np.sum(directions, axis=0)) if directions else None

    def _read(self, entries: IntArray) -> tuple[IntArray, FloatArray]:
        """A vector that is damaged, or that the backlog has just dropped, is left out."""
        keys = self._keys[entries].tolist()
        stored = self._store.get(keys)
        is_there = np.array([key in stored for key in keys], bool)
        return self._sections[entries[is_there]], dequantize([stored[key] for key in keys if key in stored])


def _cosines(vectors: FloatArray, vector: FloatArray) -> FloatArray:
    return np.einsum("ij,j->i", vectors, vector).astype(float) if len(vectors) else np.empty(0)


def open_vectors(snapshot: Snapshot) -> VectorIndex | None:
    """None if meaning is off, or nothing is embedded yet. It follows the backlog's progress."""
    try:
        if not snapshot.index_folder.config().meaning:
            return None
    except DeskrankError:  # the list of folders cannot be read, which need not stop a search
        return None
    store = SideStore(snapshot.index_folder, KIND)
    checksum = store.meta_checksum(TABLE)
    opened: dict[int | None, VectorIndex | None] = snapshot.remember(VectorIndex, dict)
    if checksum not in opened:
        opened.clear()
        table = Table.load(store)
        if table and table.lineage != snapshot.generation["lineage"]:
            # A rebuild has renumbered the rows, and has not saved their table: it may have been killed.
            from deskrank.index.enrich.embedding.task import renewed  # loads the indexing side

            table = renewed(table, snapshot, store)
        opened[checksum] = VectorIndex(table, snapshot, store) if table else None
    index = opened[checksum]
    return index if index and index.size else None
