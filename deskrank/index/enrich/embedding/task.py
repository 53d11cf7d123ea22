"""The backlog's task of giving each section its vector."""

import json
from array import array
from collections.abc import Iterator
from contextlib import closing
from itertools import groupby, islice

import numpy as np

from deskrank.arrays import IntArray, distinct, is_among, positions_in
from deskrank.errors import ModelUnavailable
from deskrank.index.enrich.backlog import Job, Result
from deskrank.index.enrich.embedding.encoder import Model, encoder_of
from deskrank.index.enrich.embedding.model import locate
from deskrank.index.enrich.embedding.table import KIND, Entries, Table
from deskrank.index.enrich.embedding.texts import TEXTS_VERSION, section_texts
from deskrank.index.enrich.embedding.vectors import dequantize, quantize, signs_of
from deskrank.index.snapshot import Snapshot
from deskrank.index.snapshot_manager import SnapshotManager
from deskrank.index.storage.side_store import SideStore
from deskrank.index_folder import IndexFolder
from deskrank.settings import MeaningSettings

_SECTIONS_PER_JOB = 32  # about a second's work, which is the most that a kill can lose in each worker
MAX_FAILURES = 4  # jobs in one round. Fewer are left pending.
_JOB_SECONDS = 600
_READ_AT_ONCE = 5000  # objects or vectors


class Embedding:
    name, stage = KIND, "embedding"

    def __init__(self, index_folder: IndexFolder, settings: MeaningSettings) -> None:
        self._index_folder, self._settings = index_folder, settings
        self._failures = 0

    def survey(self, store: SideStore) -> int:
        with closing(SnapshotManager(self._index_folder)) as snapshots, snapshots.snapshot() as snapshot:
            state = json.dumps([snapshot.generation["name"], TEXTS_VERSION, self._settings]).encode()
            if store.get_meta("complete") == state:
                return 0
            table = _following(Table.load(store), snapshot, locate(self._settings))
        self._table = table = _keep_only(table, store)
        missing = len(distinct(table.entries.keys[~table.entries.is_stored]))
        store.set_meta("complete", b"" if missing else state)
        return missing

    def prune(self, store: SideStore) -> None:
        """Drops the vectors of text that is no longer indexed, even if the model is gone."""
        last = Table.load(store)
        store.set_meta("complete", b"")
        try:
            model = last.model if last else locate(self._settings)
        except ModelUnavailable:  # so nothing tells which text a vector stands for
            store.remove(store.keys())
            return
        with closing(SnapshotManager(self._index_folder)) as snapshots, snapshots.snapshot() as snapshot:
            table = _following(last, snapshot, model)
        _keep_only(table, store)

    def jobs(self, store: SideStore) -> Iterator[Job]:
        model = self._table.model
        encoder_of(model)  # a worker could not say why it fails to load
        with closing(SnapshotManager(self._index_folder)) as snapshots:
            with snapshots.snapshot() as snapshot:
                missing = _missing_newest_first(self._table, snapshot)
            while some := list(islice(missing, _SECTIONS_PER_JOB)):
                with snapshots.snapshot() as snapshot:
                    texts = list(_texts(snapshot, some, model))
                yield Job(embed, (model, texts), _JOB_SECONDS)

    def failed(self, job: Job, cause: str) -> list[Result]:
        self._failures += 1
        if self._failures > MAX_FAILURES:
            raise ModelUnavailable(
                "the processes that embed keep crashing, perhaps for lack of memory. "
                "Lower the setting index.workers, and go on with: deskrank index"
            )
        return []


def embed(work: tuple[Model, list[str]]) -> Iterator[list[Result]]:
    model, texts = work
    encoder = encoder_of(model, optimized=True)
    yield [(model.key_of(text), quantize(encoder.vector(text))) for text in texts]


def renewed(table: Table, snapshot: Snapshot, store: SideStore) -> Table:
    """Returns the table for this generation, with the signs of the vectors that are stored."""
    table = _following(table, snapshot, table.model)
    return table._replace(entries=_with_signs(table.entries, np.fromiter(store.keys(), np.int64), store))


def _following(last: Table | None, snapshot: Snapshot, model: Model) -> Table:
    """The table for this generation. Only the objects that the last one does not know are read."""
    lineage, rows = snapshot.generation["lineage"], snapshot.rows[snapshot.is_page]
    if last and (last.model, last.lineage, last.version) != (model, lineage, TEXTS_VERSION):
        last = None
    new_rows = rows[~is_among(rows, last.surveyed)] if last else rows
    entries = _entries(snapshot, np.searchsorted(snapshot.rows, new_rows), model)
    if last:
        kept = last.entries.take(is_among(last.entries.rows, rows))
        entries = entries._replace(signs=np.zeros((len(kept.signs), len(entries.rows)), np.uint64))
        entries = Entries(*(np.concatenate(pair, axis=-1) for pair in zip(kept, entries, strict=True)))
        entries = entries.take(np.argsort(entries.rows, kind="stable"))
    return Table(model, lineage, TEXTS_VERSION, rows, entries)


def _keep_only(table: Table, store: SideStore) -> Table:
    """Saves the table with the signs of the stored vectors, and drops the vectors that it does not name."""
    stored = np.fromiter(store.keys(), np.int64)
    table = table._replace(entries=_with_signs(table.entries, stored, store))
    table.save(store)
    store.remove(stored[~is_among(stored, table.entries.keys)].tolist())
    return table


def _entries(snapshot: Snapshot, nodes: IntArray, model: Model) -> Entries:
    found = array("q")
    for start in range(0, len(nodes), _READ_AT_ONCE):
        some = nodes[start : start + _READ_AT_ONCE]
        counts, rows = snapshot.sections.counts(some).tolist(), snapshot.rows[some].tolist()
        for one, count, row in zip(snapshot.objects(some), counts, rows, strict=True):
            for number, text in section_texts(snapshot, one, range(count), model.settings):
                found.extend((row, number, model.key_of(text)))
    all_rows, numbers, keys = np.array(found, np.int64).reshape(-1, 3).T
    no_signs = np.zeros((0, len(keys)), np.uint64)
    return Entries(all_rows, numbers.astype(np.int32), keys, np.zeros(len(keys), bool), no_signs)


def _with_signs(entries: Entries, stored: IntArray, store: SideStore) -> Entries:
    """The entries with the signs of the vectors that have been stored since."""
    signs, is_there = entries.signs, is_among(entries.keys, stored)
    is_stored, arrived = entries.is_stored & is_there, np.flatnonzero(is_there & ~entries.is_stored)
    for start in range(0, len(arrived), _READ_AT_ONCE):
        some = arrived[start : start + _READ_AT_ONCE]
        vectors = store.get(entries.keys[some].tolist())
        some = some[is_among(entries.keys[some], np.fromiter(vectors, np.int64))]  # less the damaged
        if len(some):
            new = signs_of(dequantize([vectors[key] for key in entries.keys[some].tolist()]))
            if not len(signs):  # the first vector tells how long they are
                signs = np.zeros((len(new), len(is_stored)), np.uint64)
            signs[:, some], is_stored[some] = new, True
    return entries._replace(is_stored=is_stored, signs=signs)


def _missing_newest_first(table: Table, snapshot: Snapshot) -> Iterator[tuple[int, int]]:
    """The row and number of one section for each missing vector."""
    entries = table.entries.take(~table.entries.is_stored)
    order = np.argsort(-snapshot.days[positions_in(snapshot.rows, entries.rows)], kind="stable")
    order = order[np.sort(np.unique(entries.keys[order], return_index=True)[1])]
    return ((int(entries.rows[at]), int(entries.numbers[at])) for at in order)


def _texts(snapshot: Snapshot, sections: list[tuple[int, int]], model: Model) -> Iterator[str]:
    for row, group in groupby(sections, key=lambda section: section[0]):
        (node,) = positions_in(snapshot.rows, np.array([row]))
        if node >= 0:  # or else an update has removed it meanwhile
            (found,), numbers = snapshot.objects([node]), [number for _, number in group]
            yield from (text for _, text in section_texts(snapshot, found, numbers, model.settings))
