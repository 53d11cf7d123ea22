"""Ranks single objects. The default is a chain: retrieve, fuse, flow. `search.hits` then presents them."""

from dataclasses import replace

import numpy as np

from deskrank.index.engines.matches import EVERYTHING, Boolean
from deskrank.papers.rankers import PUBLISHED
from deskrank.rank.context import Criteria, Part, Ranking, scaled
from deskrank.search.ranking.flow import BASE_SET, with_flow
from deskrank.search.ranking.fuse import fuse, summed
from deskrank.search.ranking.meaning import sections_with_meaning, with_meaning
from deskrank.search.ranking.retrieve import by_words, highest
from deskrank.search.ranking.sections import by_best_section, section_share, sections_by_words

_CONTEXT = 0.25  # the weight of its document's score, where sections are ranked
_SECTIONS_PER_HIT = 3  # that are fetched
_REJECTED = 0.1  # what a hit that is marked irrelevant keeps of its score


def rank(criteria: Criteria, ranker: str, k: int) -> Ranking:
    """The best k, best first."""
    if not criteria.feedback:
        return _ranked(criteria, ranker, k).best(k)
    # Irrelevant hits stay in the list, far down, so that a mark can be seen and undone.
    irrelevant = criteria.feedback.irrelevant
    ranking = _ranked(criteria, ranker, k + len(irrelevant))
    scores = np.where(np.isin(ranking.nodes, irrelevant), _REJECTED, 1) * ranking.scores
    return replace(ranking, scores=scores).best(k)


def _ranked(criteria: Criteria, ranker: str, k: int) -> Ranking:
    if not criteria.query.typed:
        return _most_authoritative(criteria, k)
    if ranker in PUBLISHED:
        return PUBLISHED[ranker](criteria, k) if criteria.query.words else Ranking()
    limit = max(k, BASE_SET)
    candidates = with_meaning(criteria, _retrieve(criteria, limit))
    return candidates if ranker == "text" else with_flow(criteria, candidates, limit)


def _retrieve(criteria: Criteria, limit: int) -> Ranking:
    whole = by_words(criteria, limit)
    # The marked documents' words are spread all over those like them.
    if criteria.feedback and criteria.feedback.relevant:
        return fuse([(1, whole)])
    best = by_best_section(criteria, whole, _SECTIONS_PER_HIT * limit)
    of_whole = (1 - section_share(criteria, whole.nodes)) * scaled(whole.scores)
    of_best = section_share(criteria, best.nodes) * scaled(best.scores)
    return summed(
        {Part.WHOLE_TEXT: Ranking(whole.nodes, of_whole), Part.BEST_SECTION: Ranking(best.nodes, of_best)}
    )


def rank_sections(criteria: Criteria, k: int) -> Ranking:
    """The best k sections, best first. Each gains a little from its document's score."""
    limit = max(k, BASE_SET)
    whole = by_words(criteria, limit)
    sections = sections_by_words(criteria, whole, limit)
    context = whole.scores_of(criteria.snapshot.sections.nodes_of(sections.nodes))
    in_context = fuse([(1, sections), (_CONTEXT, Ranking(sections.nodes, context))])
    return sections_with_meaning(criteria, in_context).best(k)


def _most_authoritative(criteria: Criteria, k: int) -> Ranking:
    """What filters with no words allow."""
    if not criteria.query.conditions:
        return Ranking()
    snapshot = criteria.snapshot
    nodes = highest(snapshot, Boolean(must=criteria.scope), snapshot.global_rank, k)
    return Ranking(nodes, scaled(snapshot.global_rank[nodes]))


def newest(criteria: Criteria, k: int) -> Ranking:
    """The k latest matches. If any hold every word, only those count, since this order cannot favour them."""
    query, snapshot = criteria.query, criteria.snapshot
    if not query.words and (query.typed or not query.conditions):
        return Ranking()
    words = list(map(query.match_for, query.words))
    nodes = highest(snapshot, Boolean(must=[EVERYTHING, *words, *criteria.scope]), snapshot.days, k)
    if words and not len(nodes):
        nodes = highest(snapshot, Boolean(must=[Boolean(words), *criteria.scope]), snapshot.days, k)
    return Ranking(nodes, scaled(snapshot.days[nodes].astype(float)))
