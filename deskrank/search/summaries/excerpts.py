"""Spans of a document as a reader gets them: joined up, highlighted and placed."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from urllib.parse import quote

from crawler.model import CELL_BREAK, Kind
from deskrank.results import Excerpt
from deskrank.search.summaries.sentences import Page, Span
from deskrank.text.query_term import QueryTerm, highlights

_FRAGMENT_WORDS = 6
# These head one box, and not the text that follows it.
_ASIDES = frozenset(["note", "tip", "hint", "warning", "caution", "important"])


def excerpts(
    page: Page, spans: Sequence[Span], words: Sequence[QueryTerm], *, is_web_page: bool
) -> tuple[Excerpt, ...]:
    return tuple(_excerpt(page, span, words, is_web_page) for span in _joined(spans))


def _joined(spans: Sequence[Span]) -> Iterator[Span]:
    held = None
    for span in spans:
        if held and (held.position, held.end) == (span.position, span.start):
            held = held._replace(end=span.end, cut_end=span.cut_end)
            continue
        if held:
            yield held
        held = span
    if held:
        yield held


def _excerpt(page: Page, span: Span, words: Sequence[QueryTerm], is_web_page: bool) -> Excerpt:
    passage = page.body.passage(span.position, span.passage)
    raw = span.passage[span.start : span.end]
    plain = raw.strip("\n").rstrip() if passage.kind == Kind.CODE else " ".join(raw.split())
    if passage.kind == Kind.ROW:  # it may be cut between two cells
        plain = plain.removeprefix(CELL_BREAK.lstrip()).removesuffix(CELL_BREAK.rstrip())
    text = ("…" if span.cut_start else "") + plain + ("…" if span.cut_end else "")
    anchor = passage.anchor
    if is_web_page and not anchor:  # a text fragment, which browsers find by its words
        anchor = ":~:text=" + quote(" ".join(plain.split()[:_FRAGMENT_WORDS]), safe="").replace("-", "%2D")
    first_word = span.start + len(raw) - len(raw.lstrip())
    return Excerpt(
        text=text,
        highlights=highlights(text, words, page.analyzer),
        kind=passage.kind.name.lower(),
        heading=_heading_above(page, span.position) if passage.kind != Kind.HEADING else "",
        position=span.position,
        line=passage.line + span.passage.count("\n", 0, first_word) if passage.line else None,
        page=passage.page or None,
        anchor=anchor or None,
    )


def _heading_above(page: Page, position: int) -> str:
    while (position := page.body.kinds.rfind(Kind.HEADING, 0, position)) >= 0:
        heading = " ".join(page.sketch.text_of(position).split())
        if heading.lower() not in _ASIDES:
            return heading
    return ""


def without_repeated_headings(summary: Sequence[Excerpt]) -> tuple[Excerpt, ...]:
    """A heading that is an excerpt itself is not named again by those under it."""
    shown = {excerpt.text for excerpt in summary if excerpt.kind == "heading"}
    return tuple(replace(excerpt, heading="") if excerpt.heading in shown else excerpt for excerpt in summary)
