"""The leading authors, people, tags and venues for a query: those that stand behind its strong hits."""

import numpy as np

from deskrank.arrays import BoolArray, FloatArray, IntArray, distinct, is_among, max_normalize
from deskrank.graph.typed import Graph, is_forward
from deskrank.index.engines.terms import PEOPLE
from deskrank.index.snapshot import Snapshot
from deskrank.rank.context import RankContext, Ranking
from deskrank.rank.retrieve import OBJECT_EXPONENT

_MAX_BY_TYPE = {"author": 4, "person": 3, "tag": 3, "venue": 2}
_MAX_EXPERTS = 8
_QUESTION_SHARE = 0.5
_FIRST_HITS = 10
_MIN_COVERAGE = 0.8  # A strong hit contains this much of the query's idf.
_MIN_HITS = 2  # A leader stands behind at least this many strong hits.
_MIN_SHARE = 0.2  # It has this much of the authority of the first of its type.
_MIN_LIFT = 1.5  # It is this many times commoner among the strong hits than among their peers.
_MIN_PEERS = 10  # Among fewer, an object that most pages link to may still be telling.


def leaders(context: RankContext, hits: Ranking) -> Ranking:
    """Returns the leaders by type, and best first within each. Most queries have none."""
    graph, strong = context.snapshot.graph, _strong(context, hits)
    rates = context.profile.rates_by_kind(graph.relations)
    direct = _step(graph, rates, strong.nodes, strong.scores, ("author", "person", "tag", "year"))
    first = strong.nodes[is_among(strong.nodes, hits.best(_FIRST_HITS).nodes)]
    vouching = np.count_nonzero(_has_link_to(graph, first, tuple(_MAX_BY_TYPE)))
    if 2 * vouching < min(len(hits), _FIRST_HITS):  # The query is about things that have no authors or tags.
        return Ranking()
    # A paper reaches its venue by way of its year.
    venues = _step(graph, rates, *direct, ("venue",))
    targets, amounts = np.concatenate([direct[0], venues[0]]), np.concatenate([direct[1], venues[1]])
    nodes = distinct(targets)
    places = np.searchsorted(nodes, targets)
    support = np.bincount(places, minlength=len(nodes))
    reached = Ranking(nodes, np.bincount(places, amounts, len(nodes)).astype(float)).take(
        support >= _MIN_HITS
    )
    found = [Ranking()]
    for name, most in _MAX_BY_TYPE.items():
        of_type = reached.take(graph.is_of_type(reached.nodes, (name,)))
        found.append(_best(context.snapshot, of_type, strong, most))
    return Ranking(
        np.concatenate([each.nodes for each in found]),
        np.concatenate([max_normalize(each.scores) for each in found]),
    )


def experts(context: RankContext, hits: Ranking) -> Ranking:
    """Returns the people who wrote the strong hits, the best first. Receiving a message shows no knowledge.

    Asking shows little either, so the first message of a thread counts for less.
    """
    graph, strong = context.snapshot.graph, _strong(context, hits)
    arcs, owners = graph.arcs_from(strong.nodes)
    kinds = graph.kinds[arcs]
    is_reply = is_among(owners, owners[graph.kinds_of("reply")[kinds] & is_forward(kinds)])
    opens_thread = ~is_reply & is_among(owners, owners[graph.kinds_of("reply")[kinds]])
    amounts = strong.scores[owners] * np.sqrt(graph.shares[arcs]) * np.where(opens_thread, _QUESTION_SHARE, 1)
    wrote = graph.kinds_of("author", "from")[kinds] & graph.is_of_type(graph.targets[arcs], PEOPLE)
    nodes, places = np.unique(graph.targets[arcs[wrote]], return_inverse=True)
    writers = Ranking(nodes, np.bincount(places, amounts[wrote], len(nodes)).astype(float))
    best = real_people(context.snapshot, writers, _MAX_EXPERTS)
    return Ranking(best.nodes, max_normalize(best.scores))


def real_people(snapshot: Snapshot, ranking: Ranking, most: int) -> Ranking:
    """Returns the best that are no mailing lists or robots."""
    return ranking.take(~is_among(ranking.nodes, snapshot.automated)).best(most)


def _best(snapshot: Snapshot, reached: Ranking, strong: Ranking, most: int) -> Ranking:
    best = real_people(snapshot, reached, 2 * most)
    best = best.take(np.array([_is_telling(snapshot.graph, node, strong.nodes) for node in best.nodes], bool))
    return best.take(max_normalize(best.scores) >= _MIN_SHARE).best(most)


def _strong(context: RankContext, hits: Ranking) -> Ranking:
    """Returns the hits that contain nearly the whole query, weighted as a base set is."""
    idfs = np.array([word.weight for word in context.query.words])
    is_strong = context.query.term_matrix(hits.nodes) @ idfs >= _MIN_COVERAGE * idfs.sum()
    return Ranking(hits.nodes, max_normalize(hits.scores) ** OBJECT_EXPONENT).take(is_strong)


def _step(
    graph: Graph, rates: FloatArray, nodes: IntArray, amounts: FloatArray, types: tuple[str, ...]
) -> tuple[IntArray, FloatArray]:
    """Returns the target of each link from these nodes to one of the types, and the authority it carries."""
    arcs, owners = graph.arcs_from(nodes)
    kept = graph.is_of_type(graph.targets[arcs], types)
    arcs, owners = arcs[kept], owners[kept]
    return graph.targets[arcs], amounts[owners] * rates[graph.kinds[arcs]] * graph.shares[arcs]


def _has_link_to(graph: Graph, nodes: IntArray, types: tuple[str, ...]) -> BoolArray:
    fans = graph.fans_from(nodes)
    return is_among(np.arange(len(nodes)), fans.owners[graph.is_of_type(graph.targets[fans.starts], types)])


def _is_telling(graph: Graph, node: int, strong: IntArray) -> bool:
    """Whether it leads for this query in particular. The owner of a mailbox would lead for any."""
    linked = distinct(graph.targets[graph.offsets[node] : graph.offsets[node + 1]])
    is_peer = graph.types == graph.types[linked[0]]
    if not (own := strong[is_peer[strong]]).size or len(linked) < _MIN_PEERS:
        return True
    return bool(is_among(own, linked).mean() >= _MIN_LIFT * len(linked) / np.count_nonzero(is_peer))
