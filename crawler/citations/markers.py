"""Finds the places where a text cites one of its references."""

import re
from collections.abc import Callable, Iterator

from crawler.model import Reference
from crawler.patterns import lazy_pattern

Finder = Callable[[str], Iterator[int]]  # yields offsets in a text

_BRACKETS = lazy_pattern(r"\[([^\[\]]{1,300}(?:\] ?[–-] ?\[\d+)?)\]")
_PARENTHESES = lazy_pattern(r"(?<=[a-z] )\((\d[\d,– -]{0,40})\)")
_RAISED = lazy_pattern(r"([⁰¹²³⁴-⁹][⁰¹²³⁴-⁹,–⁻-]*)")
_LOWERED = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻", "0123456789-")
_RANGE = lazy_pattern(r"(\d{1,4})\]? ?[–-] ?\[?(\d{1,4})")
_CO_AUTHORS = r"(?: et al\.?|(?:, [^\W\d][\w'’-]+){0,6},? (?:and|&) (?:[^\W\d][\w'’-]+ )??[^\W\d][\w'’-]+)?"
_ENTRY_OPENING = 60  # characters, within which an entry of the list names its first author


def finders(reference: Reference) -> list[Finder]:
    """Returns a finder for each style in which the text may cite the reference, the likeliest first."""
    found = [_by_label(_BRACKETS, reference)] if reference.label else []
    if reference.surname and reference.year:
        earlier_years = r"(?:\d{4}[a-z]?[,;] )*"
        name = rf"\b{re.escape(reference.surname)}{_CO_AUTHORS}(?:['’]s)?"
        found.append(by_pattern(rf"{name},? [(\[]?{earlier_years}{reference.year}"))
    if reference.label.isdecimal():
        found += [_by_label(_RAISED, reference), _by_label(_PARENTHESES, reference)]
    return found


def by_pattern(pattern: str) -> Finder:
    compiled = re.compile(pattern)
    return lambda text: (found.start() for found in compiled.finditer(text))


def _by_label(marker: re.Pattern[str], reference: Reference) -> Finder:
    def find(text: str) -> Iterator[int]:
        for found in marker.finditer(text):
            if _lists(found[1].translate(_LOWERED), reference.label) and not _opens_entry(found, reference):
                yield found.start()

    return find


def _lists(marker: str, label: str) -> bool:
    """Tells whether a marker such as "2, 5–8" includes the label."""
    ranges = (_RANGE.fullmatch(item) for item in re.split(r" ?[,;] ?", marker) if label.isdecimal())
    return label in map(str.strip, re.split("[,;]", marker)) or any(
        int(found[1]) <= int(label) <= int(found[2]) for found in ranges if found
    )


def _opens_entry(marker: re.Match[str], reference: Reference) -> bool:
    """Tells the label in the reference list from one in a sentence."""
    following = marker.string[marker.end() : marker.end() + _ENTRY_OPENING].lstrip()
    name = (reference.surname or reference.title[:15]).casefold()
    starts_line = not marker.string[: marker.start()][-1:].strip()
    return starts_line and bool(name) and following[:1] not in ",.;" and name in following.casefold()
