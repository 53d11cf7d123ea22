"""Amounts, in each convention for writing them. The analyzer makes a term of each group of digits."""

import re

from deskrank.analysis.words import fold

_THOUSANDS, _POINT = "[.,'’٬]", "[.,٫]"
# Groups of two are India's: 12,34,567.
_GROUPED = rf"(?P<grouped>(?!0)\d{{1,3}}(?:{_THOUSANDS}\d{{2,3}}){{0,5}}{_THOUSANDS}\d{{3}})"
AMOUNT = (
    rf"(?<![\w.,])(?:{_GROUPED}(?:{_POINT}(?P<cents>\d\d?))?"
    rf"|(?P<whole>\d{{1,18}}){_POINT}(?P<fraction>\d{{1,3}}))(?!\w|[.,@&-]\w)"
)
_AMOUNT = re.compile(AMOUNT)


def is_amount(word: str) -> bool:
    """Returns whether the word is a number with separators in it, such as 7,45 or 1.234,56."""
    return bool(_AMOUNT.fullmatch(word))


def is_grouped_number(run: str) -> bool:
    """Returns whether these terms, with spaces between them, are several groups of digits."""
    return " " in run and run.replace(" ", "").isdecimal()


def amount_spellings(word: str) -> list[str]:
    """Returns the terms of a number with and without thousands separators and cents that are zero."""
    word = fold(word)
    if found := _AMOUNT.fullmatch(word):
        whole = re.sub(r"\D", "", found["grouped"] or found["whole"])
        fraction = found["cents"] or found["fraction"] or ""
    else:
        whole, fraction = word, ""
    if not re.fullmatch("[1-9][0-9]{0,17}", whole):
        return []
    wholes = dict.fromkeys([whole, f"{int(whole):,}".replace(",", " ")])
    endings = [fraction, ""] if fraction == "00" else [fraction]
    return [f"{digits} {ending}".strip() for digits in wholes for ending in endings]
