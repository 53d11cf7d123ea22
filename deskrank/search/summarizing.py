"""Stored objects in, their summaries out."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from crawler.names import WEB_PAGE_ENDINGS
from deskrank.answers.excerpts import excerpts, without_repeated_headings
from deskrank.answers.page import Page, Span
from deskrank.answers.summary import summarize
from deskrank.index.snapshot import Object
from deskrank.results import Excerpt
from deskrank.settings import SummarySettings
from deskrank.text.analyzer import analyzer_for
from deskrank.text.sought import Sought

_BYTES_TOGETHER = 2_000_000  # bounds the text that is unpacked at one time


class Subject(NamedTuple):
    found: Object
    menus: Sequence[int]
    words: Sequence[Sought]  # those of the query that it holds


def page_of(found: Object, menus: Sequence[int], settings: SummarySettings) -> Page:
    return Page(found.body(), menus, analyzer_for(found.card["language"]), settings.passage_chars)


def is_web_page(found: Object) -> bool:
    return found.id.lower().endswith(WEB_PAGE_ENDINGS)


def summaries_of(
    subjects: Sequence[Subject],
    rarity: Callable[[str], float],
    settings: SummarySettings,
    budget: int,
    phrases: Sequence[Sought] = (),
) -> list[tuple[Excerpt, ...]]:
    def by_tree(page: Page, words: Sequence[Sought]) -> list[Span]:
        if settings.method == "default":
            return []
        from deskrank.answers.tree_summary import tree_summary

        return tree_summary(page, words, rarity, settings, budget)

    summaries = []
    for group in _opened(subjects, settings):
        trees = [by_tree(page, subject.words) for subject, page in group]
        treeless = [
            (page, [*subject.words, *phrases])
            for (subject, page), tree in zip(group, trees, strict=True)
            if not tree
        ]
        defaults = iter(summarize(treeless, rarity, budget))
        for ((found, _, words), page), tree in zip(group, trees, strict=True):
            shown = excerpts(page, tree or next(defaults), words, is_web_page=is_web_page(found))
            summaries.append(without_repeated_headings(shown))
    return summaries


def _opened(subjects: Sequence[Subject], settings: SummarySettings) -> Iterator[list[tuple[Subject, Page]]]:
    group, size = [], 0
    for subject in subjects:
        group.append((subject, page := page_of(subject.found, subject.menus, settings)))
        size += len(page.body.encoded)
        if size >= _BYTES_TOGETHER:
            yield group
            group, size = [], 0
    yield group
