"""Works out the graph of the whole collection, and all that depends on every object at once."""

from collections.abc import Iterable
from pathlib import Path

import numpy as np

from deskrank.arrays import load_arrays, positions_in
from deskrank.graph.push import global_rank
from deskrank.graph.typed import Graph
from deskrank.index.storage.generation import TEXT_INDEXES, Generation
from deskrank.index.storage.link_lookup import LinkLookup
from deskrank.index.storage.link_tables import LinkTables
from deskrank.index.storage.store import Store
from deskrank.index.update.analyze_job import Analyzed
from deskrank.index.update.mentions import Mentions
from deskrank.index.update.people import Evidence, update_people
from deskrank.index.update.pool import Workers
from deskrank.profiles import shipped_default

MIN_SIZE_FOR_DELTAS = 200_000  # nodes and arcs. A smaller graph is merged in a fraction of a second.
_MOST_STALE = 0.2  # with more deleted objects than this share, the text index is written afresh
_OBJECTS_PER_PART = 300  # a part of a big object takes as long to index as this many notes


class Merge:
    """Takes in all deltas. It depends on the store alone, so it finds what a rebuild does."""

    unmerged_since = 0.0

    def __init__(self, store: Store, data: Path, previous: Generation | None) -> None:
        tables = LinkTables(store)
        known = Evidence.load(data / previous["name"]) if previous else Evidence()
        self._evidence, has_new_people = update_people(store, tables, known)
        if has_new_people:
            tables = LinkTables(store)
        if len(orphans := tables.rows[~tables.alive()]):
            store.remove_objects(orphans.tolist())
            tables = LinkTables(store)
        self.tables, self._contexts = tables, tables.contexts()
        self.changed, self.gone, self.stale = np.arange(len(tables.rows)), tables.rows[:0], 0
        self._data = data
        self._previous = previous if previous and self._keeps_text_of(previous) else None
        self.kept_folders = TEXT_INDEXES if self._previous else ()
        if not self._previous and store.get_meta("generation", None):
            store.keep_labels(tables.labels_in_use())
        self._mentions = Mentions(store, tables, self.changed)

    def _keeps_text_of(self, previous: Generation) -> bool:
        """Narrows the work to what has changed since a generation, unless too much has."""
        tables, old = self.tables, load_arrays(self._data / previous["name"] / "nodes")
        was = positions_in(old["rows"], tables.rows)
        changed = was < 0
        changed[was >= 0] = old["contexts"][was[was >= 0]] != self._contexts[was >= 0]
        changed[was >= 0] |= old["day"][was[was >= 0]] != tables.headers["day"][was >= 0]  # a file that grew
        is_kept = np.zeros(len(old["rows"]), bool)
        is_kept[was[~changed]] = True
        stale = previous["stale"] + int(old["parts"][~is_kept].sum())
        if stale > _MOST_STALE * (len(tables.rows) + _OBJECTS_PER_PART * int((tables.parts - 1).sum())):
            return False
        self.changed, self.gone, self.stale = np.flatnonzero(changed), old["rows"][~is_kept], stale
        return True

    def follow(self, batches: Iterable[list[Analyzed]], workers: Workers) -> None:
        for batch in batches:
            self._mentions.scan({one.row: one.codes for one in batch if one.codes is not None})
        if self._previous:
            self._mentions.rescan(workers, self._data / self._previous["name"], self._previous)

    def save(self, folder: Path) -> Graph:
        tables, profile = self.tables, shipped_default()
        graph = tables.graph(tables.links, self._mentions.finish())
        ranks = global_rank(graph, profile.rates_by_kind(graph.relations), profile.damping)
        tables.nodes(self._contexts, ranks).save(folder, tables.menus, self._mentions.titles.patterns)
        self._evidence.save(folder)
        if graph.size + len(graph.targets) >= MIN_SIZE_FOR_DELTAS:
            LinkLookup.of(tables).save(folder)
        return graph

    def shapes(self) -> tuple[dict[str, list[str]], list[str]]:
        return self.tables.shapes()
