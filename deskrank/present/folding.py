"""One hit for identical copies, and one for a mail thread."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from deskrank.arrays import IntArray, distinct, is_among, ranges
from deskrank.graph.typed import Relation
from deskrank.index.snapshot import Snapshot
from deskrank.rank.context import RankContext, Ranking
from deskrank.rank.retrieve import scores_among
from deskrank.rank.text_features import text_match
from deskrank.results import Hit

_TIED = 0.95  # of a score
_THREAD_RELATIONS = {Relation(link, "message", "message") for link in ("reply", "thread")}


class Folding:
    """Serves one list. The best object of each group stands for the group."""

    def __init__(self, context: RankContext) -> None:
        self._context, self._snapshot = context, context.snapshot
        self._shown_as: dict[int, int] = {}
        self._groups: dict[int, IntArray] = {}

    def shown_as(self, node: int) -> int:
        """Returns the node that stands for this one."""
        if node not in self._shown_as:
            self._show(node, _group(self._snapshot, node))
        return self._shown_as[node]

    def best(self, ranked: Callable[[int], Ranking], k: int, depth: int, *, of_sections: bool) -> Ranking:
        """Returns the first k that are not folded. `ranked` is asked for `depth`, or more if need be."""
        while True:
            ranking = ranked(depth)
            nodes = self._snapshot.sections.nodes_of(ranking.nodes) if of_sections else ranking.nodes
            kept: list[int] = []
            for at, node in enumerate(nodes.tolist()):
                if len(kept) == k:
                    break
                if node not in self._shown_as:
                    group = _group(self._snapshot, node)
                    best = at if len(group) == 1 or of_sections else self._most_telling(ranking, group)
                    tied = nodes[ranking.scores >= _TIED * ranking.scores[best]]
                    self._show(self._original(int(nodes[best]), tied), group)
                if self.shown_as(node) == node:
                    kept.append(at)
            if len(kept) == k or len(ranking) < depth:
                return ranking.take(np.array(kept, int))
            depth *= 4

    def _most_telling(self, ranking: Ranking, group: IntArray) -> int:
        """Finds the group's best by text alone, since authority gathers in the middle of a thread."""
        places = np.flatnonzero(is_among(ranking.nodes, group))
        text = scores_among(self._snapshot, self._context.remember(text_match), ranking.nodes[places])
        return int(places[text.scores_of(ranking.nodes[places]).argmax()])

    def _show(self, node: int, group: IntArray) -> None:
        self._groups[node] = group
        self._shown_as |= dict.fromkeys(group.tolist(), node)

    def _original(self, node: int, tied: IntArray) -> int:
        """Returns the copy with the shortest id among those that score alike: not "lease (copy)"."""
        copies = _with_copies(self._snapshot, np.array([node]))
        copies = copies[is_among(copies, np.append(tied, node))]
        if len(copies) == 1:
            return node
        return min(self._snapshot.objects(copies), key=lambda found: len(found.id)).node

    def with_folded(self, hit: Hit) -> Hit:
        """Returns the hit, with the ids of those in scope that it stands for, oldest first."""
        snapshot = self._snapshot
        node = snapshot.node(hit.id)
        group = self._groups[self.shown_as(node)]
        others = group[group != node]
        if not len(others):
            return hit
        others = others[self._context.allows(others)]
        others = others[np.argsort(snapshot.days[others], kind="stable")]
        is_copy = is_among(others, _with_copies(snapshot, np.array([node])))
        copies, thread = (
            tuple(found.id for found in snapshot.objects(nodes))
            for nodes in (others[is_copy], others[~is_copy])
        )
        return replace(hit, copies=copies, thread=thread)


def _group(snapshot: Snapshot, node: int) -> IntArray:
    """Returns all that copies and replies lead to from a node, itself included."""
    graph = snapshot.graph
    in_thread = np.repeat([relation in _THREAD_RELATIONS for relation in graph.relations], 2)
    group = frontier = _with_copies(snapshot, np.array([node]))
    while in_thread.any() and len(frontier):
        arcs, _ = graph.arcs_from(frontier)
        reached = _with_copies(snapshot, graph.targets[arcs[in_thread[graph.kinds[arcs]]]])
        frontier = reached[~is_among(reached, group)]
        group = np.concatenate([group, frontier])
    return np.sort(group)


def _with_copies(snapshot: Snapshot, nodes: IntArray) -> IntArray:
    """Returns the nodes, and all that have the same content. Objects with no text are never copies."""
    digests = snapshot.content_digests
    order = snapshot.remember(_with_copies, lambda: np.argsort(digests))
    ordered = snapshot.remember((_with_copies, "ordered"), lambda: digests[order])
    wanted = distinct(digests[nodes])
    wanted = wanted[wanted != 0]
    starts, ends = np.searchsorted(ordered, wanted), np.searchsorted(ordered, wanted, "right")
    return distinct(np.concatenate([nodes, order[ranges(starts, ends - starts)]]))
