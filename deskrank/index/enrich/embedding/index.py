"""The static vectors of one generation's sections: where they are stored, and the search among them.

The side store keeps the signs of an object's vectors under the digest of its text. So a move, a copy or a
rebuild computes nothing again.
"""

import json
import zlib
from typing import NamedTuple

import numpy as np

from deskrank.arrays import Arrays, BoolArray, FloatArray, IntArray, is_among, positions_among, ranges
from deskrank.index.engines.terms import PROSE_TYPES
from deskrank.index.enrich.embedding.encoder import Model
from deskrank.index.enrich.embedding.vectors import Signs, nearest
from deskrank.index.snapshot import Snapshot
from deskrank.index.storage import derived
from deskrank.index.storage.side_store import SideStore
from deskrank.settings import MeaningSettings

KIND = "meaning"  # the name of the side store
# Its notes of which model made the vectors, of all that they depend on, and of how far the work has got.
MODEL, RECIPE, SURVEY = "model", "recipe", "survey"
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
    nodes = np.flatnonzero(snapshot.content_digests)
    nodes = nodes if everything else nodes[snapshot.graph.is_of_type(nodes, PROSE_TYPES)]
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
    state = zlib.crc32(snapshot.generation["name"].encode(), store.meta_checksum(SURVEY) or 0)
    opened: dict[int, VectorIndex] = snapshot.remember(VectorIndex, dict)
    if state not in opened:
        folder = snapshot.folder / derived.VECTORS
        arrays = derived.load(folder)
        if not arrays or arrays.get("state") != state:
            recipe, earlier = store.meta_checksum(RECIPE) or 0, derived.load(folder, verified=True)
            if not (earlier and earlier.get("recipe") == recipe and len(earlier["keys"])):
                earlier = None
            parts = parts_of(snapshot, everything=model.settings.everything)
            arrays = _gathered(parts, snapshot.sections.offsets, store, earlier)
            derived.save(folder, {**arrays, "state": np.array([state]), "recipe": np.array([recipe])})
        opened.clear()
        opened[state] = VectorIndex(arrays, snapshot.sections.offsets)
    return opened[state]


def _gathered(parts: Parts, offsets: IntArray, store: SideStore, earlier: Arrays | None) -> Arrays:
    """Reads only the parts that an `earlier` gathering lacks, which may be another generation's."""
    owners, numbers = np.repeat(np.arange(len(parts.keys)), parts.sizes), ranges(parts.starts, parts.sizes)
    keys = (parts.keys ^ parts.starts)[owners] ^ numbers  # as a part's would be, if it started there
    columns = positions_among(earlier["keys"], keys) if earlier else np.full(len(keys), -1)
    signs: Signs = earlier["signs"] if earlier else np.empty((0, 0), np.uint64)
    stored = store.get(np.sort(np.delete(parts.keys, owners[columns >= 0])).tolist())
    if stored:
        is_stored = is_among(parts.keys, np.fromiter(stored, np.int64))
        packed = b"".join(map(stored.__getitem__, parts.keys[is_stored].tolist()))
        read = np.frombuffer(packed, np.uint64).reshape(parts.sizes[is_stored].sum(), -1).T
        has_vector = read.any(axis=0)
        columns[is_stored[owners]] = np.where(has_vector, signs.shape[1] + np.arange(read.shape[1]), -1)
        signs = np.hstack([signs, read]) if earlier else read
    kept = np.flatnonzero(columns >= 0)
    sections = offsets[parts.nodes[owners[kept]]] + numbers[kept]
    return {"sections": sections, "keys": keys[kept], "signs": signs.take(columns[kept], axis=1)}
