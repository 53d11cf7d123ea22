"""Scans the stored text for a literal or a regular expression."""

import math
import os
import time
import unicodedata
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import islice, pairwise

import numpy as np
import regex

from crawler.model import Kind
from crawler.patterns import lazy_pattern
from crawler.sections import TITLES, Section
from deskrank.arrays import IntArray
from deskrank.errors import BadRequest
from deskrank.index.engines.matches import Boolean
from deskrank.index.snapshot import Object, Snapshot
from deskrank.index.storage.body import Block
from deskrank.present.summaries.summarize import anchor_of
from deskrank.results import Excerpt, Hit, Results
from deskrank.search.request import require_count
from deskrank.search.search import Search

# Matching may take this long at a stretch. Each character scanned earns some of it back, at a rate that is
# far below the speed of a sound pattern.
TIMEOUT = 3.0  # seconds
_SECONDS_PER_CHARACTER = 2e-6
_MOST_REPEATS = 100_000  # The compiler writes out every repeat that is demanded.
_CONTEXT = 120  # characters of a long line, on each side of a match
_LONGEST_EXCERPT = 1000
_BATCH = 256  # objects

# Syntax that behaves otherwise, or is far slower, when other passages stand around the one that it matches.
_SEES_OTHER_PASSAGES = lazy_pattern(r"\(\?(?!:|i\))|\(\*|\[\^|\\[AZzGDW]|\\s\\S|\\S\\s|[*+?}]\+")
# A pattern that is all of this syntax neither matches white space nor looks at it.
_IGNORES_SPACING = lazy_pattern(r"(?:[^\s.^$\[\\]|\\[bdw]|\\[^\w\s]|\[[\w-]+\])*")
_NESTED_REPEAT = lazy_pattern(r"\)\{(\d{1,12})")
_REPEAT = lazy_pattern(r"(?<![)\\])\{(\d{1,12})")

Span = tuple[int, int]


class Pattern:
    """A compiled pattern, and the time that it has left."""

    def __init__(self, text: str, *, fixed: bool, ignore_case: bool) -> None:
        if not text:
            raise BadRequest("the pattern is empty. Give some text or a regular expression to look for")
        text = unicodedata.normalize("NFC", text)  # as the stored text is
        self._can_screen = fixed or not _SEES_OTHER_PASSAGES.search(text)
        text = regex.escape(text) if fixed else text
        self.ignores_spacing = bool(_IGNORES_SPACING.fullmatch(text))
        self._seconds_left = TIMEOUT
        flags = regex.MULTILINE | (regex.IGNORECASE if ignore_case else 0)
        self._compiled = _compiled(text, flags)

    def may_be_in(self, passages: list[str]) -> bool:
        """Rules out many passages in one call."""
        return not self._can_screen or bool(self.spans("\n".join(passages), 1))

    def spans(self, text: str, most: int | None = None) -> list[Span]:
        """Returns where the first matches in the text start and end."""
        allowed, started = self._seconds_left + len(text) * _SECONDS_PER_CHARACTER, time.perf_counter()
        try:
            spans = [found.span() for found in islice(self._compiled.finditer(text, timeout=allowed), most)]
        except (TimeoutError, MemoryError):
            raise BadRequest(
                "the pattern ran too long, and was stopped. Avoid a repeat inside a repeat, as in (a+b?)+, "
                "or start the pattern with some literal text"
            ) from None
        # A negative timeout would mean no limit.
        self._seconds_left = min(max(allowed - (time.perf_counter() - started), 0), TIMEOUT)
        return spans


def _compiled(text: str, flags: int) -> "regex.Pattern[str]":
    innermost = max(map(int, _REPEAT.findall(text)), default=1)
    if math.prod(max(int(count), 1) for count in [innermost, *_NESTED_REPEAT.findall(text)]) > _MOST_REPEATS:
        raise BadRequest(f"the pattern demands over {_MOST_REPEATS:,} repeats. Use smaller counts, or +")
    try:
        return regex.compile(text, flags)
    except (regex.error, RecursionError, ValueError, KeyError) as error:
        raise BadRequest(
            f"the pattern is not a regular expression: {error}. To find it as it is written, use -F (fixed)"
        ) from None


def grep(search: Search, pattern: Pattern, max_count: int, on_hit: Callable[[Hit], None] | None) -> Results:
    """Returns the objects that the search's filters allow and that have a match, in their stored order."""
    require_count("max_count", max_count)
    query, snapshot, k = search.query, search.query.snapshot, search.request.k
    if query.soft_word_matches:
        raise BadRequest(
            f"{query.text!r} has a word that is not a filter. Put a pattern with spaces in quotes, "
            "and name a file or folder as in:PATH"
        )
    in_scope = snapshot.mask(Boolean(must=search.context.scope)) if query.conditions else snapshot.is_page
    hits: list[Hit] = []
    notes, cut = list(query.notes), 0
    for found in _candidates(snapshot, np.flatnonzero(in_scope), pattern):
        matches = list(islice(_matches(snapshot, found, pattern), max_count + 1))
        if not matches:
            continue
        if len(hits) == k:
            notes.append(f"More documents match than these {k:,}. To see them, raise k.")
            break
        cut += len(matches) > max_count
        hit = _hit(search, found.node, matches[0][0])
        hits.append(replace(hit, summary=tuple(excerpt for _, excerpt in matches[:max_count])))
        if on_hit:
            on_hit(hits[-1])
    if cut and max_count:
        notes.append(
            f"Only the first {max_count:,} matching lines are shown for {cut:,} of these. Raise max-count."
        )
    return Results(query=query.text, mode="grep", hits=tuple(hits), notes=tuple(notes))


def _hit(search: Search, node: int, section: int | None) -> Hit:
    """Returns a hit that opens at this section, or else at its start."""
    if section is None:
        return search.presenter.hits(np.array([node]))[0]
    first = search.query.snapshot.sections.offsets[node]
    return search.presenter.section_hits(np.array([first + section]), np.zeros(1))[0]


def _candidates(snapshot: Snapshot, nodes: IntArray, pattern: Pattern) -> Iterator[Object]:
    """Yields the objects to scan. A table's short rows are many, so those with no match are left out here."""
    for start in range(0, len(nodes), _BATCH):
        batch = nodes[start : start + _BATCH]
        rows = snapshot.rows[batch].tolist()
        missed = {
            row
            for row, short in snapshot.store.short_rows(rows[0], rows[-1])
            if not any(pattern.spans(text, 1) for text, *_ in short.passages)
        }
        yield from snapshot.objects(
            [node for node, row in zip(batch, rows, strict=True) if row not in missed]
        )


def _matches(snapshot: Snapshot, found: Object, pattern: Pattern) -> Iterator[tuple[int | None, Excerpt]]:
    """Yields each matching line with its section's number, or else the object's title if that matches."""
    is_in_text = False
    for block in snapshot.blocks(found.node):
        if pattern.ignores_spacing and not pattern.may_be_in(block.texts):  # which spares tidying them
            continue
        texts = _as_read(block)
        if not pattern.may_be_in(texts):
            continue
        for number, (start, end) in zip(block.sections, pairwise(block.section_starts), strict=True):
            if not pattern.may_be_in(texts[start:end]):
                continue
            for at, text in enumerate(texts[start:end]):
                if spans := pattern.spans(text):
                    is_in_text, section = True, block.section(number)
                    yield from (
                        (number, one) for one in _excerpts(section, at, text, spans, found.is_web_page)
                    )
    is_file_name = found.title in (name := os.path.basename(found.id), name.removesuffix(".md"))
    if not is_in_text and not is_file_name and (in_title := pattern.spans(found.title)):
        yield None, Excerpt(text=found.title, highlights=_highlights(in_title, 0), kind="heading")


def _as_read(block: Block) -> list[str]:
    """Returns the block's passages. In a format without lines, such as HTML, only code keeps its spacing."""
    if block.section(block.sections.start).passages[0].line:
        return block.texts
    code = Kind.CODE.value
    return [
        text if kind == code else " ".join(text.split())
        for kind, text in zip(block.kinds, block.texts, strict=True)
    ]


def _excerpts(
    section: Section, at: int, text: str, spans: list[Span], is_web_page: bool
) -> Iterator[Excerpt]:
    """Yields the lines of a passage that have the matches. A long line is cut, with ellipses."""
    passage = section.passages[at]
    for start, end, inside in _windows(text, spans):
        lead = "…" if text[start - 1 : start].strip("\n") else ""
        trail = "…" if text[end : end + 1].strip("\n") else ""
        yield Excerpt(
            text=lead + text[start:end] + trail,
            highlights=_highlights(inside, len(lead) - start),
            kind=passage.kind.name.lower(),
            heading=section.headings[-1] if section.headings and passage.kind not in TITLES else "",
            position=section.first + at,
            line=passage.line + text.count("\n", 0, start) if passage.line else None,
            page=passage.page or None,
            label=passage.label or None,
            anchor=anchor_of(passage, text[inside[0][0] : end], is_web_page),
        )


def _windows(text: str, spans: list[Span]) -> list[tuple[int, int, list[Span]]]:
    """Returns the stretches of text to show, each with its matches. Matches that are near share one."""
    windows: list[tuple[int, int, list[Span]]] = []
    for first, last in spans:
        start = max(text.rfind("\n", 0, first) + 1, first - _CONTEXT)
        line_end = text.find("\n", max(first, last - 1))
        end = min(len(text) if line_end < 0 else max(line_end, last), last + _CONTEXT)
        inside: list[Span] = []
        if windows and start <= windows[-1][1] and end - windows[-1][0] <= _LONGEST_EXCERPT:
            start, _, inside = windows.pop()
        inside.append((first, last))
        windows.append((start, end, inside))
    return windows


def _highlights(spans: list[Span], shift: int) -> tuple[Span, ...]:
    return tuple((start + shift, end + shift) for start, end in spans if end > start)
