"""The leading authors, people, tags and venues for a query: those to which its best hits pass authority."""

import numpy as np

from deskrank.arrays import BoolArray, FloatArray, IntArray, distinct, is_among
from deskrank.graph.typed import Graph
from deskrank.rank.context import Criteria, Ranking, scaled
from deskrank.search.ranking.flow import OBJECT_SHARPNESS

_MAX_BY_TYPE = {"author": 4, "person": 3, "tag": 3, "venue": 2}
_FIRST_HITS = 5  # only hits of their types count: no authors, unless a paper is among them
_MIN_HIT_SCORE = 0.3  # of the best; a weaker hit vouches for nobody
_MIN_HITS = 2  # behind a leader
_MIN_SHARE = 0.2  # of the authority of the first of its type
_MIN_EVERYWHERE = 10  # links; with fewer, an object that most pages link to may still be telling


def leaders(criteria: Criteria, hits: Ranking) -> Ranking:
    """By type, and best first within each."""
    graph = criteria.snapshot.graph
    rates = criteria.profile.rates_by_kind(graph.relations)
    strong = Ranking(hits.nodes, scaled(hits.scores) ** OBJECT_SHARPNESS)
    is_listed = is_among(graph.types[hits.nodes], graph.types[hits.best(_FIRST_HITS).nodes])
    strong = strong.take(is_listed & (scaled(hits.scores) >= _MIN_HIT_SCORE))
    direct = _step(graph, rates, strong.nodes, strong.scores, ("author", "person", "tag", "year"))
    # A paper reaches its venue by way of its year.
    venues = _step(graph, rates, *direct, ("venue",))
    targets, amounts = np.concatenate([direct[0], venues[0]]), np.concatenate([direct[1], venues[1]])
    nodes = distinct(targets)
    places = np.searchsorted(nodes, targets)
    reached = Ranking(nodes, np.bincount(places, amounts, len(nodes)).astype(float))
    reached = reached.take(np.bincount(places, minlength=len(nodes)) >= _MIN_HITS)
    found = [Ranking()]
    for name, most in _MAX_BY_TYPE.items():
        of_type = reached.take(_is_of_type(graph, reached.nodes, (name,))).best(2 * most)
        of_type = of_type.take(np.array([not _is_everywhere(graph, node) for node in of_type.nodes], bool))
        found.append(of_type.take(scaled(of_type.scores) >= _MIN_SHARE).best(most))
    return Ranking(
        np.concatenate([each.nodes for each in found]),
        np.concatenate([scaled(each.scores) for each in found]),
    )


def _step(
    graph: Graph, rates: FloatArray, nodes: IntArray, amounts: FloatArray, types: tuple[str, ...]
) -> tuple[IntArray, FloatArray]:
    """The target of each link from these nodes to one of the types, and the authority that crosses it."""
    arcs, owners = graph.arcs_from(nodes)
    kept = (graph.kinds[arcs] % 2 == 0) & _is_of_type(graph, graph.targets[arcs], types)
    arcs, owners = arcs[kept], owners[kept]
    return graph.targets[arcs], amounts[owners] * rates[graph.kinds[arcs]] * graph.shares[arcs]


def _is_of_type(graph: Graph, nodes: IntArray, types: tuple[str, ...]) -> BoolArray:
    return np.array([name in types for name in graph.type_names], bool)[graph.types[nodes]]


def _is_everywhere(graph: Graph, node: int) -> bool:
    """Whether it would lead for any query, as the owner of a mailbox does."""
    linked = distinct(graph.targets[graph.offsets[node] : graph.offsets[node + 1]])
    peers = np.count_nonzero(graph.types == graph.types[linked[0]])
    return len(linked) >= _MIN_EVERYWHERE and 2 * len(linked) > int(peers)
