"""The last step of an update, which builds the next generation from the store alone and switches to it."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from deskrank.arrays import IntArray, is_among, load_arrays, pack_pairs, positions_in
from deskrank.graph.push import global_rank
from deskrank.graph.typed import Graph
from deskrank.index.storage import generation
from deskrank.index.storage.generation import Generation
from deskrank.index.storage.link_tables import CITES, LINK_TYPE, MENTION, TEMPLATE, LinkArrays, LinkTables
from deskrank.index.storage.node_arrays import save_graph
from deskrank.index.storage.store import Store
from deskrank.index.update.mentions import Mentions
from deskrank.index.update.people import Evidence, update_people
from deskrank.index.update.pool import Workers
from deskrank.index.update.provisional import ProvisionalPublisher
from deskrank.index.update.text_writer import TextWriter
from deskrank.profiles import shipped_default
from deskrank.reports import Progress

_MOST_STALE = 0.2  # with more deleted objects than this share, the text index is written afresh
_OBJECTS_PER_PART = 300  # a part of a big object takes as long to index as this many notes


def publish(
    store: Store,
    data: Path,
    engine: str,
    workers: Workers,
    progress: Callable[[Progress], None],
    retired: Sequence[int] = (),
    *,
    afresh: bool,
    provisional: bool = False,
    lineage: str = "",
) -> None:
    """Makes all that was read searchable, and drops the `retired` files, in one commit.

    With `afresh`, nothing of the last generation is used, and a new lineage starts unless one is given.
    With `provisional`, the links and ranks of a large collection may be left for later.
    """
    current: Generation | None = store.get_meta("generation", None)
    previous = None if afresh else current
    generation.remove_others(data, current)
    try:
        with store.transaction():
            store.remove_files(retired)
            quick = ProvisionalPublisher(store, data, previous, retired) if previous and provisional else None
            publisher = quick if quick and quick.is_worthwhile() else Publisher(store, data, previous, engine)
            published = publisher.publish(workers, progress)
            published["lineage"] = lineage or published["lineage"]
            store.set_meta("generation", published)
            store.publish_files()
        store.give_back_space()  # which also makes the switch durable, before the old generation goes
    except OSError:  # which is how tantivy reports damage too
        if previous:
            generation.verify(data, previous, contents=True)
        raise
    finally:
        generation.remove_others(data, store.get_meta("generation", None))


class _StaleNodes(NamedTuple):
    changed: IntArray  # the nodes whose text must be indexed
    gone: IntArray  # the row of each entry to take out of the index first


class Publisher:
    """Runs inside the transaction that switches generations."""

    def __init__(self, store: Store, data: Path, previous: Generation | None, engine: str) -> None:
        self._store, self._data, self._previous, self._engine = store, data, previous, engine
        tables = LinkTables(store)
        known = Evidence.load(data / previous["name"]) if previous else Evidence()
        self._evidence, has_new_people = update_people(store, tables, known)
        if has_new_people:
            tables = LinkTables(store)
        if len(orphans := tables.rows[~tables.alive()]):
            store.remove_objects(orphans.tolist())
            tables = LinkTables(store)
        self._tables = tables
        self._contexts = tables.contexts()

    def publish(self, workers: Workers, progress: Callable[[Progress], None]) -> Generation:
        tables, (changed, gone) = self._tables, self._changes()
        stale = len(gone) + (self._previous["stale"] if self._previous else 0)
        size = len(tables.rows) + _OBJECTS_PER_PART * int((tables.parts - 1).sum())
        afresh = not self._previous or stale > _MOST_STALE * size
        if afresh:
            changed, gone, stale = np.arange(len(tables.rows)), gone[:0], 0
            if self._store.get_meta("generation", None):
                self._store.keep_labels(tables.labels_in_use())
        folder = generation.start_folder(self._data, self._previous, keep_text=not afresh)
        with TextWriter(self._store, tables, changed, self._engine, folder) as writer:
            writer.remove(gone)
            mentions = Mentions(self._store, tables, changed)
            for batch in writer.write(workers, progress):
                mentions.scan({one.row: one.codes for one in batch if one.codes is not None})
            if self._previous and not afresh:
                mentions.rescan(workers, self._data / self._previous["name"], self._previous)
            with writer.committing():
                graph = self._graph(mentions.finish())
                self._save(folder, graph, mentions.titles.patterns)
        fields, languages = tables.shapes()
        return Generation(
            name=folder.name,
            lineage=self._previous["lineage"] if self._previous else folder.name,
            engine=self._engine,
            next_file=self._store.get_meta("next_file", 1),
            stale=stale,
            is_provisional=False,
            types=list(graph.type_names),
            relations=[list(relation) for relation in graph.relations],
            fields=fields,
            languages=languages,
            files=generation.seal(folder, self._previous),
        )

    def _changes(self) -> _StaleNodes:
        tables = self._tables
        if not self._previous:
            return _StaleNodes(np.arange(len(tables.rows)), np.empty(0, np.int64))
        old = load_arrays(self._data / self._previous["name"] / "nodes")
        was = positions_in(old["rows"], tables.rows)
        was[is_among(tables.rows, old["rows"][old["is_provisional"]])] = -1
        changed = was < 0
        changed[was >= 0] = old["contexts"][was[was >= 0]] != self._contexts[was >= 0]
        changed[was >= 0] |= old["day"][was[was >= 0]] != tables.headers["day"][was >= 0]  # a file that grew
        kept = np.zeros(len(old["rows"]), bool)
        kept[was[~changed]] = True
        gone = np.repeat(old["rows"][~kept], old["parts"][~kept])
        return _StaleNodes(np.flatnonzero(changed), gone)

    def _graph(self, mentions: LinkArrays) -> Graph:
        sources, targets, types = map(np.concatenate, zip(self._tables.links, mentions, strict=True))
        # Where a link or a citation joins two documents, their menus and mentions add nothing. Nor does a
        # mention of a document's own author or recipient.
        pairs = pack_pairs(sources, targets)
        kept = (types != MENTION) & (types != TEMPLATE)
        is_explicit = (types == LINK_TYPE) | (types == CITES) | (kept & self._tables.is_person[targets])
        kept[~kept] = ~is_among(pairs[~kept], pairs[is_explicit])
        type_names, node_types = self._tables.named(self._tables.headers["type"])
        link_names, link_types = self._tables.named(types[kept])
        return Graph.from_links(type_names, node_types, link_names, sources[kept], targets[kept], link_types)

    def _save(self, folder: Path, graph: Graph, titles: IntArray) -> None:
        profile = shipped_default()
        ranks = global_rank(graph, profile.rates_by_kind(graph.relations), profile.damping)
        nodes = self._tables.nodes(self._contexts, ranks, is_provisional=False)
        nodes.save(folder, self._tables.menus, titles)
        save_graph(folder, graph)
        self._evidence.save(folder)
