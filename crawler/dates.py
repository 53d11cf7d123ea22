"""Dates, as documents, tables and bibliographies write them."""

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
_NO_YEARS = ("1600", "1601")  # Windows counts time from 1601, so programs write that for no date


def parse_date(text: str) -> datetime.date | None:
    """Finds a whole date in a text. A form such as 01/02/2024 is none, as it could be either of two days."""
    for form in _FORMS:
        if (found := form.search(text)) and found["year"] not in _NO_YEARS:
            return _date(found["year"], found["month"], found["day"])
    return None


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
