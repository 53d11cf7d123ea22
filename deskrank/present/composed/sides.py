"""A question on two things: the words of each side, and the page that stands for it."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import product
from pathlib import PurePath
from typing import NamedTuple

import numpy as np

from crawler.patterns import lazy_pattern
from deskrank.analysis.words import fold
from deskrank.arrays import IntArray, max_normalize
from deskrank.index.snapshot import Object
from deskrank.present.composed.joins import is_contents
from deskrank.present.composed.named import named_by
from deskrank.query.query_term import QueryTerm
from deskrank.query.resolved import ResolvedQuery
from deskrank.rank.context import RankContext, Ranking
from deskrank.rank.score import rank

# These are folded, and are English, German, French and Spanish.
_COMPARING = lazy_pattern(
    r"vs\.?|versus|compar(e[ds]?|ing|ison|er|aison|ar)|differ(s|ent|ences?)?|diferencias?"
    r"|unterschiede?|vergleiche?"
)
_CONJUNCTION = lazy_pattern(r"vs\.?|versus|and|or|than|then|und|oder|et|ou|y|o")
_PREPOSITION = lazy_pattern("with|to|from|against|mit|zu|avec|con")  # It parts only what is compared.
_MOST_SPLITS = 2
_CANDIDATES = 10  # for each side
# What a pair gains, where the best page of each side scores 1.
_WHOLE_QUERY, _NAMED, _SAME_FOLDER = 0.15, 0.25, 0.25
_LEAST_IN_TITLE = 0.25  # of a side's weight, unless the query says that it compares
_ENOUGH_ALONE = 0.85  # of the best score on each side, for one page to serve both


class Side(NamedTuple):
    node: int
    own: list[QueryTerm]
    shared: list[QueryTerm]  # what is asked of both, though typed on the other side


def sides_of(context: RankContext, hits: Ranking) -> tuple[Side, Side] | None:
    """Finds a page for each of two things in the query, unless it has no two or one page serves both."""
    query = context.query
    compares = any(_COMPARING.fullmatch(fold(word.text)) for word in query.typed)
    splits = list(_splits(query, compares))[:_MOST_SPLITS]
    found = filter(None, (_best_pair(context, hits, split, compares) for split in splits))
    _, sides = max(found, key=lambda pair: pair[0], default=(0, None))
    return sides if sides and query.is_met_by([side.node for side in sides]) else None


def _splits(query: ResolvedQuery, compares: bool) -> Iterator[tuple[list[QueryTerm], list[QueryTerm]]]:
    """Yields the words before and after each word that may part two things, the likeliest first."""

    def content(words: Sequence[QueryTerm]) -> list[QueryTerm]:
        known = (word for word in words if word.weight and not query.is_stop(word))
        return [word for word in known if not _COMPARING.fullmatch(fold(word.text))]

    for parting in (_CONJUNCTION, _PREPOSITION) if compares else (_CONJUNCTION,):
        for at, word in enumerate(query.typed):
            if parting.fullmatch(fold(word.text)):
                left, right = content(query.typed[:at]), content(query.typed[at + 1 :])
                if left and right:
                    yield left, right


def _best_pair(
    context: RankContext, hits: Ranking, split: tuple[list[QueryTerm], list[QueryTerm]], compares: bool
) -> tuple[float, tuple[Side, Side]] | None:
    snapshot, (left, right) = context.snapshot, split
    rankings = [_ranking(context, words) for words in split]
    nodes: IntArray = np.union1d(*(ranking.nodes[:_CANDIDATES] for ranking in rankings))
    on_left, on_right = (ranking.scores_of(nodes) for ranking in rankings)
    pairs = list(product(np.flatnonzero(on_left > on_right), np.flatnonzero(on_right > on_left)))
    if not pairs:
        return None
    pages, (firsts, seconds) = snapshot.objects(nodes), np.array(pairs).T
    folders = [set(PurePath(page.path or "").parents) for page in pages]
    depths = np.array([len(folders[a] & folders[b]) for a, b in pairs], float)
    is_named = np.isin(nodes, list(named_by(context.query, nodes)))
    bonuses = _WHOLE_QUERY * max_normalize(hits.scores_of(nodes)) + _NAMED * is_named
    scores = (on_left + bonuses)[firsts] + (on_right + bonuses)[seconds]
    scores += _SAME_FOLDER * max_normalize(depths - depths.min())
    first, second = pairs[scores.argmax()]
    in_titles = min(
        _in_title(pages[first], left, pages[second]), _in_title(pages[second], right, pages[first])
    )
    if np.minimum(on_left, on_right).max() >= _ENOUGH_ALONE or (not compares and in_titles < _LEAST_IN_TITLE):
        return None
    # The two things are said alike, so what one side has beyond the other's length is asked of both.
    return scores.max(), (
        Side(pages[first].node, left, right[len(left) :]),
        Side(pages[second].node, right, left[: -len(right)]),
    )


def _ranking(context: RankContext, words: list[QueryTerm]) -> Ranking:
    ranking = rank(about(context, words), 10 * _CANDIDATES, with_flow=False)
    ranking = ranking.take(~is_contents(context.snapshot, ranking.nodes))
    return replace(ranking, scores=max_normalize(ranking.scores))


def about(context: RankContext, words: Sequence[QueryTerm]) -> RankContext:
    """Makes the context of a search for these words alone, under the same filters."""
    return RankContext(context.query.with_words(words), context.profile)


def _in_title(page: Object, words: list[QueryTerm], other: Object) -> float:
    """Gives the share of the words that the page's title or file name has, and the other's lacks."""
    own, others = (
        each.analyzer.stems_and_forms(f"{each.title} {PurePath(each.id).stem}") for each in (page, other)
    )
    has = (word.weight for word in words if word.is_in(*own) and not word.is_in(*others))
    return sum(has) / sum(word.weight for word in words)
