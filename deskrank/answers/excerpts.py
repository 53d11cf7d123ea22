"""Spans of a document as a reader gets them: joined up, highlighted and placed."""

from collections.abc import Iterator, Sequence
from urllib.parse import quote

from crawler.model import Kind
from deskrank.answers.page import Page, Span
from deskrank.results import Excerpt
from deskrank.text.sought import Sought, highlights

_FRAGMENT_WORDS = 6


def excerpts(
    page: Page, spans: Sequence[Span], words: Sequence[Sought], *, is_web_page: bool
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


def _excerpt(page: Page, span: Span, words: Sequence[Sought], is_web_page: bool) -> Excerpt:
    passage = page.body.passage(span.position, span.passage)
    raw = span.passage[span.start : span.end]
    plain = raw.strip("\n").rstrip() if passage.kind == Kind.CODE else " ".join(raw.split())
    text = "…" * span.cut_start + plain + "…" * span.cut_end
    heading = page.body.kinds.rfind(Kind.HEADING, 0, span.position) if passage.kind != Kind.HEADING else -1
    anchor = passage.anchor
    if is_web_page and not anchor:  # a text fragment, which browsers find by its words
        anchor = ":~:text=" + quote(" ".join(plain.split()[:_FRAGMENT_WORDS]), safe="").replace("-", "%2D")
    first_word = span.start + len(raw) - len(raw.lstrip())
    return Excerpt(
        text=text,
        highlights=highlights(text, words, page.analyzer),
        kind=passage.kind.name.lower(),
        heading=" ".join(page.sketch.text_of(heading).split()) if heading >= 0 else "",
        position=span.position,
        line=passage.line + span.passage.count("\n", 0, first_word) if passage.line else None,
        page=passage.page or None,
        anchor=anchor or None,
    )
