"""Finds dates in text, however they are written."""

import calendar
import datetime
import re
from collections.abc import Collection
from contextlib import suppress
from itertools import product
from typing import NamedTuple

from crawler.dates.months import month_named
from crawler.patterns import lazy_pattern

_YEAR = r"(?P<year>[12]\d{3})"
_DAY = r"(?P<day>[0-3]?\d)(?:st|nd|rd|th|er|[º°])?"
# Not \w, which leaves out the vowel signs of Indian scripts. Catalan writes d'abril.
_NAME = r"(?:d['’])?(?P<name>[^\s\d!-@\[-`{-~’“”«»–—]{3,14})"
_GAP = r"(?:\s?[.,]?\s{0,2}|[-/])(?:(?:of|del?)\s)?"
_START, _END = r"(?<![^\W_])(?<!\d[.,/-])", r"(?!\d|[.,/]\d)"
# Where two overlap, the earlier form wins.
_FORMS = (
    rf"(?<!\d){_YEAR}(?P<mark>[-/]|\. ?)(?P<month>\d\d?)(?P=mark)(?P<day>\d\d?)(?!\d)",
    # With its time, this form has 12 or 14 digits. A Unix time has 10 or 13.
    rf"(?<!\d){_YEAR}(?P<month>\d\d)(?P<day>\d\d)(?:\d{{4}}|\d{{6}})?(?!\d)",
    rf"{_YEAR} ?[年년] ?(?P<month>\d\d?) ?[月월](?: ?(?P<day>\d\d?) ?[日일])?",
    rf"{_START}(?P<day>\d\d?)(?P<mark>[-/]|\. ?)(?P<month>\d\d?)(?P=mark){_YEAR}{_END}",
    rf"{_START}(?P<day>\d\d?)(?P<mark>/)(?P<month>\d\d?)/(?P<year>\d\d){_END}",
    rf"{_START}(?P<day>\d\d)(?P<mark>[-.])(?P<month>\d\d)(?P=mark)(?P<year>\d\d){_END}",
    rf"{_START}{_DAY}{_GAP}{_NAME}{_GAP}{_YEAR}{_END}",
    rf"{_START}{_DAY}-{_NAME}-(?P<year>\d\d){_END}",
    rf"\b{_NAME}{_GAP}{_DAY}\b{_GAP}{_YEAR}{_END}",
    rf"{_START}{_YEAR}(?:\.| m\.| թ\.|e?ko|(?=-))[ -]{_NAME}{_GAP}{_DAY}a?\b",
    rf"(?<![^\s(_-]){_NAME}{_GAP}{_YEAR}{_END}",
    rf"{_START}{_YEAR}-(?P<month>\d\d)(?![\w/]|[-.]\d)",
    rf"{_START}(?P<month>\d\d)/{_YEAR}{_END}",
)
_PATTERNS = [lazy_pattern(form, re.IGNORECASE) for form in _FORMS]
# Every form has this, and most text does not. It is quick to seek, since it opens with one plain range.
DATE_HINT = lazy_pattern(r"[^\0-/:-\xff](?<=\d)(?:(?<=[12])\d{3}|[-./]\w{1,4}[-./]\d\d)")
_LONGEST = 40  # characters of a form, on either side of that
_ISO_DAY = lazy_pattern(r"[12]\d{3}-\d\d-\d\d")
_PARTIAL = lazy_pattern(rf"(?<!\d){_YEAR}(?:-(?P<month>\d\d)(?:-(?P<day>\d\d))?)?(?!\d)")
_NO_YEARS = ("1600", "1601")  # Windows counts time from 1601, so programs write that for no date
_CENTURY_PIVOT = 69  # as in POSIX, a year of two digits from here on is of the 1900s


class Month(datetime.date):
    """A date whose day is unknown. It compares as the month's first day."""

    def isoformat(self) -> str:
        return super().isoformat()[:7]


class Year(datetime.date):
    """A date of which only the year is known. It compares as the year's first day."""

    def isoformat(self) -> str:
        return super().isoformat()[:4]


class WrittenDate(NamedTuple):
    start: int
    end: int
    readings: tuple[datetime.date, ...]  # two for 03/05/2024, of which the first takes 03 for the day
    day_first: bool | None  # whether its writer puts the day before the month, if it shows that


def last_day(date: datetime.date) -> datetime.date:
    """Returns the last day that a date may stand for."""
    if isinstance(date, Year):
        return datetime.date(date.year, 12, 31)
    if isinstance(date, Month):
        return datetime.date(date.year, date.month, calendar.monthrange(date.year, date.month)[1])
    return date


def is_whole(date: datetime.date) -> bool:
    return not isinstance(date, Month | Year)


def find_dates(text: str, languages: Collection[str] = ()) -> list[WrittenDate]:
    """Returns the days, and the months with their year, in the order in which the text has them.

    A month's abbreviation needs its full stop unless it is English or in one of `languages`, since
    "13 Pro 2020" is a date only in Czech.
    """
    if not DATE_HINT.search(text):
        return []
    found, is_taken = [], bytearray(len(text))
    for form, stretch in product(_PATTERNS, _stretches_with_hints(text)):
        for match in form.finditer(text, *stretch):
            start, end = match.span()
            if not any(is_taken[start:end]) and (written := _written(match, languages)):
                found.append(written)
                is_taken[start:end] = b"\1" * (end - start)
    return sorted(found, key=lambda written: written.start)


def parse_date(text: str) -> datetime.date | None:
    """Finds a whole date in a text. A form such as 01/02/2024 is none, as it could be either of two days."""
    if _ISO_DAY.match(text):  # A table asks for each of its rows.
        return _date(text[:4], text[5:7], text[8:10])
    return next((one.readings[0] for one in find_dates(text) if _is_one_day(one)), None)


def publication_date(text: str, month: str = "") -> datetime.date | None:
    """Finds a year, with its month and day if they follow. What is wrong counts as unknown."""
    if (written := find_dates(text)) and len(written[0].readings) == 1 and not month:
        return written[0].readings[0]
    if not (found := _PARTIAL.search(text)) or found["year"] in _NO_YEARS:
        return None
    named = month_named(month) or month_named(month[:3])
    month = found["month"] or (str(named.number) if named else month)
    year = found["year"]
    return _date(year, month, found["day"]) or _date(year, month, None) or Year(int(year), 1, 1)


def _stretches_with_hints(text: str) -> list[tuple[int, int]]:
    """Returns the start and end of each stretch that may hold dates. The forms are slow to try on prose."""
    stretches: list[tuple[int, int]] = []
    for hint in DATE_HINT.finditer(text):
        start = max(hint.start() - _LONGEST, 0)
        if stretches and start <= stretches[-1][1]:
            start = stretches.pop()[0]
        stretches.append((start, hint.end() + _LONGEST))
    return stretches


def _is_one_day(written: WrittenDate) -> bool:
    return len(written.readings) == 1 and is_whole(written.readings[0])


def _written(match: re.Match[str], languages: Collection[str]) -> WrittenDate | None:
    parts = match.groupdict()
    year, month, day = parts["year"], parts.get("month", ""), parts.get("day")
    if name := parts.get("name"):
        if not (named := month_named(name)):
            return None
        is_marked = day and match.string.startswith((".", "-"), match.end("name"))
        if named.is_abbreviation and not is_marked and named.languages.isdisjoint(["english", *languages]):
            return None
        month = str(named.number)
    date = _date(year, month, day)
    if not day or match.start("year") == match.start():
        return WrittenDate(*match.span(), (date,), None) if date else None
    if name:
        return WrittenDate(*match.span(), (date,), match.start("day") == match.start()) if date else None
    # With full stops the day comes first, wherever it can.
    swapped = None if date and "." in parts["mark"] else _date(year, day, month)
    if not (readings := tuple(dict.fromkeys(filter(None, (date, swapped))))):
        return None
    return WrittenDate(*match.span(), readings, None if date and swapped else bool(date))


def _date(year: str, month: str, day: str | None) -> datetime.date | None:
    number = int(year) + (0 if len(year) == 4 else 1900 if int(year) >= _CENTURY_PIVOT else 2000)
    with suppress(ValueError, OverflowError):
        if year not in _NO_YEARS:
            return datetime.date(number, int(month), int(day)) if day else Month(number, int(month), 1)
    return None
