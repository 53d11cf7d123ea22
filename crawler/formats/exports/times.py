"""Converts the times that exports give."""

import datetime


def local_time(value: float | str | None, per_second: int = 1) -> datetime.datetime | None:
    """Returns a time in ISO's form, or in ticks since 1970, as this computer's clock showed it."""
    try:
        if isinstance(value, str) and not value.replace(".", "").isdecimal():
            return datetime.datetime.fromisoformat(value).astimezone()
        ticks = float(value or 0)
        return datetime.datetime.fromtimestamp(ticks / per_second).astimezone() if ticks > 0 else None
    except (ValueError, OverflowError, OSError):
        return None
