"""Shows a spreadsheet's number as its format does, but with dates and separators in one spelling."""

import datetime
import re
from collections.abc import Callable
from decimal import ROUND_HALF_UP, Decimal, localcontext
from functools import partial

from crawler.patterns import lazy_pattern

# The formats that a file does not spell out (ECMA-376, part 1, 18.8.30), as far as they differ here.
BUILT_IN = {
    **dict.fromkeys([1, 3, 5, 6, 37, 38], "0"),
    **dict.fromkeys([2, 4, 7, 8, 39, 40], "0.00"),
    **dict.fromkeys([*range(14, 18), 22, *range(27, 37), *range(50, 59)], "yyyy-mm-dd"),
    **dict.fromkeys([18, 20], "h:mm"),
    **dict.fromkeys([19, 21], "h:mm:ss"),
    **dict.fromkeys([45, 47], "mm:ss"),
    9: "0%",
    10: "0.00%",
    46: "[h]:mm:ss",
}
MAX_CODE_LENGTH = 255  # Excel's own limit

_LITERALS = lazy_pattern(r'"[^"]*"|\[(?![hms]+\])[^][]*\]|[\\_*].|general')
_DIGIT_MASK = lazy_pattern(r"[-() /+#]*0[-() /+0]*0")  # of a postcode or a telephone number
_UNIT_SECONDS = {"h": 3600, "m": 60, "s": 1}
_DAY_SECONDS = 86_400

Formatter = Callable[[float], str]


def formatter(code: str, *, from_1904: bool) -> Formatter | None:
    """Returns the function that applies a format, or None if the format shows the number as it is."""
    code = code[:MAX_CODE_LENGTH].lower()
    mask = re.sub(r'[\\"]|\[[^][]*\]', "", code).rpartition(";")[2]
    if _DIGIT_MASK.fullmatch(mask):
        return partial(_masked, mask)
    code = _LITERALS.sub("", code).partition(";")[0]
    if re.search("[dy]|mmm", code) or (re.search("m", code) and not re.search("[hs]", code)):
        return partial(_date, from_1904)
    if re.search("[hs]", code):
        units = "".join(unit for unit in _UNIT_SECONDS if unit in code)
        return partial(_duration, units, "[" in code)
    if "0" not in code or re.search(r"[e/]|0,(?![#0])", code):  # exponents, fractions and thousands
        return None
    decimals = re.search(r"\.(0*)([#?]*)", code)
    least, most = (len(decimals[1]), len(decimals[0]) - 1) if decimals else (0, 0)
    return partial(_decimal, least, most, "%" if "%" in code else "")


def _masked(mask: str, number: float) -> str:
    if number < 0:
        return str(round(number))
    digits = list(str(round(number)).zfill(mask.count("0")))
    shown = [(digits.pop() if digits else "") if mark in "0#" else mark for mark in reversed(mask)]
    return "".join(digits + shown[::-1])


def _date(from_1904: bool, days: float) -> str:
    # Excel counts a 29 February 1900, which never was.
    epoch = (
        datetime.datetime(1904, 1, 1) if from_1904 else datetime.datetime(1899, 12, 31 if days < 60 else 30)
    )
    moment = epoch + datetime.timedelta(seconds=round(days * _DAY_SECONDS))
    return f"{moment:%H:%M}" if 0 <= days < 1 else f"{moment:%Y-%m-%d %H:%M}".removesuffix(" 00:00")


def _duration(units: str, is_elapsed: bool, days: float) -> str:
    """Formats a time of day. With `is_elapsed`, the first unit never starts again at zero."""
    seconds = round(abs(days) * _DAY_SECONDS)
    if not is_elapsed:
        seconds %= _DAY_SECONDS if "h" in units else 3600
    parts: list[str] = []
    for unit in units:
        count, seconds = divmod(seconds, _UNIT_SECONDS[unit])
        parts.append(str(count) if is_elapsed and not parts else f"{count:02}")
    return ("-" if days < 0 else "") + ":".join(parts)


def _decimal(least: int, most: int, suffix: str, number: float) -> str:
    # Excel rounds the 15 digits that it keeps, and a half goes up.
    value = Decimal(f"{number * 100 if suffix else number:.15g}")
    with localcontext(rounding=ROUND_HALF_UP):
        whole, _, fraction = f"{value:.{most}f}".partition(".")
    return f"{whole}.{fraction.rstrip('0').ljust(least, '0')}".removesuffix(".") + suffix
