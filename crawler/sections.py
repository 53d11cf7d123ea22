"""Cuts a document into sections: runs of passages that are short enough to be about one thing."""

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
    path: list[tuple[int, str]] = []  # levels and headings
    run: list[Passage] = []
    first = size = page = 0  # the size leaves out titles
    follows_comment = False
    for passage in passages:
        is_title = passage.kind in TITLES and passage.text.lower().rstrip(":") not in _ADMONITIONS
        is_comment = passage.level > 0 and passage.kind == Kind.CODE  # above a definition in source code
        if size:
            is_over = is_title or is_comment or passage.page != page or _is_full(size, run[-1], passage)
        else:  # it has only titles so far, as a slide may have
            is_over = (is_title and passage.page != page) or (is_comment and not follows_comment)
        if is_over and run:
            yield Section(first, tuple(heading for _, heading in path), run)
            first, run, size = first + len(run), [], 0
        if is_title and len(run) < _MOST_TITLES:
            level = passage.level if passage.kind == Kind.HEADING else _TERM_LEVEL + passage.level
            while path and path[-1][0] >= level:
                path.pop()
            path.append((level, " ".join(passage.text[:_LONGEST_HEADING].split())))
        elif not is_comment:
            size += len(passage.text) + 1
        run.append(passage)
        page, follows_comment = passage.page, is_comment
    if run:
        yield Section(first, tuple(heading for _, heading in path), run)


def _is_full(size: int, last: Passage, following: Passage) -> bool:
    if size < _SHORTEST:
        return False
    # A sentence that ends in a colon belongs with what it introduces.
    return size + len(following.text) > _MOST or (size >= _ENOUGH and not last.text.endswith(":"))
