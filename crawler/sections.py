"""Cuts a document into sections: runs of passages that are short enough to be about one thing."""

from bisect import bisect_left
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from crawler.model import Kind, Passage

LONGEST_PASSAGE = 1000  # characters; longer ones must be cut first, since a section holds whole passages
_ENOUGH, _MOST = 450, 1100  # characters in a section
_SHORTEST = 120  # a section with less takes in the next passage, however long
_LONGEST_HEADING = 120
_MOST_TITLES = 20  # in a row; more are a list of names
_TERM_LEVEL = 100  # a defined term stands below every heading
# These head one box, and not the text that follows it.
_ADMONITIONS = frozenset(["note", "tip", "hint", "warning", "caution", "important", "see also"])
_CODE, _HEADING = Kind.CODE, Kind.HEADING  # which are slow to look up for each passage
TITLES = (Kind.HEADING, Kind.TERM)
ASIDES = (Kind.BOILERPLATE, Kind.QUOTE)


class Section(NamedTuple):
    first: int  # the position of its first passage in the document
    headings: tuple[str, ...]  # the headings and the defined term that it stands under, outermost first
    passages: Sequence[Passage]


def sections(passages: Iterable[Passage]) -> Iterator[Section]:
    """Returns sections that cover the passages, in order.

    One starts at each heading, defined term and page, and wherever the last has grown long enough.
    Headings that follow each other open one section together, as do a definition and its comment.
    """
    levels: list[int] = []  # of the headings
    headings: tuple[str, ...] = ()
    run: list[Passage] = []
    first = size = last_page = 0  # the size leaves out titles
    follows_comment = False
    for passage in passages:
        text, kind, _, page, _, level, _ = passage
        is_title = kind in TITLES and text.lower().rstrip(":") not in _ADMONITIONS
        is_comment = level > 0 and kind == _CODE  # above a definition in source code
        if size:
            is_full = size >= _SHORTEST and _is_full(size, run[-1].text, text)
            is_over = is_title or is_comment or page != last_page or is_full
        else:  # it has only titles so far, as a slide may have
            is_over = (is_title and page != last_page) or (is_comment and not follows_comment)
        if is_over and run:
            yield Section(first, headings, run)
            first, run, size = first + len(run), [], 0
        if is_title and len(run) < _MOST_TITLES:
            level = level if kind == _HEADING else _TERM_LEVEL + level
            above = bisect_left(levels, level)
            levels[above:] = [level]
            headings = (*headings[:above], " ".join(text[:_LONGEST_HEADING].split()))
        elif not is_comment:
            size += len(text) + 1
        run.append(passage)
        last_page, follows_comment = page, is_comment
    if run:
        yield Section(first, headings, run)


def _is_full(size: int, last: str, following: str) -> bool:
    # A sentence that ends in a colon belongs with what it introduces.
    return size + len(following) > _MOST or (size >= _ENOUGH and not last.endswith(":"))
