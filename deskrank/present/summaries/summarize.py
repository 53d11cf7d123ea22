"""Turns a document's best sections into a summary, and spans of it into highlighted excerpts."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple, TypeAlias
from urllib.parse import quote

from crawler.model import CELL_BREAK, Kind, Passage
from crawler.sections import ASIDES, TITLES, Section
from deskrank.analysis.analyzer import Analyzer
from deskrank.present.summaries import greedy
from deskrank.present.summaries.answer import Question, answer
from deskrank.present.summaries.sentences import SentenceSplitter, Span, whole_passages
from deskrank.present.summaries.stretch import stretch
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
    question: Question | None = None  # if the query is one, so that not every word of it is worth showing


def sections_wanted(word_count: int, budget: int, settings: SummarySettings) -> int:
    """Returns how many of a document's best sections a summary is chosen from."""
    least = 1 + word_count // 2 if settings.method == "default" else 10
    return min(least + budget // 100, _MOST_SECTIONS)


def short_summary(
    subject: Subject, idf: Callable[[str], float], settings: SummarySettings, budget: int
) -> tuple[Excerpt, ...]:
    """Returns the summary if it is short and for keywords, and one passage of the best section has all."""
    if (
        settings.method != "default"
        or budget > greedy.ONE_STRETCH
        or subject.question
        or not subject.sections
    ):
        return ()
    best, words = subject.sections[0], [*subject.words, *subject.phrases]
    splitter = SentenceSplitter(subject.analyzer, words, settings.passage_chars, subject.menus)
    spans = stretch(best, splitter, budget)
    passages = (span for span in whole_passages(best, subject.menus) if span.passage.kind not in ASIDES)
    if not spans and any(splitter.has_all(span.text) for span in passages):
        spans = _default_spans(subject._replace(sections=[best]), idf, settings, budget)
    return _shown(spans, subject)


def summary_of(
    subject: Subject,
    idf: Callable[[str], float],
    settings: SummarySettings,
    budget: int,
    summarizer: Summarizer | None = None,
) -> tuple[Excerpt, ...]:
    """Summarises by the default method, unless another is given and finds something."""
    if short := short_summary(subject, idf, settings, budget):
        return short
    spans = []
    if summarizer:
        splitter = SentenceSplitter(subject.analyzer, subject.words, settings.passage_chars, subject.menus)
        spans = summarizer(subject.sections, splitter, idf, settings, budget)
    return _shown(spans or _default_spans(subject, idf, settings, budget), subject)


def _shown(spans: Sequence[Span], subject: Subject) -> tuple[Excerpt, ...]:
    found = excerpts(spans, subject.words, subject.analyzer, is_web_page=subject.is_web_page)
    return without_repeated_headings(found)


def _default_spans(
    subject: Subject, idf: Callable[[str], float], settings: SummarySettings, budget: int
) -> list[Span]:
    """Answers a question by one stretch. Keywords, and room beyond a stretch, go to the greedy method."""
    question, is_short = subject.question, budget <= greedy.ONE_STRETCH
    words = [*subject.words, *subject.phrases]
    splitter = SentenceSplitter(subject.analyzer, words, settings.passage_chars, subject.menus)
    spans = []
    if question and (is_short or question.wanted):
        # A long sentence is scored whole, and then clipped around its best part.
        uncut = replace(splitter, longest=2 * splitter.longest)
        if split := uncut.split_all(subject.sections):
            spans = answer(split, uncut, question, min(budget, greedy.ONE_STRETCH))
        if is_short:
            return spans
    room = budget - sum(len(span.text) + 3 for span in spans)  # with a space and two ellipses
    split = splitter.split_all(subject.sections, without=spans)
    if split and room > 0:
        spans += greedy.summarize(split, splitter, idf, room, is_question=bool(question))
    return sorted(spans)


def opening_section(sections: Sequence[Section], summary: Sequence[Excerpt]) -> Section:
    """Returns the section of a summary's value, or else the best of those that it quotes."""
    quoted = [excerpt for excerpt in summary if excerpt.values] or summary
    holding = (s for s in sections if any(0 <= one.position - s.first < len(s.passages) for one in quoted))
    return next(holding, sections[0])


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
            pending = pending._replace(end=span.end, cut_end=span.cut_end, value=pending.value or span.value)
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
        values=_value_in(text, span),
        kind=passage.kind.name.lower(),
        heading="" if passage.kind in TITLES else span.heading,
        position=span.position,
        line=passage.line + passage.text.count("\n", 0, first_word) if passage.line else None,
        page=passage.page or None,
        label=passage.label or None,
        anchor=anchor_of(passage, plain, is_web_page),
    )


def _value_in(text: str, span: Span) -> tuple[tuple[int, int], ...]:
    """Finds the span's value in its text as shown, which has other spaces."""
    if not span.value or span.value[1] > span.end:
        return ()
    first, last = span.value
    value = " ".join(span.passage.text[first:last].split())
    earlier = " ".join(span.passage.text[span.start : first].split()).count(value)
    places = [found.span() for found in re.finditer(re.escape(value), text)]
    return tuple(places[earlier : earlier + 1])


def without_repeated_headings(summary: Sequence[Excerpt]) -> tuple[Excerpt, ...]:
    """Clears the heading of each excerpt whose heading is shown as an excerpt itself."""
    shown = {excerpt.text for excerpt in summary if excerpt.kind in ("heading", "term")}
    return tuple(replace(excerpt, heading="") if excerpt.heading in shown else excerpt for excerpt in summary)
