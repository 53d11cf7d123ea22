"""Cuts long text at sentence ends, in any script."""

import re
from collections.abc import Iterator

_END = re.compile(r"[.!?…;][\"'”’)\]]*\s+|[。！？；।॥؟۔።။][」』”）]*\s*|\n(?=\s*(?:[-*•]|\d+[.)])\s)")
_ABBREVIATION = re.compile(
    r"(?:\b(?:\w|mrs?|ms|dr|st|prof|vs|cf|figs?|eq|no|vol|jr|sr|inc|ltd|al)|^\d+)$", re.I
)
# The best first. The last few keep words whole in data that has no spaces.
_BREAKS = (".\n", ". ", "。", "\n", ", ", "，", " ", *'\t\xa0,;|"/:=)、')


def sentences(text: str, longest: int) -> Iterator[tuple[int, int]]:
    """Spans that cover the text: its sentences, cut again where they are longer than `longest`."""
    start = 0
    for found in _END.finditer(text):
        stop, end = found.span()
        following = text[end : end + 1]
        if text[stop] in ".!?…" and following.islower():
            continue
        if text[stop] == "." and _ABBREVIATION.search(text[max(start, stop - 6) : stop]):
            continue
        if text[stop] == ";" and end - start < longest // 2:
            continue
        yield from pieces(text, longest, start, end)
        start = end
    yield from pieces(text, longest, start)


def pieces(text: str, longest: int, start: int = 0, end: int | None = None) -> Iterator[tuple[int, int]]:
    """Spans of at most `longest` characters, each ending at the best break in its second half."""
    end = len(text) if end is None else end
    while end - start > longest:
        cut = start + longest
        for mark in _BREAKS:
            if (found := text.rfind(mark, start + longest // 2, cut)) >= 0:
                cut = found + len(mark)
                break
        yield start, cut
        start = cut
    if start < end:
        yield start, end
