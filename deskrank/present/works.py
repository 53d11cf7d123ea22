"""Treats a paper's file and its entries in bibliographies as one work."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from crawler.citations.keys import work_keys
from crawler.model import Reference
from deskrank.arrays import BoolArray, IntArray, distinct
from deskrank.graph.typed import Relation, is_forward
from deskrank.index.snapshot import Object, Snapshot
from deskrank.rank.context import RankContext, Ranking

_JOIN = Relation("file", "paper", "document")


def linked(snapshot: Snapshot, nodes: IntArray | list[int], link: str, *, outgoing: bool) -> IntArray:
    """Returns the other end of each link of this type, from or to the nodes."""
    graph = snapshot.graph
    arcs, _ = graph.arcs_from(np.array(nodes, int))
    kinds = graph.kinds[arcs]
    is_wanted: BoolArray = graph.kinds_of(link)[kinds] & (is_forward(kinds) == outgoing)
    return graph.targets[arcs[is_wanted]]


def references_of(found: Object) -> list[Reference]:
    return [Reference(*one) for one in found.metadata.get("references", ())]


def keys_of(found: Object) -> set[str]:
    """Returns the keys by which a reference may name an entry or a file."""
    fields = found.metadata.get("fields", [])
    return {
        *work_keys(found.title, fields),
        *(f"cite:{value}".casefold() for name, value in fields if name == "key"),
    }


def entries_of(snapshot: Snapshot, file: Object) -> list[Object]:
    """Returns the entries that describe this very file, the one with most fields first.

    An entry may also have a supplement attached, and several may attach one volume of proceedings.
    """
    if _JOIN not in snapshot.graph.relations:
        return []
    entries = snapshot.objects(linked(snapshot, [file.node], "file", outgoing=False))
    if len(entries) == 1 and len(linked(snapshot, [entries[0].node], "file", outgoing=True)) == 1:
        return entries
    keys = keys_of(file) if entries else set()
    same = [entry for entry in entries if keys & keys_of(entry)]
    return sorted(same, key=lambda entry: (-len(entry.metadata["fields"]), entry.id))


def file_of(snapshot: Snapshot, entry: int) -> int | None:
    """Returns the file that an entry describes, if it is indexed."""
    for file in snapshot.objects(linked(snapshot, [entry], "file", outgoing=True)):
        if any(one.node == entry for one in entries_of(snapshot, file)):
            return file.node
    return None


def same_work(snapshot: Snapshot, node: int) -> IntArray:
    """Returns the node, and the file and entries that it is one work with."""
    file = file_of(snapshot, node)
    (found,) = snapshot.objects([node if file is None else file])
    return distinct(np.array([node, found.node, *(entry.node for entry in entries_of(snapshot, found))]))


def with_files_for_entries(
    context: RankContext, ranked: Callable[[int], Ranking]
) -> Callable[[int], Ranking]:
    """Returns a ranker that lists a work once, as its file if that is in scope, with its best score."""
    snapshot = context.snapshot
    if _JOIN not in snapshot.graph.relations:
        return ranked
    entry_type = snapshot.graph.type_names.index("paper")

    def joined(ranking: Ranking) -> Ranking:
        nodes = ranking.nodes.copy()
        for at in np.flatnonzero(snapshot.graph.types[nodes] == entry_type).tolist():
            file = file_of(snapshot, nodes[at])
            if file is not None and context.allows(np.array([file]))[0]:
                nodes[at] = file
        first = np.sort(np.unique(nodes, return_index=True)[1])
        return replace(ranking.take(first), nodes=nodes[first])

    def best(k: int) -> Ranking:
        depth = k
        while len(works := joined(ranking := ranked(depth))) < k and len(ranking) >= depth:
            depth *= 2
        return works.take(np.arange(min(k, len(works))))

    return best
