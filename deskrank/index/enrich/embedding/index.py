"""The static vectors of one generation's sections: where they are stored, and the search among them.

The side store keeps the signs of an object's vectors under the digest of its text. So a move, a copy or a
rebuild computes nothing again.
"""

import json
from typing import NamedTuple

import numpy as np

from deskrank.arrays import BoolArray, FloatArray, IntArray, ranges
from deskrank.index.engines.terms import PROSE_TYPES
from deskrank.index.enrich.embedding.encoder import Model
from deskrank.index.enrich.embedding.vectors import Signs, nearest
from deskrank.index.snapshot import Arrays, Snapshot
from deskrank.index.storage.side_store import SideStore
from deskrank.settings import MeaningSettings

KIND = "meaning"  # the name of the side store
MODEL, SURVEY = "model", "survey"  # its notes of which model made the vectors, and of how far that has got
PART = 1000  # The sections of a longer object are stored in parts.


class Parts(NamedTuple):
    """Runs of one object's sections, each of which is one result in the side store."""

    nodes: IntArray
    starts: IntArray  # the number of the first section, within the object
    sizes: IntArray
    keys: IntArray

    def take(self, which: IntArray | BoolArray) -> "Parts":
        return Parts(*(column[which] for column in self))


def parts_of(snapshot: Snapshot, *, everything: bool) -> Parts:
    """Returns the parts of the objects that are prose by their type, or with `everything`, of all pages."""
    graph = snapshot.graph
    is_prose = np.array([everything or name in PROSE_TYPES for name in graph.type_names], bool)[graph.types]
    nodes = np.flatnonzero(is_prose & (snapshot.content_digests != 0))
    per_node = -(-snapshot.sections.counts(nodes) // PART)
    nodes, starts = np.repeat(nodes, per_node), PART * ranges(np.zeros_like(per_node), per_node)
    counts = snapshot.sections.counts(nodes).astype(np.int64)  # Readers may cut the same text differently.
    keys = snapshot.content_digests[nodes].astype(np.int64) ^ (counts << 32 | starts)
    return Parts(nodes, starts, np.minimum(counts - starts, PART), keys)


def stored_model(store: SideStore) -> Model | None:
    """Returns the model that made the vectors. A search uses it, whatever the settings have become."""
    if not (stored := store.get_meta(MODEL)):
        return None
    network, tokenizer, digest, settings = json.loads(stored)
    return Model(network, tokenizer, digest, MeaningSettings(*settings))


class VectorIndex:
    """Sections have their numbers in the generation, as in its `SectionIndex`."""

    def __init__(self, arrays: Arrays, offsets: IntArray) -> None:
        self._sections: IntArray = arrays["sections"]  # ascending
        self._signs: Signs = arrays["signs"]
        self._offsets = offsets

    def nearest(
        self, vector: FloatArray, count: int, among: IntArray | None = None
    ) -> tuple[IntArray, FloatArray]:
        """Returns the nearest sections and their scores, best first. `among` limits them to some nodes."""
        sections, signs = self._sections, self._signs
        if among is not None:
            starts, ends = np.searchsorted(sections, [self._offsets[among], self._offsets[among + 1]])
            allowed = ranges(starts, ends - starts)
            sections, signs = sections[allowed], signs.take(allowed, axis=1)
        if not len(sections):
            return sections, np.empty(0)
        found, scores = nearest(signs, vector, count)
        return sections[found], scores.astype(float)


def open_vectors(snapshot: Snapshot, store: SideStore, model: Model) -> VectorIndex:
    """Returns the vectors that are stored so far. They are gathered once, and kept with the generation."""
    survey = store.meta_checksum(SURVEY) or 0
    opened: dict[int, VectorIndex] = snapshot.remember(VectorIndex, dict)
    if survey not in opened:
        arrays = snapshot.derived(KIND)
        if not arrays or arrays["survey"] != survey:
            arrays = {**_gathered(snapshot, store, model), "survey": np.array([survey])}
            snapshot.keep_derived(KIND, arrays)
        opened.clear()
        opened[survey] = VectorIndex(arrays, snapshot.sections.offsets)
    return opened[survey]


def _gathered(snapshot: Snapshot, store: SideStore, model: Model) -> Arrays:
    parts = parts_of(snapshot, everything=model.settings.everything)
    stored = store.get(parts.keys.tolist())
    parts = parts.take(np.array([key in stored for key in parts.keys.tolist()], bool))
    sections = ranges(snapshot.sections.offsets[parts.nodes] + parts.starts, parts.sizes)
    packed = b"".join(map(stored.__getitem__, parts.keys.tolist()))
    signs = np.frombuffer(packed, np.uint64).reshape(len(sections), -1 if packed else 0).T
    has_vector = signs.any(axis=0)
    return {"sections": sections[has_vector], "signs": signs.compress(has_vector, axis=1)}
