"""A window on one object's passages, and where in it the query's words are."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from deskrank.index.engines.matches import Boolean
from deskrank.index.snapshot import Object, Snapshot
from deskrank.present.hits import neighbours
from deskrank.present.places import place_of
from deskrank.present.summaries.sentences import Span, whole_passages
from deskrank.present.summaries.summarize import excerpts
from deskrank.query.resolved import ResolvedQuery
from deskrank.rank.context import RankContext
from deskrank.rank.section_features import sections_containing
from deskrank.results import Reading
from deskrank.search.request import require_count
from deskrank.search.search import Search

_MOST_PLACES = 50
_CARD_NEIGHBOURS = 40
_SECTIONS_READ_TOGETHER = 100


def read(search: Search, id: str, start: int, count: int) -> Reading:
    require_count("start", start)
    require_count("count", count)
    query, snapshot = search.query, search.query.snapshot
    node = snapshot.node(id)
    (found,), (hit, best) = snapshot.objects([node]), search.presenter.hit_and_sections(node, _MOST_PLACES)
    if hit.type != "document":
        hit = replace(hit, neighbours=tuple(neighbours(snapshot, node, _CARD_NEIGHBOURS)))
    total = snapshot.passage_count(node)
    window = _window(snapshot, node, start, min(start + count, total))
    matching = _matching_sections(search.context, node)
    if not any(_passages_match(query, found, matching)):
        matching = set()
    kept = [number for number in best if number in matching]
    if search.meaning and search.meaning.finds(np.array([node]))[0]:
        kept = list(dict.fromkeys([*best[:1], *kept]))
    places = snapshot.read_sections(node, kept)
    return Reading(
        hit=hit,
        passages=excerpts(window, query.words, found.analyzer, is_web_page=found.is_web_page),
        count=total,
        places=tuple(place_of(section, found.title, is_web_page=found.is_web_page) for section in places),
        match_count=len(matching),
    )


def _window(snapshot: Snapshot, node: int, start: int, end: int) -> list[Span]:
    if start >= end:
        return []
    numbers = range(snapshot.section_at(node, start), snapshot.section_at(node, end - 1) + 1)
    menus = snapshot.menus(node)
    spans = (
        span for section in snapshot.read_sections(node, numbers) for span in whole_passages(section, menus)
    )
    return [span for span in spans if start <= span.position < end]


def _matching_sections(context: RankContext, node: int) -> set[int]:
    """Returns the numbers of the sections that contain any of the words. An only section always counts."""
    snapshot, index = context.snapshot, context.snapshot.sections
    if index.counts(np.array([node]))[0] == 1:
        return {0}
    sections, _ = index.search(Boolean(must=[snapshot.among([node]), sections_containing(context)]))
    return set((sections - index.offsets[node]).tolist())


def _passages_match(query: ResolvedQuery, found: Object, sections: set[int]) -> Iterator[bool]:
    """Yields for each passage of these sections, but for menus, whether it contains any of the words."""
    numbers, menus = sorted(sections), query.snapshot.menus(found.node)
    for at in range(0, len(numbers), _SECTIONS_READ_TOGETHER):
        for section in query.snapshot.read_sections(found.node, numbers[at : at + _SECTIONS_READ_TOGETHER]):
            for span in whole_passages(section, menus):
                stems, forms = found.analyzer.stems_and_forms(span.text)
                yield any(word.is_in(stems, forms) for word in query.words)
