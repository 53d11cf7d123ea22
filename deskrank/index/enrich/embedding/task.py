"""The backlog's task of giving each section of prose its static vector."""

import json
from collections.abc import Callable, Iterator
from contextlib import closing

import numpy as np

from deskrank.arrays import BoolArray, IntArray, is_among, positions_in
from deskrank.errors import ModelUnavailable
from deskrank.index.enrich.backlog import Job, Result
from deskrank.index.enrich.embedding.encoder import Model, require_runtime
from deskrank.index.enrich.embedding.index import KIND, MODEL, RECIPE, SURVEY, Parts, parts_of, stored_model
from deskrank.index.enrich.embedding.model import locate
from deskrank.index.enrich.embedding.static import STATIC_VERSION, static_encoder_of
from deskrank.index.enrich.embedding.texts import is_latin_only, is_wanted, prose_of
from deskrank.index.enrich.embedding.vectors import signs_of
from deskrank.index.snapshot import Snapshot
from deskrank.index.snapshot_manager import SnapshotManager
from deskrank.index.storage.side_store import SideStore
from deskrank.index_folder import IndexFolder
from deskrank.reports import Progress
from deskrank.settings import MeaningSettings

MAX_FAILURES = 4  # jobs in one round. Fewer are left pending.
_SECTIONS_PER_JOB, _JOB_SECONDS = 2000, 600
_OBJECTS_AT_ONCE = 5000


class Embedding:
    name, stage = KIND, "embedding"
    low_priority = False  # It is brief and the user waits for it, so a busy machine must not starve it.

    def __init__(
        self,
        index_folder: IndexFolder,
        settings: MeaningSettings,
        progress: Callable[[Progress], None],
    ) -> None:
        self._index_folder, self._settings, self._progress = index_folder, settings, progress
        self._failures = 0

    def survey(self, store: SideStore) -> int:
        with closing(SnapshotManager(self._index_folder)) as snapshots, snapshots.snapshot() as snapshot:
            state = [snapshot.generation["name"], STATIC_VERSION, self._settings]
            if store.get_meta(SURVEY) == json.dumps([*state, 0]).encode():
                return 0
            self._model = locate(self._settings)
            _adopt(self._model, store)
            self._missing = _missing(snapshot, store, self._settings)
        store.set_meta(SURVEY, json.dumps([*state, len(self._missing.keys)]).encode())
        return len(self._missing.keys)

    def prune(self, store: SideStore) -> None:
        """Drops the vectors of text that is no longer indexed, even if the model is gone."""
        with closing(SnapshotManager(self._index_folder)) as snapshots, snapshots.snapshot() as snapshot:
            _keep_only(parts_of(snapshot, everything=True), store)
        store.set_meta(SURVEY, b"")

    def jobs(self, store: SideStore) -> Iterator[Job]:
        require_runtime()
        static_encoder_of(self._model, self._progress)  # A worker could not say why this fails.
        missing = self._missing
        ends = np.flatnonzero(np.diff(missing.sizes.cumsum() // _SECTIONS_PER_JOB)) + 1
        with closing(SnapshotManager(self._index_folder)) as snapshots:
            for batch in np.split(missing.keys, ends):
                with snapshots.snapshot() as snapshot:
                    texts = dict(_texts(snapshot, batch, self._settings))
                yield Job(embed, (self._model, texts), _JOB_SECONDS)

    def failed(self, job: Job, cause: str) -> list[Result]:
        self._failures += 1
        if self._failures > MAX_FAILURES:
            raise ModelUnavailable(
                "the processes that embed keep crashing, perhaps for lack of memory. "
                "Lower the setting index.workers, and go on with: deskrank index"
            )
        return []


def embed(work: tuple[Model, dict[int, list[str]]]) -> Iterator[list[Result]]:
    """Computes the signs of each part's sections. One that has no prose gets zeros."""
    model, parts = work
    encoder, only_if_known = static_encoder_of(model), is_latin_only(model.settings)

    def signs(texts: list[str]) -> bytes:
        vectors = np.array([encoder.vector(text, only_if_known=only_if_known) for text in texts])
        return signs_of(vectors).T.tobytes()

    yield [(key, signs(texts)) for key, texts in parts.items()]


def _adopt(model: Model, store: SideStore) -> None:
    """Makes this the store's model. Vectors that were made in another way are dropped."""
    settings = model.settings
    recipe = json.dumps(
        [model.digest, STATIC_VERSION, settings.pooling, settings.languages, settings.everything]
    )
    if store.get_meta(RECIPE) != recipe.encode():
        store.remove(store.keys())
        store.set_meta(SURVEY, recipe.encode())  # so that searches let go of them too
        store.set_meta(RECIPE, recipe.encode())
    if stored_model(store) != model:
        store.set_meta(MODEL, json.dumps(model).encode())


def _keep_only(parts: Parts, store: SideStore) -> BoolArray:
    """Drops all other vectors, and tells which of these parts are stored."""
    stored = np.fromiter(store.keys(), np.int64)
    store.remove(stored[~is_among(stored, parts.keys)].tolist())
    if store.get_meta("table"):  # Format 2 kept a copy of its vectors' signs there.
        store.set_meta("table", b"")
    return is_among(parts.keys, stored)


def _missing(snapshot: Snapshot, store: SideStore, settings: MeaningSettings) -> Parts:
    """Returns the parts that want vectors, each text once, and the newest first."""
    parts = parts_of(snapshot, everything=settings.everything)
    parts = parts.take(~_keep_only(parts, store))
    batches = np.array_split(parts.nodes, 1 + len(parts.nodes) // _OBJECTS_AT_ONCE)
    wanted = [is_wanted(found, settings) for nodes in batches for found in snapshot.objects(nodes)]
    parts = parts.take(np.array(wanted, bool))
    parts = parts.take(np.sort(np.unique(parts.keys, return_index=True)[1]))
    return parts.take(np.argsort(-snapshot.days[parts.nodes], kind="stable"))


def _texts(snapshot: Snapshot, keys: IntArray, settings: MeaningSettings) -> Iterator[tuple[int, list[str]]]:
    """Finds the parts by their keys, since an update may have renumbered or removed their nodes meanwhile."""

    def by_key() -> Parts:
        every = parts_of(snapshot, everything=settings.everything)
        return every.take(np.argsort(every.keys))

    parts = snapshot.remember(Parts, by_key)
    found = positions_in(parts.keys, keys)
    for node, start, size, key in np.transpose(parts.take(found[found >= 0])).tolist():
        yield key, prose_of(snapshot.read_sections(node, range(start, start + size)), settings)
