"""How a query's matches divide, as terms that narrow it."""

import datetime
import os
from collections import Counter
from pathlib import PurePath

import numpy as np

from deskrank.arrays import IntArray
from deskrank.index.engines.matches import EVERYTHING, Boolean, Constant
from deskrank.index.snapshot import Snapshot
from deskrank.index.storage.rows import file_row
from deskrank.query.file_kinds import KINDS
from deskrank.query.filters import kind_match
from deskrank.query.parser import field_term
from deskrank.results import Facets
from deskrank.search.search import Search

MAX_COUNTED_MATCHES = 100_000
MAX_FOLDERS = 30


def facets(search: Search) -> Facets:
    """Counts the matches. An empty query matches everything."""
    query, snapshot = search.query, search.query.snapshot
    needed = [Boolean(list(map(query.match_for, query.words)))] if query.typed else []
    match = Constant(Boolean(must=[EVERYTHING, *needed, *search.context.scope]), 1)
    nodes, _ = snapshot.search(match, MAX_COUNTED_MATCHES)
    return Facets(
        types=_types(snapshot, nodes),
        folders=_folders(snapshot, nodes),
        kinds=_kinds(snapshot, nodes),
        years=_dates(snapshot, nodes, len("2024")),
        months=_dates(snapshot, nodes, len("2024-05")),
    )


def _types(snapshot: Snapshot, nodes: IntArray) -> dict[str, int]:
    graph = snapshot.graph
    counts = Counter(dict(zip(graph.type_names, np.bincount(graph.types[nodes]).tolist(), strict=False)))
    return {field_term("type", name): count for name, count in counts.most_common() if count}


def _kinds(snapshot: Snapshot, nodes: IntArray) -> dict[str, int]:
    masks = snapshot.remember("kinds", lambda: {kind: snapshot.mask(kind_match(kind)) for kind in KINDS})
    counts = Counter({kind: int(mask[nodes].sum()) for kind, mask in masks.items()})
    return {field_term("type", kind): count for kind, count in counts.most_common() if count}


def _dates(snapshot: Snapshot, nodes: IntArray, length: int) -> dict[str, int]:
    """Returns the counts by so much of the ISO date, the latest first."""
    days, counts = np.unique(snapshot.days[nodes], return_counts=True)
    totals: Counter[str] = Counter()
    for day, count in zip(days.tolist(), counts.tolist(), strict=True):
        if day:
            totals[f"date:{datetime.date.fromordinal(day).isoformat()[:length]}"] += count
    return dict(sorted(totals.items(), reverse=True))


def _folders(snapshot: Snapshot, nodes: IntArray) -> dict[str, int]:
    """Counts the matches below each folder, but for one that only leads to another or lies above all."""
    direct = _direct_counts(snapshot, nodes)
    totals: Counter[PurePath] = Counter()
    for folder, count in direct.items():
        totals.update(dict.fromkeys((folder, *folder.parents), count))
    unbranched = {folder.parent for folder, count in totals.items() if totals[folder.parent] == count}
    useful = {
        folder
        for folder, count in totals.items()
        if folder in direct or (folder not in unbranched and count < direct.total())
    }
    depths = {folder: len(useful.intersection(folder.parents)) for folder in useful}
    best = sorted(useful, key=lambda folder: (depths[folder], -totals[folder], folder))[:MAX_FOLDERS]
    return {field_term("in", _from_home(folder)): totals[folder] for folder in best}


def _direct_counts(snapshot: Snapshot, nodes: IntArray) -> Counter[PurePath]:
    """Counts the matches by the folder that contains each one's file."""
    graph = snapshot.graph
    files = np.searchsorted(snapshot.rows, file_row(snapshot.rows[nodes[snapshot.is_page[nodes]]]))
    arcs, _ = graph.arcs_from(files[snapshot.is_page[files]])
    targets = graph.targets[arcs[graph.kinds_of("folder")[graph.kinds[arcs]]]]
    folders, counts = np.unique(targets, return_counts=True)
    paths = (PurePath(found.id.removeprefix("folder:")) for found in snapshot.objects(folders))
    return Counter(dict(zip(paths, counts.tolist(), strict=True)))


def _from_home(folder: PurePath) -> str:
    home = os.path.expanduser("~")
    return str("~" / folder.relative_to(home) if folder.is_relative_to(home) else folder)
