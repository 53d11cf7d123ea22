"""Reads the times that a query names: a filter's value, a date, or plain words such as "last spring"."""

import calendar
import datetime
import re
from collections.abc import Callable, Collection, Iterator
from contextlib import suppress
from itertools import product
from typing import NamedTuple

from crawler.dates import Month, Year, find_dates, is_whole, last_day
from crawler.dates.months import names_of
from crawler.patterns import lazy_pattern

_ISO_DATE = lazy_pattern(r"([0-9]{4})(?:[-/]([0-9]{1,2})(?:[-/]([0-9]{1,2}))?)?")
_SHORT_AGO = lazy_pattern(r"([0-9]{1,5})([dwmy])")
_NAMED_DAYS = {"today": "0d", "yesterday": "1d"}

_NUMBERS = "one two three four five six seven eight nine ten eleven twelve"
_COUNTS = {word: n for n, word in enumerate(_NUMBERS.split(), 1)} | {"a": 1, "couple": 2, "few": 3}
_WEEKDAYS = ["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"]
# The parts of a year, each with its first month and its length. The seasons are the northern ones.
_PARTS = {"spring": (3, 3), "summer": (6, 3), "autumn": (9, 3), "fall": (9, 3), "winter": (12, 3)}
_PARTS |= {f"q{n + 1}": (3 * n + 1, 3) for n in range(4)}
_PARTS |= {names_of(n, "english")[0]: (n, 1) for n in range(1, 13)}
_FIRST_YEAR = 1900

_COUNT = rf"(?:a (?=couple|few))?(?P<count>[0-9]{{1,3}}|{'|'.join(_COUNTS)})(?: of)?"
_UNIT = r"(?P<unit>day|week|month|year)s?"
_PART = f"(?P<part>{'|'.join(_PARTS)})"
_YEAR = r"(?P<year>(?:19|20)[0-9]{2})"
# Every phrase has one of these. Most queries have none, and need not wait for the patterns to compile.
_HINT = lazy_pattern(r"[0-9]{2}|\b(?:ago|last|past|this|next|in|today|yesterday)\b", re.IGNORECASE)
_BOUND = lazy_pattern(r"\b(?:(?P<first>since|after)|before|until) $", re.IGNORECASE)
_ONE_DAY = datetime.timedelta(days=1)


class Period(NamedTuple):
    first: datetime.date
    last: datetime.date

    @classmethod
    def of(cls, date: datetime.date) -> "Period":
        return cls(date, last_day(date))

    def __str__(self) -> str:
        year, month = self.first.year, self.first.month
        for date in Year(year, 1, 1), Month(year, month, 1), self.last:
            if self == Period.of(date):
                return date.isoformat()
        first, last = map(datetime.date.isoformat, self)
        if self.first == datetime.date.min:
            return f"{last} or earlier"
        return f"{first} or later" if self.last == datetime.date.max else f"{first} to {last}"


class Time(NamedTuple):
    """Some words of a query, and the days that they name."""

    text: str
    period: Period
    date: datetime.date | None = None  # the day, month or year that a document may have in writing
    is_relative: bool = False  # to today, so that a document would not use these words


def date_named(value: str, today: datetime.date) -> datetime.date | None:
    """Reads a filter's value: a year, month or date, or the day that was so long ago, as in `2w`."""
    value = value.lower()
    with suppress(ValueError, OverflowError):
        if found := _SHORT_AGO.fullmatch(_NAMED_DAYS.get(value, value)):
            return _ago(int(found[1]), found[2], today)
        if found := _ISO_DATE.fullmatch(value):
            kind = datetime.date if found[3] else Month if found[2] else Year
            return kind(*(int(number or 1) for number in found.groups()))
    written = [one.readings for one in find_dates(value) if value[one.start : one.end] == value]
    return written[0][0] if written and len(written[0]) == 1 else None


def find_times(text: str, today: datetime.date, languages: Collection[str] = ()) -> list[Time]:
    """Returns the times in a query. One such as 03/05/2024 is there twice, as either day."""
    found: list[Time] = []
    is_taken = bytearray(len(text))
    for (start, end), times in _candidates(text, today, languages):
        if not any(is_taken[start:end]):
            is_taken[start:end] = b"\1" * (end - start)
            bound = _BOUND.search(text, 0, start)
            found += [_bounded(time, bound) if bound else time for time in times]
    return list(dict.fromkeys(found))


def spellings(date: datetime.date, languages: Collection[str]) -> list[str]:
    """Returns the ways in which a text may write a day, a month or a year."""
    year, month, day = date.year, date.month, date.day
    if isinstance(date, Year):
        return [str(year)]
    names = dict.fromkeys(name for one in ("english", *languages) for name in names_of(month, one))
    if not is_whole(date):
        in_words = [f"{name}{of} {year}" for name in names for of in ("", " de")]
        return [f"{year}-{month:02}", f"{month:02}/{year}", *in_words]
    found = [f"{year}{month:02}{day:02}"]
    for (d, m), mark in product([(day, month), (f"{day:02}", f"{month:02}")], "-/."):
        orders = [(year, m, d), (d, m, year), *([(m, d, year)] if day > 12 else [])]
        found += [mark.join(map(str, order)) for order in orders]
    ending = "th" if day in (11, 12, 13) else {1: "st", 2: "nd", 3: "rd"}.get(day % 10, "th")
    for name, d in product(names, (day, f"{day:02}", f"{day}{ending}")):
        found += [f"{d} {name} {year}", f"{name} {d} {year}", f"{d} of {name} {year}"]
        found += [f"{d} de {name} de {year}"]
    return list(dict.fromkeys(found))


def _candidates(
    text: str, today: datetime.date, languages: Collection[str]
) -> Iterator[tuple[tuple[int, int], list[Time]]]:
    """Yields each span that may be a time, with what it would mean. The surer come first."""
    for start, end, readings, _ in find_dates(text, languages):
        if readings[0].year >= _FIRST_YEAR:
            yield (start, end), [Time(text[start:end], Period.of(date), date) for date in readings]
    for pattern, read in _PHRASES.items() if _HINT.search(text) else ():
        for match in re.finditer(rf"(?<![\w.,/#$£€-])(?a:{pattern})(?![\w(]|[.,/-]\w)", text, re.I):
            with suppress(ValueError, OverflowError):
                yield match.span(), [read(match, today)]


def _bounded(time: Time, bound: re.Match[str]) -> Time:
    """Applies the word before a time, as in "since 2019"."""
    first, last = time.period
    if bound["first"]:
        period = Period(first, datetime.date.max)
    else:
        period = Period(datetime.date.min, last if bound[0].lower() == "until " else first - _ONE_DAY)
    return Time(bound[0] + time.text, period, is_relative=time.is_relative)


def _year(match: re.Match[str], today: datetime.date) -> Time:
    year = Year(int(match["year"]) + 2000 * (len(match["year"]) == 2), 1, 1)
    return Time(match[0], Period.of(year), year)


def _part_of_year(match: re.Match[str], today: datetime.date) -> Time:
    return Time(match[0], _part(match["part"], int(match["year"])))


def _recent_part(match: re.Match[str], today: datetime.date) -> Time:
    """Takes the latest that has ended for "last spring", and the latest that has begun for "in March"."""
    which = match["which"].lower()
    periods = [_part(match["part"], today.year - back) for back in range(3)]
    period = next(one for one in periods if (one.last < today if which == "last" else one.first <= today))
    if which == "this" and period.last < today:
        period = periods[0]
    return Time(match[0], period, is_relative=which != "in")


def _calendar_unit(match: re.Match[str], today: datetime.date) -> Time:
    """Reads "last month" or "three years ago" as that whole month or year of the calendar."""
    parts, unit = match.groupdict(), match["unit"].lower()
    count = _count(match) if "count" in parts else {"next": -1, "this": 0, "last": 1}[parts["which"].lower()]
    day = _ago(count, unit[0], today)
    monday = day - day.weekday() * _ONE_DAY
    periods = {
        "day": Period(day, day),
        "week": Period(monday, monday + 6 * _ONE_DAY),
        "month": Period.of(Month(day.year, day.month, 1)),
        "year": Period.of(Year(day.year, 1, 1)),
    }
    return Time(match[0], periods[unit], is_relative=True)


def _until_today(match: re.Match[str], today: datetime.date) -> Time:
    first = _ago(_count(match), match["unit"][0].lower(), today)
    return Time(match[0], Period(first, today), is_relative=True)


def _last_weekday(match: re.Match[str], today: datetime.date) -> Time:
    back = (today.weekday() - _WEEKDAYS.index(match["weekday"].lower())) % 7 or 7
    return Time(match[0], Period.of(today - back * _ONE_DAY), is_relative=True)


def _named_day(match: re.Match[str], today: datetime.date) -> Time:
    return Time(match[0], Period.of(today - (match[0].lower() != "today") * _ONE_DAY), is_relative=True)


# Where two overlap, the earlier wins.
_PHRASES: dict[str, Callable[[re.Match[str], datetime.date], Time]] = {
    rf"{_PART} (?:of )?{_YEAR}": _part_of_year,
    rf"{_YEAR} (?P<part>q[1-4])": _part_of_year,
    r"(?:FY ?|(?:fiscal|financial|tax) year )(?P<year>(?:19|20)?[0-9]{2})": _year,
    _YEAR: _year,
    rf"{_COUNT} {_UNIT} ago": _calendar_unit,
    rf"(?:last|past) {_COUNT} {_UNIT}": _until_today,
    rf"past {_UNIT}": _until_today,
    r"(?P<which>last|this|next) (?P<unit>week|month|year)": _calendar_unit,
    # "This may" is a verb, and "in Spring" may be in a program.
    rf"(?P<which>last|this(?! may)|in(?! spring| fall| q)) {_PART}": _recent_part,
    rf"last (?P<weekday>{'|'.join(_WEEKDAYS)})": _last_weekday,
    "|".join(_NAMED_DAYS): _named_day,
}


def _count(match: re.Match[str]) -> int:
    word = match.groupdict().get("count", "1").lower()
    return _COUNTS.get(word) or int(word)


def _part(name: str, year: int) -> Period:
    month, length = _PARTS[name.lower()]
    first = datetime.date(year, month, 1)
    return Period(first, _ago(-length, "m", first) - _ONE_DAY)


def _ago(count: int, unit: str, today: datetime.date) -> datetime.date:
    if unit in "dw":
        return today - datetime.timedelta(days=count * (7 if unit == "w" else 1))
    year, month = divmod(today.year * 12 + today.month - 1 - count * (12 if unit == "y" else 1), 12)
    return datetime.date(year, month + 1, min(today.day, calendar.monthrange(year, month + 1)[1]))
