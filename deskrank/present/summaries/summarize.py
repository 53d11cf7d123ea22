"""Turns a document's best sections into a summary, and spans of it into highlighted excerpts."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple, TypeAlias
from urllib.parse import quote

from crawler.model import CELL_BREAK, Kind, Passage
from crawler.sections import ASIDES, TITLES, Section
from deskrank.analysis.analyzer import Analyzer
from deskrank.present.summaries import greedy
from deskrank.present.summaries.sentences import SentenceSplitter, Span, whole_passages
from deskrank.query.query_term import QueryTerm, highlights
from deskrank.results import Excerpt
from deskrank.settings import SummarySettings

_MOST_SECTIONS = 200

# Another way to choose a summary's sentences, given sections, their splitter, idf, settings and a budget.
Summarizer: TypeAlias = Callable[
    [Sequence[Section], SentenceSplitter, Callable[[str], float], SummarySettings, int], list[Span]
]

_FRAGMENT_WORDS = 6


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


def excerpts(
    spans: Sequence[Span], words: Sequence[QueryTerm], analyzer: Analyzer, *, is_web_page: bool
) -> tuple[Excerpt, ...]:
    return tuple(_excerpt(span, words, analyzer, is_web_page) for span in _joined(spans))


def anchor_of(passage: Passage, text: str, is_web_page: bool) -> str | None:
    """Returns the passage's own anchor, or else a text fragment that browsers find by `text`."""
    if passage.anchor or not is_web_page:
        return passage.anchor or None
    return ":~:text=" + quote(" ".join(text.split()[:_FRAGMENT_WORDS]), safe="").replace("-", "%2D")


def _joined(spans: Sequence[Span]) -> Iterator[Span]:
    pending = None
    for span in spans:
        if pending and (pending.position, pending.end) == (span.position, span.start):
            pending = pending._replace(end=span.end, cut_end=span.cut_end)
            continue
        if pending:
            yield pending
        pending = span
    if pending:
        yield pending


def _excerpt(span: Span, words: Sequence[QueryTerm], analyzer: Analyzer, is_web_page: bool) -> Excerpt:
    passage, raw = span.passage, span.text
    plain = raw.strip("\n").rstrip() if passage.kind == Kind.CODE else " ".join(raw.split())
    if passage.kind == Kind.ROW:  # it may be cut between two cells
        plain = plain.removeprefix(CELL_BREAK.lstrip()).removesuffix(CELL_BREAK.rstrip())
    text = ("…" if span.cut_start else "") + plain + ("…" if span.cut_end else "")
    first_word = span.start + len(raw) - len(raw.lstrip())
    return Excerpt(
        text=text,
        highlights=highlights(text, words, analyzer),
        kind=passage.kind.name.lower(),
        heading="" if passage.kind in TITLES else span.heading,
        position=span.position,
        line=passage.line + passage.text.count("\n", 0, first_word) if passage.line else None,
        page=passage.page or None,
        label=passage.label or None,
        anchor=anchor_of(passage, plain, is_web_page),
    )


def without_repeated_headings(summary: Sequence[Excerpt]) -> tuple[Excerpt, ...]:
    """Clears the heading of each excerpt whose heading is shown as an excerpt itself."""
    shown = {excerpt.text for excerpt in summary if excerpt.kind in ("heading", "term")}
    return tuple(replace(excerpt, heading="") if excerpt.heading in shown else excerpt for excerpt in summary)
