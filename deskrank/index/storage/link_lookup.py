"""Tells which objects have a name and which link to it, so that a small change need not read all links."""

from pathlib import Path
from typing import NamedTuple

import numpy as np

from deskrank.arrays import IntArray, distinct, load_arrays, pack_pairs, ranges, save_arrays, unpack_pairs
from deskrank.index.storage.link_tables import LinkTables

LOOKUP = "lookup"  # its folder in a generation


class LinkLookup(NamedTuple):
    """Describes the objects of the last merge. Some may have gone since.

    A name is kept as half of its digest, so an answer may have an object too many, but never too few.
    """

    rows: IntArray  # of each node's entry in the store, which for a short row is that of its group
    names: IntArray  # sorted pairs of a name and a node that goes by it
    links: IntArray  # sorted pairs of a name and a node that links to it
    templates: IntArray  # as `LinkTables` found them

    @classmethod
    def of(cls, tables: LinkTables) -> "LinkLookup":
        names, links = (
            distinct(pack_pairs(digests >> 32, nodes)) for digests, nodes in (tables.names, tables.link_names)
        )
        return cls(tables.entry_rows, names, links, tables.templates)

    @classmethod
    def load(cls, folder: Path) -> "LinkLookup":
        return cls(**load_arrays(folder / LOOKUP))

    def save(self, folder: Path) -> None:
        save_arrays(folder / LOOKUP, self._asdict())

    def named(self, digests: IntArray, most: int) -> IntArray:
        """Returns the entries that go by these names, and for one name no more than `most`."""
        return self._find(self.names, digests, most)

    def linking_to(self, digests: IntArray, most: int) -> IntArray:
        """Returns the entries that link to these names, and for one name no more than `most`."""
        return self._find(self.links, digests, most)

    def _find(self, pairs: IntArray, digests: IntArray, most: int) -> IntArray:
        halves = distinct(digests >> 32)
        starts = np.searchsorted(pairs, pack_pairs(halves, 0))
        counts = np.searchsorted(pairs, pack_pairs(halves, 0xFFFFFFFF), "right") - starts
        return self.rows[unpack_pairs(pairs[ranges(starts, np.minimum(counts, most))])[1]]
