"""Reads the authors' names from the lines between a paper's title and its abstract."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from crawler.citations.references import PARTICLE
from crawler.patterns import lazy_pattern

# The words of affiliations, addresses and notices, which may be capitalised as names are.
_NO_PERSON = lazy_pattern(
    r"(?i)\b(?:\w*univ\w*|inst(?:it\w*)?|d[eé]p(?:t|art\w*)|school|college|facult\w+|lab(?:s|orato\w+)?|research"
    r"|cent(?:er|re|ro)|inc|corp(?:oration)?|ltd|llc|gmbh|company|group|project|team|foundations?|services?"
    r"|systems?|software|sciences?|tech(?:n\w+)?|engineering|academy|hospital|clinic|medical|national|society"
    r"|division|polytech\w+|[eé]cole|hochschule|observatory|collaboration|consortium|association|committee"
    r"|office|agency|google|microsoft|facebook|amazon|yahoo|inria|avenue|city|united|kingdom|republic|new|los"
    r"|fellow|member|editors?|author(?:s| note)|correspond\w+|received|accepted|published|draft|version"
    r"|journal|proceedings|conference|report|article|paper|preprint|keywords?|contents|introduction"
    r"|statistic\w+|mathematics|physics|comput\w+|information|data|the|of|for|with|(?-i:in|on|at))\b"
)
_ADDRESS = lazy_pattern(
    r"\{[^{}]*+\}?\s*@\S+|(?<!\S)[^\s@]++@\S+|(?:https?://|www\.)\S+|\([^()]*\)|^[Bb]y\b|[`´¨˜ˆˇ¸]"
)
_SEPARATOR = lazy_pattern(r"\b(?:and|AND|und|et)\b|[^\w .'’-]|[\d¹²³⁰-⁹]|(?<![^\s,])[a-z](?![^\s,])")
_DEGREE = lazy_pattern(r"(?:Dr|Prof|Sir|Ph\.?D|M\.?D|M\.?Sc|MPH|[JS]r|II|III)\.?")
_INITIALS = lazy_pattern(r"(?:-?[^\W\d]\.){1,4}|[A-Z]{1,2}")
_LONE_FIRST_NAME = lazy_pattern(r",.*(?:,| and) \w+[a-z](?: \w\.)?$")
_LETTER_MARK = lazy_pattern(r"(?:^|[;,] )([a-h]) ?[A-Z]")  # before an affiliation
_MIN_SIZE = 0.93  # of the first author's type. Affiliations are often set smaller.


class Line(NamedTuple):
    text: str
    size: float = 1
    is_bold: bool = False


def authors_in(lines: Sequence[Line]) -> list[str]:
    """Returns the names that open the lines which are set like the first line of names."""
    names: list[str] = []
    first = None
    for line in _unwrapped(lines):
        found = list(_names(line.text))
        first = first or (line if found else None)
        if first and found and _is_set_like(line, first):
            names += found
    # A raised letter that points at an affiliation is read as the name's last.
    marks = tuple({mark for line in lines for mark in _LETTER_MARK.findall(line.text)})
    if "a" in marks and all(name.endswith(marks) for name in names):
        names = [name[:-1] for name in names]
    return list(dict.fromkeys(name.title() if name.isupper() else name for name in names))


def _is_set_like(line: Line, first: Line) -> bool:
    """Small capitals and the marks of notes make a line's type seem smaller than it is."""
    is_in_capitals = line.text[:8].isupper() and first.text[:8].isupper()
    if is_in_capitals or re.search(r"[a-z][\d¹²³⁴-⁹∗†‡]", line.text):
        return True
    return line.size >= _MIN_SIZE * first.size and (line.is_bold or not first.is_bold or "," in line.text)


def _unwrapped(lines: Sequence[Line]) -> list[Line]:
    """Joins the lines that a mark, or a break inside a name, has parted."""
    joined: list[Line] = []
    for line in lines:
        above = joined[-1].text if joined else ""
        is_cut = _LONE_FIRST_NAME.search(above) and not _NO_PERSON.search(above) and any(_names(above))
        if is_cut or (above and re.match(r",|and\b", line.text)):
            joined[-1] = joined[-1]._replace(text=f"{above} {line.text}")
        else:
            joined.append(line)
    return joined


def _names(text: str) -> Iterator[str]:
    """Yields a line's names, up to its first affiliation or address."""
    if re.match(r"[\d∗*†‡?¹²³]+ ?[A-Z][^,\d]*(?:,\D|$)|.*\b\d{4,}\b", _ADDRESS.sub(" ", text)):
        return
    in_capitals = None
    for piece in _SEPARATOR.split(_ADDRESS.sub(" ", text)):
        words = [word for word in piece.split() if not _DEGREE.fullmatch(word) and word.strip(".-")]
        if not words:
            continue
        names = _split(words)
        in_capitals = piece.isupper() if in_capitals is None else in_capitals
        if not names or _NO_PERSON.search(piece) or piece.isupper() != in_capitals:
            return
        yield from names


def _split(words: list[str]) -> list[str]:
    """Returns the names that the words make, if they all do. Only wide spaces may have parted them."""
    is_full = [not (_INITIALS.fullmatch(word) or re.fullmatch(PARTICLE, word)) for word in words]
    full = [word for word, kept in zip(words, is_full, strict=True) if kept]
    has_acronym = any(map(str.isupper, full)) and not full[-1].isupper()
    if len(words) < 2 or not is_full[-1] or has_acronym or not all(map(_is_name_word, full)):
        return []
    if len(full) <= 3 and not (
        len(full) > 1 and sum(word.endswith(".") for word in words) > 1 and not is_full[0]
    ):
        return [" ".join(words)]
    names: list[list[str]] = [[]]
    for word, is_surname in zip(words, is_full, strict=True):
        names[-1].append(word)
        if is_surname and len(names[-1]) > 1:
            names.append([])
    rest = names.pop()
    names[-1] += rest
    return list(map(" ".join, names))


def _is_name_word(word: str) -> bool:
    return re.sub(r"^(?:d['’]|al-|el-)", "", word)[:1].isupper() and "." not in word
