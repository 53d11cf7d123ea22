"""Makes a few changed files of a large collection searchable, without computing the graph again.

An edited object keeps the links and the rank of its last version, and a new one has none. The next whole
generation mends that, since it takes every provisional object for new.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from deskrank.arrays import BoolArray, IntArray, is_among, load_arrays, pack_pairs, positions_in, unpack_pairs
from deskrank.graph.typed import Graph
from deskrank.index.storage import generation
from deskrank.index.storage.generation import Generation
from deskrank.index.storage.link_tables import LinkTables
from deskrank.index.storage.node_arrays import Nodes, load_graph, save_graph
from deskrank.index.storage.rows import ROW_BITS, first_row
from deskrank.index.storage.store import Store
from deskrank.index.update.people import Evidence
from deskrank.index.update.pool import Workers
from deskrank.index.update.text_writer import TextWriter
from deskrank.reports import Progress

MIN_GRAPH_SIZE = 200_000  # nodes and arcs. A smaller graph is computed in a fraction of a second.
MAX_SHARE = 0.02  # of the objects, that may be new


class ProvisionalPublisher:
    """Runs inside the transaction that switches generations. `retired` are the numbers of the files gone."""

    def __init__(self, store: Store, data: Path, previous: Generation, retired: Sequence[int]) -> None:
        self._store, self._data, self._previous, self._retired = store, data, previous, retired
        self._old_folder = data / previous["name"]
        self._old_graph = load_graph(self._old_folder, previous)
        self._added = LinkTables(store, first_row(previous["next_file"]))

    def is_worthwhile(self) -> bool:
        graph = self._old_graph
        is_large = graph.size + len(graph.targets) >= MIN_GRAPH_SIZE
        return is_large and len(self._added.rows) <= MAX_SHARE * graph.size

    def publish(self, workers: Workers, progress: Callable[[Progress], None]) -> Generation:
        previous, added, old = self._previous, self._added, Nodes.load(self._old_folder)
        is_kept = ~is_among(old.rows >> ROW_BITS, np.array(self._retired, np.int64))
        folder = generation.start_folder(self._data, previous, keep_text=True)
        with TextWriter(self._store, added, np.arange(len(added.rows)), previous["engine"], folder) as writer:
            writer.remove(old.rows[~is_kept])
            for _ in writer.write(workers, progress):
                pass
            with writer.committing():
                successors = self._successors(old, is_kept)
                self._save_nodes(folder, old, is_kept, successors)
                graph = self._graph(is_kept, successors)
                save_graph(folder, graph)
                Evidence.load(self._old_folder).save(folder)
        fields, languages = added.shapes()
        published = previous.copy()
        published |= {
            "name": folder.name,
            "next_file": self._store.get_meta("next_file", 1),
            "stale": previous["stale"] + int(old.parts[~is_kept].sum()),
            "is_provisional": True,
            "types": list(graph.type_names),
            "relations": [list(relation) for relation in graph.relations],
            "fields": fields | previous["fields"],
            "languages": list(dict.fromkeys(previous["languages"] + languages)),
            "files": generation.seal(folder, previous),
        }
        return published

    def _successors(self, old: Nodes, is_kept: BoolArray) -> IntArray:
        """Returns for each old node its new number, or that of its new version, or -1. New rows come last."""
        successors, ids = np.cumsum(is_kept, dtype=np.int32) - 1, self._added.headers["id"]
        order = np.argsort(ids)
        versions = np.append(order + is_kept.sum(), -1)
        successors[~is_kept] = versions[positions_in(ids[order], old.id[~is_kept])]
        return successors

    def _save_nodes(self, folder: Path, old: Nodes, is_kept: BoolArray, successors: IntArray) -> None:
        ranks = np.full(len(self._added.rows), old.global_rank.min())
        is_edited = ~is_kept & (successors >= 0)
        ranks[successors[is_edited] - is_kept.sum()] = old.global_rank[is_edited]
        new = self._added.nodes(np.zeros(len(ranks), np.int64), ranks, is_provisional=True)
        nodes = Nodes._make(
            np.concatenate([one[is_kept], other]) for one, other in zip(old, new, strict=True)
        )
        arrays = load_arrays(self._old_folder / "nodes")
        owners, passages = unpack_pairs(arrays["menus"])
        menus = pack_pairs(successors[owners], passages)[is_kept[owners]]
        nodes.save(folder, menus, arrays["titles"])

    def _graph(self, is_kept: BoolArray, successors: IntArray) -> Graph:
        old = self._old_graph
        names, which = self._added.named(self._added.headers["type"])
        type_names = list(dict.fromkeys([*old.type_names, *names]))
        types = np.concatenate([old.types[is_kept], np.array(list(map(type_names.index, names)), int)[which]])
        # A relation names the types at its ends, so an object that changes its type loses its links.
        numbers = np.where(np.append(types, -1)[successors] == old.types, successors, -1)
        graph = old.renumbered(numbers, np.flatnonzero(~is_kept), types)
        return replace(graph, type_names=tuple(type_names))
