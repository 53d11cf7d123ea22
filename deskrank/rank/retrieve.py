"""Retrievers. Each finds candidates in scope by one kind of evidence."""

from typing import NamedTuple

import numpy as np

from deskrank.arrays import FloatArray, IntArray, is_among, max_normalize, top_k
from deskrank.graph.push import push
from deskrank.index.engines.matches import EVERYTHING, Boolean, Match
from deskrank.index.snapshot import Snapshot
from deskrank.rank.context import Flow, RankContext, Ranking
from deskrank.rank.section_features import section_match
from deskrank.rank.text_features import text_match

DEPTH = 150  # At least this many objects are retrieved by their text, and they are the flow's base set.
SECTION_DEPTH = 300
PUSH_PRECISION = 3e-4
MIN_SECTIONS_FOR_THREAD = 100_000  # Then a common word takes long, and both indexes are searched at once.
# Raw scores make a base set so flat that pages with many links win every query, so they are raised to a
# power. It is lower for an author or a tag, who is known by many matches and not by the best few.
PAGE_EXPONENT, OBJECT_EXPONENT = 5.5, 3
_SPARE = 50  # More matches than are wanted are asked for, since some are not pages.
_LEAST_SCORE = 1e-3
_FIRST_TRIED = 1024


class Authority(NamedTuple):
    flow: Flow
    received: Ranking
    """What links brought to each node, as a share of what the strongest source started with."""


def by_words(context: RankContext, objects: int, sections: int, among: int) -> tuple[Ranking, Ranking]:
    """Returns so many `by_text` and `by_sections`, which with operators searches the best `among`."""
    if context.query.conditions or context.snapshot.sections.size < MIN_SECTIONS_FOR_THREAD:
        text = by_text(context, objects)
        return text, by_sections(context, text.best(among), sections)
    from concurrent.futures import ThreadPoolExecutor  # which loads `logging`

    context.remember(section_match)  # here, since making it may search the index of objects
    with ThreadPoolExecutor(1) as beside:
        found = beside.submit(by_sections, context, Ranking(), sections)
        return by_text(context, objects), found.result()


def by_text(context: RankContext, limit: int) -> Ranking:
    """Returns the objects whose text matches best."""
    snapshot, match = context.snapshot, context.remember(text_match)
    if not context.query.conditions:
        # A bare sum of terms lets the engine skip what cannot rank, so the scope is applied after it.
        found = Ranking(*snapshot.search(match, limit + _SPARE))
        kept = np.flatnonzero(context.allows(found.nodes))[:limit]
        if len(kept) == limit or len(found) < limit + _SPARE:
            return found.take(kept)
    if context.query.demands:  # `apple OR tag:fruit` can be met without a word.
        nodes, scores = snapshot.search(Boolean([match], context.scope), limit)
        return Ranking(nodes, np.maximum(scores, _LEAST_SCORE))
    return Ranking(*snapshot.search(Boolean(must=[match, *context.scope]), limit))


def by_sections(context: RankContext, documents: Ranking, limit: int) -> Ranking:
    """Returns the best sections. Operators apply to documents, so with any only `documents` are searched."""
    snapshot, match = context.snapshot, context.remember(section_match)
    if context.query.conditions:
        return Ranking(
            *snapshot.sections.search(Boolean(must=[snapshot.among(documents.nodes), match]), limit)
        )
    found = Ranking(*snapshot.sections.search(match, limit))
    if len(found) < limit:
        context.complete[section_match] = found
    return found


def by_flow(context: RankContext, base: Ranking) -> Authority:
    """Lets authority flow from a weighted base set, as ObjectRank2 does (Varadarajan 2009, eq. 9)."""
    graph, damping = context.snapshot.graph, context.profile.damping
    rates = context.profile.rates_by_kind(graph.relations)
    nodes, amounts = push(graph, rates, damping, base.nodes, base.scores, PUSH_PRECISION)
    started = (1 - damping) * base.scores / base.scores.sum()
    received = amounts.copy()
    received[np.searchsorted(nodes, base.nodes)] -= started
    flow = Flow(base.nodes, nodes, amounts, rates, damping)
    return Authority(flow, Ranking(nodes, np.maximum(received, 0) / started.max()))


def scores_among(snapshot: Snapshot, match: Match, nodes: IntArray) -> Ranking:
    """Returns those of the nodes that match, with their scores."""
    return Ranking(*snapshot.search(Boolean(must=[snapshot.among(nodes), match]), len(nodes)))


def most_authoritative(context: RankContext, k: int) -> Ranking:
    """Ranks what a query with filters and no words allows."""
    if not context.query.conditions:
        return Ranking()
    snapshot = context.snapshot
    nodes = _highest(snapshot, Boolean(must=context.scope), snapshot.global_rank, k)
    return Ranking(nodes, max_normalize(snapshot.global_rank[nodes]))


def newest(context: RankContext, k: int) -> Ranking:
    """Returns the k latest matches. If any contain every word, only those count."""
    query, snapshot = context.query, context.snapshot
    if not query.words and (query.typed or not query.conditions):
        return Ranking()
    words = list(map(query.match_for, query.words))
    nodes = _highest(snapshot, Boolean(must=[EVERYTHING, *words, *context.scope]), snapshot.days, k)
    if words and not len(nodes):
        nodes = _highest(snapshot, Boolean(must=[Boolean(words), *context.scope]), snapshot.days, k)
    return Ranking(nodes, max_normalize(snapshot.days[nodes].astype(float)))


def _highest(snapshot: Snapshot, match: Match, values: FloatArray | IntArray, k: int) -> IntArray:
    """Returns the k matches with the highest values. Of many matches, the highest are tried first."""
    count, tried = snapshot.text.count(match), _FIRST_TRIED
    while max(tried, k) * 16 < count:
        best = top_k(values.astype(float), tried)
        found = scores_among(snapshot, match, best).nodes
        if len(found) >= k:
            return best[is_among(best, found)][:k]
        tried *= 8
    nodes = np.sort(snapshot.search(match)[0])
    return nodes[top_k(values[nodes].astype(float), k)]
