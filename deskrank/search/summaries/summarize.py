"""Stored objects in, their summaries out."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from crawler.names import WEB_PAGE_ENDINGS
from deskrank.index.snapshot import Object
from deskrank.results import Excerpt
from deskrank.search.summaries.excerpts import excerpts, without_repeated_headings
from deskrank.search.summaries.greedy import summarize
from deskrank.search.summaries.sentences import Page, Span
from deskrank.search.summaries.thesis import tree_summary
from deskrank.settings import SummarySettings
from deskrank.text.analyzer import analyzer_for
from deskrank.text.query_term import QueryTerm

_BYTES_TOGETHER = 2_000_000  # bounds the text that is unpacked at one time


class Subject(NamedTuple):
    found: Object
    menus: Sequence[int]
    words: Sequence[QueryTerm]  # those of the query that it holds


_Group = list[tuple[Subject, Page]]


def page_of(found: Object, menus: Sequence[int], settings: SummarySettings) -> Page:
    return Page(found.body(), menus, analyzer_for(found.metadata["language"]), settings.passage_chars)


def is_web_page(found: Object) -> bool:
    return found.id.lower().endswith(WEB_PAGE_ENDINGS)


def summaries_of(
    subjects: Sequence[Subject],
    idf: Callable[[str], float],
    settings: SummarySettings,
    budget: int,
    phrases: Sequence[QueryTerm] = (),
) -> list[tuple[Excerpt, ...]]:
    def by_default(group: _Group) -> list[list[Span]]:
        return summarize([(page, [*subject.words, *phrases]) for subject, page in group], idf, budget)

    def by_tree(group: _Group) -> list[list[Span]]:
        return [
            tree_summary(page, subject.words, idf, settings, budget) or by_default([(subject, page)])[0]
            for subject, page in group
        ]

    choose = by_default if settings.method == "default" else by_tree
    summaries = []
    for group in _opened(subjects, settings):
        for (subject, page), spans in zip(group, choose(group), strict=True):
            shown = excerpts(page, spans, subject.words, is_web_page=is_web_page(subject.found))
            summaries.append(without_repeated_headings(shown))
    return summaries


def _opened(subjects: Sequence[Subject], settings: SummarySettings) -> Iterator[_Group]:
    group, size = [], 0
    for subject in subjects:
        group.append((subject, page := page_of(subject.found, subject.menus, settings)))
        size += len(page.body.encoded)
        if size >= _BYTES_TOGETHER:
            yield group
            group, size = [], 0
    yield group
