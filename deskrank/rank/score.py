"""The scorer: a score is the sum of each feature's weight times its value.

A first pass scores what the retrievers found. Its best rows are the base set of the authority flow, and
a second pass scores them again together with what the flow reached.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from deskrank.arrays import FloatArray, IntArray, distinct, is_among, max_normalize
from deskrank.index.engines.matches import Boolean
from deskrank.rank.context import RankContext, Ranking
from deskrank.rank.dense import Similarities, meaning_of
from deskrank.rank.features import FEATURES, Table
from deskrank.rank.retrieve import (
    DEPTH,
    OBJECT_EXPONENT,
    PAGE_EXPONENT,
    SECTION_DEPTH,
    Authority,
    by_flow,
    by_words,
    scores_among,
)
from deskrank.rank.text_features import text_match, text_parts

_BEYOND = 850  # To fetch so many more text scores costs less than a second search for those that are needed.
_LEAST_RECEIVED = 0.002  # With less, an object that contains none of the words is no answer.
_DOCUMENT_SHARE = 0.25  # A listed section gains this much from its document's text, and its own subject.


class Column(NamedTuple):
    feature: str
    label: str
    values: FloatArray


def score(context: RankContext, k: int, *, with_flow: bool = True) -> Table:
    """Returns the scored table. It has at least k rows, if so many objects match."""
    snapshot, depth = context.snapshot, max(k, DEPTH)
    fetched, sections = by_words(context, depth + _BEYOND, SECTION_DEPTH, among=DEPTH)
    text = fetched.best(depth)
    near, alike = _by_meaning(context, text, sections), _like_marked(context)
    owners = snapshot.sections.nodes_of(np.concatenate([sections.nodes, near.found, alike.nodes]))
    marked = _marked(context)
    marked = marked[context.allows(marked)] if len(marked) else marked
    nodes = distinct(np.concatenate([text.nodes, owners, marked]))
    table = _scored(Table(context, nodes, text.scores_of(nodes), sections, near, alike))
    if with_flow and context.profile.flow_weight and (base := _base_set(table)):
        table = _with_flow(table, base, depth)
    if len(fetched) == depth + _BEYOND and len(others := table.nodes[~is_among(table.nodes, fetched.nodes)]):
        # These fell short of the best matches, but may contain some of the words.
        rest = scores_among(snapshot, context.remember(text_match), others)
        fetched = Ranking(np.append(fetched.nodes, rest.nodes), np.append(fetched.scores, rest.scores))
    return _scored(replace(table, text=fetched.scores_of(table.nodes)))


def rank(context: RankContext, k: int, *, with_flow: bool = True) -> Ranking:
    """Returns the best k objects, best first."""
    ranking = score(context, k, with_flow=with_flow).ranking()
    return ranking.take(ranking.scores > 0).best(k)


def rank_sections(context: RankContext, k: int) -> Ranking:
    """Returns the best k sections, best first."""
    depth = max(k, DEPTH)
    text, found = by_words(context, depth, depth, among=depth)
    near = _by_meaning(context, text, found)
    found = near.added_to(found, context)
    subject = text.scores_of(context.snapshot.sections.nodes_of(found.nodes))
    subject = subject + context.weights["meaning"] * near.cosine.scores_of(found.nodes)
    return Ranking(found.nodes, max_normalize(found.scores) + _DOCUMENT_SHARE * max_normalize(subject)).best(
        k
    )


def columns(table: Table, rows: IntArray) -> Iterator[Column]:
    """Yields every feature's values in these rows. The text features are sought one by one for this."""
    nodes = table.nodes[rows]
    for feature, label, match in text_parts(table.context):
        yield Column(feature, label, scores_among(table.snapshot, match, nodes).scores_of(nodes))
    for feature, values in table.values.items():
        yield Column(feature, FEATURES.labels[feature], values[rows])


def _scored(table: Table) -> Table:
    table.values, table.scores = {}, table.text.copy()
    for name, feature in FEATURES.items():
        if (values := feature(table)) is not None:
            table.values[name] = values
            table.scores = table.scores + table.context.weights[name] * values
    return table


def _by_meaning(context: RankContext, objects: Ranking, sections: Ranking) -> Similarities:
    return meaning.best(context, objects, sections) if (meaning := meaning_of(context)) else Similarities()


def _like_marked(context: RankContext) -> Ranking:
    meaning, feedback = meaning_of(context), context.feedback
    return meaning.like(feedback.relevant, feedback.irrelevant) if meaning and feedback else Ranking()


def _marked(context: RankContext) -> IntArray:
    feedback = context.feedback
    return np.array([*feedback.relevant, *feedback.irrelevant] if feedback else [], np.intp)


def _base_set(table: Table) -> Ranking:
    context = table.context
    if context.query.asks_for_type:  # An author's authority comes from papers.
        match = Boolean(must=[context.remember(text_match), *context.query.word_conditions])
        return Ranking(*table.snapshot.search(match, DEPTH))
    return table.ranking().take((table.scores > 0) & ~is_among(table.nodes, _marked(context))).best(DEPTH)


def _with_flow(table: Table, base: Ranking, depth: int) -> Table:
    """Returns a table that also has a row for each object that the flow favours. It is not yet scored."""
    context, feedback = table.context, table.context.feedback
    exponent = PAGE_EXPONENT if context.wants_pages else OBJECT_EXPONENT
    authority = by_flow(context, Ranking(base.nodes, max_normalize(base.scores) ** exponent))
    of_marked = None
    if feedback and len(relevant := distinct(np.array(feedback.relevant, np.intp))):
        of_marked = by_flow(context, Ranking(relevant, np.ones(len(relevant))))
    reached = [_reached(table, one, depth) for one in (authority, of_marked) if one]
    nodes = distinct(np.concatenate([table.nodes, *reached]))
    best = float(base.scores[0])
    return replace(table, nodes=nodes, authority=authority, authority_of_marked=of_marked, best=best)


def _reached(table: Table, authority: Authority, depth: int) -> IntArray:
    least = 0 if table.context.query.asks_for_type else _LEAST_RECEIVED
    found = authority.received.take(authority.received.scores > least)
    found = found.take(~is_among(found.nodes, table.nodes))
    return found.take(table.context.allows(found.nodes)).best(depth).nodes
