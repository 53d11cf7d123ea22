"""How a query's matches divide, as terms that narrow it."""

import os
from collections import Counter

import numpy as np

from deskrank.arrays import top_k
from deskrank.index.engines.matches import Boolean, Constant
from deskrank.index.storage.rows import file_row
from deskrank.results import Facets
from deskrank.search.query.completion import field_term
from deskrank.search.search import Search

_COUNTED_MATCHES = 100_000
_MOST_FOLDERS = 12


def facets(search: Search) -> Facets:
    query, snapshot, graph = search.query, search.query.snapshot, search.query.snapshot.graph
    needed = [Boolean(list(map(query.match_for, query.words)))] if query.typed else []
    if not needed and not query.conditions:
        return Facets()
    nodes, _ = snapshot.search(Constant(Boolean(must=[*needed, *search.criteria.scope]), 1), _COUNTED_MATCHES)
    types = Counter(
        {graph.type_names[code]: int(n) for code, n in enumerate(np.bincount(graph.types[nodes])) if n}
    )
    files = np.searchsorted(snapshot.rows, file_row(snapshot.rows[nodes[snapshot.is_page[nodes]]]))
    arcs, _ = graph.arcs_from(files[snapshot.is_page[files]])
    folders, counts = np.unique(
        graph.targets[arcs[graph.kinds_of("folder")[graph.kinds[arcs]]]], return_counts=True
    )
    best = top_k(counts.astype(float), _MOST_FOLDERS)
    paths = [found.id.removeprefix("folder:") for found in snapshot.objects(folders[best], bodies=False)]
    return Facets(
        types={field_term("type", name): count for name, count in types.most_common()},
        folders={
            field_term("path", path.replace(os.path.expanduser("~"), "~", 1)): int(n)
            for path, n in zip(paths, counts[best], strict=True)
        },
    )
