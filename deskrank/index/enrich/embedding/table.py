"""Which section has which vector. The backlog keeps this table in the side store, and searches read it.

It names sections by the store's rows, and so stays true for the unchanged files of later generations.
"""

import io
import json
from typing import NamedTuple

import numpy as np

from deskrank.arrays import BoolArray, IntArray
from deskrank.index.enrich.embedding.encoder import Model
from deskrank.index.enrich.embedding.vectors import Signs
from deskrank.index.storage.side_store import SideStore
from deskrank.settings import MeaningSettings

KIND = "meaning"  # the name of the side store
TABLE = "table"


class Entries(NamedTuple):
    """One for each section that is to be embedded, in the order of the rows, along each last axis."""

    rows: IntArray
    numbers: IntArray  # of the section within its object
    keys: IntArray
    is_stored: BoolArray
    signs: Signs  # which mean nothing until the vector is stored

    def take(self, which: IntArray | BoolArray) -> "Entries":
        return Entries(*(np.ascontiguousarray(column[..., which]) for column in self))  # type: ignore[arg-type]


class Table(NamedTuple):
    model: Model
    lineage: str  # of the generations whose rows these are
    version: int  # of the texts
    surveyed: IntArray  # the rows that were looked at, with or without entries
    entries: Entries

    def save(self, store: SideStore) -> None:
        header = np.array(json.dumps([self.model, self.lineage, self.version]))
        packed = io.BytesIO()
        for array in header, self.surveyed, *self.entries:
            np.save(packed, array, allow_pickle=False)
        store.set_meta(TABLE, packed.getvalue())

    @classmethod
    def load(cls, store: SideStore) -> "Table | None":
        stored = store.get_meta(TABLE)
        if stored is None:
            return None
        packed = io.BytesIO(stored)
        header, surveyed, *columns = (np.load(packed) for _ in range(2 + len(Entries._fields)))
        (*files, settings), lineage, version = json.loads(header.item())
        model = Model._make([*files, MeaningSettings(*settings)])
        return cls(model, lineage, version, surveyed, Entries(*columns))
