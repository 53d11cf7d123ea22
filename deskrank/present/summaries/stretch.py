"""The common summary for keywords: one sentence has them all, and the text around it fills the room.

It reads only the best section, and analyses only as much of it as it takes to find that sentence.
"""

from collections.abc import Iterator, Sequence
from itertools import pairwise

from crawler.model import Kind
from crawler.sections import TITLES, Section
from deskrank.present.summaries.sentences import (
    FEW_WORDS,
    SHORTEST_CLIP,
    WORTH,
    SentenceSplitter,
    Span,
    clipped,
    whole_passages,
)

_TEXT = frozenset([Kind.PROSE, Kind.ROW, *TITLES])


def stretch(section: Section, splitter: SentenceSplitter, budget: int) -> list[Span]:
    """Returns adjoining spans of at most `budget` characters, or none if no such stretch has every word."""
    passages = list(whole_passages(section, splitter.menus))
    by_worth = sorted((span for span in passages if span.passage.kind in _TEXT), key=_worth, reverse=True)
    passage = next((span for span in by_worth if splitter.has_all(span.text)), None)
    if passage is None or not (splitter.words or _says_something(passage)):
        return []
    sentences = [passage] if passage.size <= budget else list(splitter.spans(passage))
    holding = (at for at, span in enumerate(sentences) if span == passage or splitter.has_all(span.text))
    at = next(holding, None)
    if at is None or sentences[at].size > budget:
        return []
    # The opening of a passage says what the rest is about.
    first = 0 if sum(span.size + 1 for span in sentences[: at + 1]) <= budget else at
    spans = sentences[first : at + 1]
    room = budget - sum(span.size + 1 for span in spans)
    below = passages[passages.index(passage) :]
    for span in _continuation(sentences[at + 1 :], below, splitter):
        if span.size > room:
            if spans[-1].introduces and room >= SHORTEST_CLIP:
                spans.append(clipped(span, 0, 0, room))
            break
        spans.append(span)
        room -= span.size + 1
    while len(spans) > at + 1 - first and spans[-1].introduces:  # and what it leads to did not fit
        spans.pop()
    return spans


def _worth(passage: Span) -> float:
    kind = passage.passage.kind
    return WORTH[kind] / (2 if kind == Kind.PROSE and not _says_something(passage) else 1)


def _says_something(span: Span) -> bool:
    return len(span.text.split(maxsplit=FEW_WORDS)) >= FEW_WORDS


def _continuation(
    rest: Sequence[Span], passages: Sequence[Span], splitter: SentenceSplitter
) -> Iterator[Span]:
    """Yields the `rest` of the first passage, and then those of the next ones that go on from it."""
    yield from rest
    for previous, passage in pairwise(passages):
        kinds = previous.passage.kind, passage.passage.kind
        if passage.position != previous.position + 1:
            return
        if kinds == (Kind.HEADING, Kind.HEADING):  # Headings in a row all lead to the text below.
            continue
        is_prose = kinds == (Kind.PROSE, Kind.PROSE) and _says_something(passage)
        is_row = kinds == (Kind.ROW, Kind.ROW) and bool(splitter.matched_by(passage.text))
        if not (is_prose or is_row or (previous.introduces and kinds[1] in (*_TEXT, Kind.CODE))):
            return
        parts = list(splitter.spans(passage))
        if kinds[1] == Kind.CODE and len(parts) > 1:  # The first lines of a long listing say little.
            return
        yield from parts
