"""A document's best sections in, its summary out."""

from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeAlias

from crawler.sections import ASIDES, Section
from deskrank.analysis.analyzer import Analyzer
from deskrank.present.summaries import greedy
from deskrank.present.summaries.excerpts import excerpts, without_repeated_headings
from deskrank.present.summaries.sentences import SentenceSplitter, Span, whole_passages
from deskrank.query.query_term import QueryTerm
from deskrank.results import Excerpt
from deskrank.settings import SummarySettings

_MOST_SECTIONS = 200

# Another way to choose a summary's sentences, given sections, their splitter, idf, settings and a budget.
Summarizer: TypeAlias = Callable[
    [Sequence[Section], SentenceSplitter, Callable[[str], float], SummarySettings, int], list[Span]
]


class Subject(NamedTuple):
    sections: Sequence[Section]  # best first
    analyzer: Analyzer
    words: Sequence[QueryTerm]  # those of the query that the document holds
    phrases: Sequence[QueryTerm] = ()
    menus: Sequence[int] = ()
    is_web_page: bool = False
    is_question: bool = False  # so not every word of it is worth showing


def sections_wanted(word_count: int, budget: int, settings: SummarySettings) -> int:
    """Returns how many of a document's best sections a summary is chosen from."""
    least = 1 + word_count // 2 if settings.method == "default" else 10
    return min(least + budget // 100, _MOST_SECTIONS)


def is_one_stretch(subject: Subject, settings: SummarySettings, budget: int) -> bool:
    """Returns whether the summary is short, and one passage of the best section has every word."""
    if settings.method != "default" or budget > greedy.ONE_STRETCH:
        return False
    spans = whole_passages(subject.sections[0], subject.menus)
    terms = (subject.analyzer.stems_and_forms(span.text) for span in spans if span.passage.kind not in ASIDES)
    return any(
        stems.strip() and all(word.is_in(stems, forms) for word in subject.words) for stems, forms in terms
    )


def summary_of(
    subject: Subject,
    idf: Callable[[str], float],
    settings: SummarySettings,
    budget: int,
    summarizer: Summarizer | None = None,
) -> tuple[Excerpt, ...]:
    """Summarises by the greedy method, unless another is given and finds something."""
    sections, analyzer, words, phrases, menus, is_web_page, is_question = subject
    spans = []
    if summarizer:
        splitter = SentenceSplitter(analyzer, words, settings.passage_chars, menus)
        spans = summarizer(sections, splitter, idf, settings, budget)
    if not spans:
        splitter = SentenceSplitter(analyzer, [*words, *phrases], settings.passage_chars, menus)
        spans = greedy.summarize(sections, splitter, idf, budget, is_question=is_question)
    return without_repeated_headings(excerpts(spans, words, analyzer, is_web_page=is_web_page))
