"""Dates as spreadsheets write them, which only their whole column can explain."""

import datetime
import re
from collections.abc import Iterable

_NUMERIC = re.compile(r"(\d\d?)([-/.])(\d\d?)\2(\d{4}|\d\d)(?!\d)")
_SERIAL = re.compile(r"([2-5]\d{4})(?:[.,]\d+)?")  # days since _EPOCH, from 1954 to 2064
_EPOCH = datetime.date(1899, 12, 30)
_NAMED_DATE = re.compile(r"(?<![A-Za-z])(?i:date)(?![a-z])|[a-z]Date")  # and not "candidate"


class DateColumn:
    """Reads 03/05/2024 in the order that a value such as 25/05/2024 shows, and Excel's serial numbers."""

    def __init__(self, name: str, sample: Iterable[str]) -> None:
        self._has_serials = bool(_NAMED_DATE.search(name))
        dates = [found for value in sample if (found := _NUMERIC.match(value)) and found[2] != "."]
        self._day_first = any(int(found[1]) > 12 for found in dates)
        self._month_first = any(int(found[3]) > 12 for found in dates)
        self.is_ambiguous = bool(dates) and self._day_first == self._month_first

    def parse(self, value: str) -> datetime.date | None:
        if self._has_serials and (serial := _SERIAL.fullmatch(value)):
            return _EPOCH + datetime.timedelta(days=int(serial[1]))
        if not (found := _NUMERIC.match(value)):
            return None
        has_dots = found[2] == "."  # with which the day always comes first
        if self._day_first == self._month_first and not has_dots:
            return None
        day, month = (found[1], found[3]) if self._day_first or has_dots else (found[3], found[1])
        year = "%Y" if len(found[4]) == 4 else "%y"
        try:
            return datetime.datetime.strptime(f"{day} {month} {found[4]}", f"%d %m {year}").date()
        except ValueError:
            return None
