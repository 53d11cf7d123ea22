"""Converts the times that exports give."""

import datetime

_PER_SECOND = (1, 10**3, 10**6)
_MAX_SECONDS = 10**10  # in the year 2286. A larger number is in a smaller unit.


def local_time(value: float | str | None) -> datetime.datetime | None:
    """Returns a time in ISO's form, or in any unit since 1970, as this computer's clock showed it."""
    try:
        if isinstance(value, str) and not value.replace(".", "").isdecimal():
            return datetime.datetime.fromisoformat(value).astimezone()
        ticks = float(value or 0)
        seconds = next((ticks / unit for unit in _PER_SECOND if ticks / unit < _MAX_SECONDS), 0)
        return datetime.datetime.fromtimestamp(seconds).astimezone() if seconds > 0 else None
    except (ValueError, OverflowError, OSError):
        return None
