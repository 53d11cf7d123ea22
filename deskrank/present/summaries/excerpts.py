"""Spans of a document as a reader gets them: joined up, highlighted and placed."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from urllib.parse import quote

from crawler.model import CELL_BREAK, Kind, Passage
from crawler.sections import TITLES
from deskrank.analysis.analyzer import Analyzer
from deskrank.present.summaries.sentences import Span
from deskrank.query.query_term import QueryTerm, highlights
from deskrank.results import Excerpt

_FRAGMENT_WORDS = 6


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
