"""Works out a small change to a large collection, from the changed objects and their neighbours alone.

A new object gets its words, its links in both directions, and the text of those that lead to it. What
depends on the whole collection waits for the next merge: mentions, global ranks, the joining of people, the
link text that it gives to others, and the removal of tags and people that nothing uses any more. Until then
an edited object keeps the mentions and the rank of its last version.
"""

import time
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from deskrank.arrays import (
    BoolArray,
    IntArray,
    distinct,
    is_among,
    load_arrays,
    pack_pairs,
    positions_among,
    positions_in,
    ranges,
    unpack_pairs,
)
from deskrank.graph.typed import Graph
from deskrank.index.storage.generation import TEXT_INDEXES, Generation
from deskrank.index.storage.link_lookup import LOOKUP, LinkLookup
from deskrank.index.storage.link_tables import LinkArrays, LinkTables
from deskrank.index.storage.node_arrays import Nodes, load_graph
from deskrank.index.storage.rows import ROW_BITS, SHARED_BIT, first_row
from deskrank.index.storage.store import Store
from deskrank.index.update.analyze_job import Analyzed
from deskrank.index.update.people import PEOPLE_FOLDER, add_people
from deskrank.index.update.pool import Workers

# With more objects than this added since the last merge, or gone at once, another merge is due.
MAX_SHARE, MAX_OBJECTS = 0.02, 5000
_MOST_PER_NAME = 200  # A hub's other links pass to its new version unread, and add their text at the merge.
_UNMERGED = -1  # in place of a node's context, so that the merge takes it for changed


class FileChanges(NamedTuple):
    """The numbers of the published files that have changed. All that are not yet published are new."""

    retired: Sequence[int] = ()  # gone, or replaced by a new version
    grown: Sequence[int] = ()


class Delta:
    kept_folders = (*TEXT_INDEXES, PEOPLE_FOLDER, LOOKUP)

    @classmethod
    def of(cls, store: Store, data: Path, previous: Generation, files: FileChanges) -> "Delta | None":
        """Returns None if the collection is too small for a delta, or the change too large."""
        if not any(name.startswith(LOOKUP) for name in previous["files"]):
            return None
        old = Nodes.load(data / previous["name"])
        grown = np.array(list(map(first_row, files.grown)), np.int64)
        entries = store.entry_rows([*files.grown, *store.unpublished_files()])
        added = np.array(entries, np.int64)
        # The object that stands for a grown file is written anew, in its old row.
        added = added[(positions_in(old.rows, added) < 0) | is_among(added, grown)]
        retired = np.array(files.retired, np.int64) << ROW_BITS
        starts, ends = np.searchsorted(old.rows, [retired, retired + first_row(1)])
        gone, unmerged = ranges(starts, ends - starts), old.rows[old.contexts == _UNMERGED]
        room = min(MAX_SHARE * len(old.rows), MAX_OBJECTS) - len(unmerged)
        if max(len(added), len(gone)) > room or len((tables := LinkTables(store, added)).rows) > room:
            return None
        return cls(store, data, previous, old, tables.rows, gone)

    def __init__(
        self, store: Store, data: Path, previous: Generation, old: Nodes, added: IntArray, gone: IntArray
    ) -> None:
        """`added` are rows, and `gone` are nodes among the `old`."""
        self._store, self._previous, self._old, self._added = store, previous, old, added
        self._old_folder = data / previous["name"]
        self._lookup = LinkLookup.load(self._old_folder)
        self.tables = self._neighbourhood()
        if add_people(store, self.tables, self.tables.unresolved(self._are_new(self.tables))):
            self.tables = self._neighbourhood()
        self._is_new = self._are_new(self.tables)
        self.changed = np.flatnonzero(self._is_new)
        rewritten = positions_in(old.rows, self.tables.rows[self.changed])
        self._gone = distinct(np.append(gone, rewritten[rewritten >= 0]))
        self.gone = old.rows[self._gone]
        self.stale = previous["stale"] + int(old.parts[self._gone].sum())
        self.unmerged_since = previous["unmerged_since"] or time.time()

    def _neighbourhood(self) -> LinkTables:
        """Reads the new objects, those that link to them, and all that it takes to resolve those links.

        The lookup does not know the objects of earlier deltas, so all of these are read too.
        """
        lookup, old = self._lookup, self._old
        rows = distinct(np.append(self._added, old.rows[old.contexts == _UNMERGED]))
        while True:
            tables = LinkTables(self._store, rows, lookup.templates)
            own, wanted = tables.names_around(self._are_new(tables))
            near = lookup.linking_to(own, _MOST_PER_NAME), lookup.named(wanted, _MOST_PER_NAME)
            more = distinct(np.concatenate([rows, *near, wanted | SHARED_BIT]))
            if len(more) == len(rows):
                return tables
            rows = more

    def _are_new(self, tables: LinkTables) -> BoolArray:
        """A shared object is new if no file led to it before, or if it was written with another text."""
        was = positions_in(self._old.rows, tables.rows)
        differs = (was < 0) | (self._old.contexts[was] != tables.contexts_alone())
        return np.where(tables.rows < 0, differs, is_among(tables.rows, self._added))

    def follow(self, batches: Iterable[list[Analyzed]], workers: Workers) -> None:
        for _ in batches:
            pass

    def save(self, folder: Path) -> Graph:
        old, tables, is_new = self._old, self.tables, self._is_new
        contexts = np.where(tables.rows < 0, tables.contexts_alone(), _UNMERGED)
        new = tables.nodes(contexts, np.full(len(contexts), old.global_rank.min())).take(is_new)
        versions = positions_among(new.id, old.id[self._gone])
        new.global_rank[versions[versions >= 0]] = old.global_rank[self._gone[versions >= 0]]
        nodes = old.without(self._gone).with_added(new)

        numbers = np.delete(np.arange(len(nodes.rows), dtype=np.int32), nodes.rows.searchsorted(new.rows))
        successors = np.append(nodes.rows.searchsorted(new.rows), -1)[versions]
        numbers = np.insert(numbers, self._gone - np.arange(len(self._gone)), successors)
        table_numbers = nodes.rows.searchsorted(tables.rows)

        arrays = load_arrays(self._old_folder / "nodes")
        (old_owners, old_passages), (owners, passages) = map(unpack_pairs, (arrays["menus"], tables.menus))
        old_menus = pack_pairs(numbers[old_owners], old_passages)[~is_among(old_owners, self._gone)]
        menus = np.append(old_menus, pack_pairs(table_numbers[owners], passages)[is_new[owners]])
        nodes.save(folder, np.sort(menus), arrays["titles"])

        is_at_new = is_new[tables.links.sources] | is_new[tables.links.targets]
        part = tables.graph(LinkArrays._make(column[is_at_new] for column in tables.links))
        graph = load_graph(self._old_folder, self._previous)
        return graph.updated(numbers, self._gone, graph.kinds_of("mention"), part, table_numbers)

    def shapes(self) -> tuple[dict[str, list[str]], list[str]]:
        fields, languages = self.tables.shapes()
        for object_type, names in self._previous["fields"].items():
            fields[object_type] = list(dict.fromkeys(names + fields.get(object_type, [])))
        return fields, list(dict.fromkeys(self._previous["languages"] + languages))
