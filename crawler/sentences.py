"""Cuts long text at sentence ends, in any script."""

from collections.abc import Iterator

from crawler.patterns import lazy_pattern

try:
    from sentencex import get_sentence_boundaries  # type: ignore[import-untyped]
except ModuleNotFoundError:  # Windows on ARM, where `pieces` alone cuts a paragraph
    get_sentence_boundaries = None

_LIST_ITEM = lazy_pattern(r"(?<=\n)([ \t]*(?:[-*•]|\d+[.)])\s)")
_UNUSUAL_SPACE = lazy_pattern(r"[^\S\0-\x7f]")  # sentencex panics on one before an initial
# The best first. The last few keep words whole in data that has no spaces.
_BREAKS = (".\n", ". ", "。", "; ", "；", "\n", ", ", "，", " ", *'\t\xa0,;|"/:=)、')


def sentences(text: str, longest: int) -> Iterator[tuple[int, int]]:
    """Yields spans that cover the text: its sentences and list items, cut again if longer than `longest`."""
    start = 0
    for end in _sentence_starts(text):
        yield from pieces(text, longest, start, end)
        start = end
    yield from pieces(text, longest, start)


def _sentence_starts(text: str) -> Iterator[int]:
    """Yields the start of each sentence but the first.

    A list item starts one, which its number does not end.
    """
    offset = 0
    text = text if text.isascii() else _UNUSUAL_SPACE.sub(" ", text)
    for number, part in enumerate(_LIST_ITEM.split(text)):
        if number % 2:  # the item's bullet or number
            yield offset
        elif get_sentence_boundaries:
            # The English rules know the full stops of every script; only their abbreviations are English.
            found = [each for each in get_sentence_boundaries("en", part) if each["text"].strip()]
            yield from (offset + sentence["start_index"] for sentence in found[1:])
        offset += len(part)


def pieces(text: str, longest: int, start: int = 0, end: int | None = None) -> Iterator[tuple[int, int]]:
    """Yields spans of at most `longest` characters, each ending at the best break in its second half."""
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
