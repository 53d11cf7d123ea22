"""Parses dates, as documents, tables and bibliographies write them."""

import datetime
import re

MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")

_YEAR = r"(?P<year>[12]\d{3})"
_MONTH_NAME = rf"(?P<month>{'|'.join(MONTHS)})[a-z]*"
_FORMS = [
    re.compile(rf"(?<!\d){form}", re.IGNORECASE)
    for form in (
        rf"{_YEAR}[-/](?P<month>\d\d)[-/](?P<day>\d\d)",
        # With its time, this form has 12 or 14 digits. A Unix time has 10 or 13.
        rf"{_YEAR}(?P<month>\d\d)(?P<day>\d\d)(?:\d{{4}}|\d{{6}})?(?!\d)",
        rf"(?P<day>\d\d?)\.(?P<month>\d\d?)\.{_YEAR}",
        rf"(?P<day>\d\d?)[ -]{_MONTH_NAME}[ -]{_YEAR}",
        rf"\b{_MONTH_NAME} (?P<day>\d\d?),? {_YEAR}",
    )
]
_PARTIAL = re.compile(rf"(?<!\d){_YEAR}(?:-(?P<month>\d\d)(?:-(?P<day>\d\d))?)?(?!\d)")
_SEPARATED = re.compile(r"(?<!\d)(\d{4})([_. ])(\d\d)\2(\d\d)(?!\d)")
_ORDINAL_ENDING = re.compile(r"(?<=\d)(?:st|nd|rd|th)\b")
_NAME_YEARS = range(1900, 2100)  # outside these, eight digits in a name are a serial number
_NO_YEARS = ("1600", "1601")  # Windows counts time from 1601, so programs write that for no date


def parse_date(text: str) -> datetime.date | None:
    """Finds a whole date in a text. A form such as 01/02/2024 is none, as it could be either of two days."""
    for form in _FORMS:
        if (found := form.search(text)) and found["year"] not in _NO_YEARS:
            return _date(found["year"], found["month"], found["day"])
    return None


def date_in_name(name: str) -> datetime.date | None:
    """Finds a whole date in a file's name, such as a daily note's, a scan's or a photo's."""
    name = _SEPARATED.sub(r"\1-\3-\4", name).replace("_", " ")
    date = parse_date(_ORDINAL_ENDING.sub("", name))
    return date if date and date.year in _NAME_YEARS else None


def publication_date(text: str, month: str = "") -> datetime.date | None:
    """Finds a year, with its month and day if they follow. What is missing or wrong counts as the first."""
    if not (found := _PARTIAL.search(text)):
        return None
    year = found["year"]
    return _date(year, found["month"] or month[:3], found["day"] or "1") or datetime.date(int(year), 1, 1)


def _date(year: str, month: str, day: str) -> datetime.date | None:
    try:
        number = MONTHS.index(month.lower()) + 1 if month.lower() in MONTHS else int(month)
        return datetime.date(int(year), number, int(day))
    except ValueError:
        return None
