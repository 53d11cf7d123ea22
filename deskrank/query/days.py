"""The days that `after:` and `before:` name."""

import calendar
import datetime
import re

_PERIOD = re.compile(r"([0-9]{4})(?:[-/]([0-9]{1,2})(?:[-/]([0-9]{1,2}))?)?")
_AGO = re.compile(r"([0-9]{1,5})([dwmy])")
_NAMED = {"today": "0d", "yesterday": "1d"}


def first_day(period: str, today: datetime.date) -> datetime.date | None:
    """Returns the first day of a year, month or date, or the day that was so long ago: `yesterday`, `2w`."""
    period = period.lower()
    try:
        if found := _AGO.fullmatch(_NAMED.get(period, period)):
            return _ago(int(found[1]), found[2], today)
        found = _PERIOD.fullmatch(period)
        return datetime.date(*(int(number or 1) for number in found.groups())) if found else None
    except (ValueError, OverflowError):
        return None


def _ago(count: int, unit: str, today: datetime.date) -> datetime.date:
    if unit in "dw":
        return today - datetime.timedelta(days=count * (7 if unit == "w" else 1))
    year, month = divmod(today.year * 12 + today.month - 1 - count * (12 if unit == "y" else 1), 12)
    return datetime.date(year, month + 1, min(today.day, calendar.monthrange(year, month + 1)[1]))
