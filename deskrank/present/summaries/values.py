"""The kind of value that a question asks for, and the values of that kind in a text.

The words of each language are in `config/questions.toml`.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from functools import cache
from typing import NamedTuple

from crawler.dates import find_dates
from deskrank.analysis.analyzer import analyzer_for
from deskrank.analysis.words import fold
from deskrank.query.question_words import plain, word_list


class ValueKind(Enum):
    DEFAULT = auto()
    DATE = auto()
    MONEY = auto()
    NUMBER = auto()


class Value(NamedTuple):
    start: int
    end: int
    fit: float  # up to 1: how surely its form makes it a value of the kind that is wanted


# The lists of words that ask for each kind. The first list that has a word of the question decides.
_ASKING = {
    "default": ValueKind.DEFAULT,
    "when": ValueKind.DATE,
    "how_many": ValueKind.NUMBER,
    "date": ValueKind.DATE,
    "money": ValueKind.MONEY,
    "how_much": ValueKind.NUMBER,
    "number": ValueKind.NUMBER,
}
_QUESTION_WORDS = ("when", "how_many", "how_much")

_DIGITS = r"\d+(?:[.,'’]\d+|[ \xa0\u202f]\d{3}(?=[.,]\d\d\b))*"
_CODES = r"USD|EUR|GBP|CHF|CAD|AUD|JPY|INR|SEK|NOK|DKK|PLN|HUF|RON|Rs\.?|Rp|kr\.?|zł|Kč|Ft|TL|lei|руб"
_CURRENCY = rf"(?:[$€£¥₹₽₺₩₪]|(?<![^\W\d])(?:{_CODES})(?![^\W\d]))"
SURE, LIKELY, POSSIBLE = 1.0, 0.7, 0.35


@dataclass(frozen=True)
class Wanted:
    """What a question asks for."""

    kind: ValueKind
    languages: tuple[str, ...]
    question_words: frozenset[str]  # such as "much" and "default", folded, which say nothing of the subject
    numbers: frozenset[str]  # those in the question, which are no answer to it
    may_be_money: bool

    def is_total(self, text: str) -> bool:
        """Returns whether money is wanted, and the text speaks of a bill's sum."""
        return self.may_be_money and bool(word_list(self.languages, "total").search(plain(text)))

    def values(self, text: str, stop_words: frozenset[str]) -> list[Value]:
        """Returns the values that could answer the question. Of two that overlap, the surer one is kept."""
        found = list(_numbers(text, self.languages, stop_words))
        if self.kind is ValueKind.DATE:
            spans_of_time = (one._replace(fit=POSSIBLE) for one in found if one.fit == SURE)
            found = [*_dates(text, self.languages), *spans_of_time]
        elif self.kind is ValueKind.MONEY:
            found = _sums(text)
        elif self.kind is ValueKind.DEFAULT:
            found = list(_defaults(text, found, self.languages))
        elif self.may_be_money:
            sums = _sums(text)
            is_bill = any(one.fit == SURE for one in sums)
            dates = list(find_dates(text, self.languages))
            found = [one for one in found if not any(date.start <= one.start < date.end for date in dates)]
            found = sums if is_bill else [*sums, *(one._replace(fit=one.fit * LIKELY) for one in found)]
        kept: list[Value] = []
        for value in sorted(found, key=lambda value: -value.fit):
            if all(value.end <= other.start or other.end <= value.start for other in kept):
                kept.append(value)
        return [value for value in kept if text[value.start : value.end].split()[0] not in self.numbers]


def wanted_by(question: str, languages: Sequence[str]) -> Wanted | None:
    """Returns what the question asks for, if that is a value.

    Keywords ask for one only by their last word: `beeswax price` does, and `price list` does not.
    """
    text, known = plain(question), tuple(sorted({"english", *languages}))
    is_sentence = any(analyzer_for(one).stop_words.intersection(text.split()) for one in known)
    cues = {
        name: found
        for name in _ASKING
        for found in word_list(known, name).finditer(text)
        if is_sentence or name in _QUESTION_WORDS or 0 < found.start() < found.end() == len(text)
    }
    if not cues:
        return None
    first = next(iter(cues))
    asking = frozenset(
        word for name in (*_QUESTION_WORDS, "default") if name in cues for word in cues[name][0].split()
    )
    numbers = frozenset(re.findall(_DIGITS, question))
    return Wanted(_ASKING[first], known, asking, numbers, may_be_money=first in ("money", "how_much"))


@cache
def _number(languages: tuple[str, ...]) -> re.Pattern[str]:
    """Returns a pattern for a number or a range, and what may be its unit."""
    number = rf"{_DIGITS}(?:[-–]{_DIGITS})?|(?i:{word_list(languages, 'numerals').pattern})"
    unit = r" ?%|(?:\s*|-)[^\W\d_]+(?:/\w+)?\b"
    return re.compile(rf"(?<![\w\[#§/.,^+-])(?P<number>{number})(?![\d\]/^]|[.,]\d)(?P<unit>{unit})?")


def _numbers(text: str, languages: tuple[str, ...], stop_words: frozenset[str]) -> Iterator[Value]:
    """Yields the numbers. One is surer with a unit, which is any word after it but a stop word or a name."""
    for found in _number(languages).finditer(text):
        start, unit = found.start(), (found["unit"] or "").strip()
        before = text[max(start - 20, 0) : start]
        is_name = len(unit) > 2 and unit.istitle()
        if unit == "s" or (unit and not is_name and fold(unit) not in stop_words):
            fit, end = SURE, found.end()
        else:
            fit, end = LIKELY, found.end("number")
        # "One" is as often a pronoun, and a number after a name is as often part of it: Figure 3, Python 3.4.
        # One among other groups of digits may be part of a telephone number.
        if found["number"].lower() == "one" or re.search(r"\b(?:[A-Z]\w{3,}\.?|\d+) $", before):
            fit = POSSIBLE
        yield Value(start, end, fit)


def _sums(text: str) -> list[Value]:
    """Returns the numbers with a currency, or in a text that has none, those with two decimals."""
    decimals = re.finditer(rf"(?<![\w.,]){_DIGITS}(?<=[.,]\d\d)(?!\w| ?%)", text)
    return list(_with_currency(text)) or [Value(*found.span(), LIKELY) for found in decimals]


def _with_currency(text: str) -> Iterator[Value]:
    scale = r"(?: (?:[mb]illion\w*|thousand)|[kKMB]\b)?"
    for found in re.finditer(rf"{_CURRENCY} ?-?{_DIGITS}{scale}", text):
        # In "0,75 € 2 boxes", the sign belongs to the number before it.
        if not re.search(r"[.,]\d\d ?$", text[: found.start()]) or re.search(r"[.,]\d\d$", found[0]):
            yield Value(*found.span(), POSSIBLE if "-" in found[0] else SURE)  # a discount is no price
    name = r"(?i:euros?|dollars?|pounds?)\b"
    for found in re.finditer(rf"(?<![\w.,]){_DIGITS}{scale} ?(?:{_CURRENCY}|{name})", text):
        yield Value(*found.span(), SURE)


def _dates(text: str, languages: tuple[str, ...]) -> Iterator[Value]:
    """Yields the dates, and less surely the years and the times of day."""
    yield from (Value(date.start, date.end, SURE) for date in find_dates(text, languages))
    for found in re.finditer(r"\b(?:1\d|20)\d\d\b(?![., ]\d)|\b\d\d?(?::\d\d(?: ?[ap]m)?| ?[ap]m)\b", text):
        yield Value(*found.span(), LIKELY)


def _defaults(text: str, numbers: list[Value], languages: tuple[str, ...]) -> Iterator[Value]:
    """Yields the numbers, surer where the text calls one a default, and other values that it calls so."""
    cues = list(word_list(languages, "default").finditer(text))
    for number in numbers:
        is_called = any(-25 < number.start - cue.end() < 40 for cue in cues)
        is_assigned = text.endswith("=", 0, number.start)  # as in a function's signature
        yield number._replace(fit=SURE if is_called else LIKELY if is_assigned else POSSIBLE / 2)
    stated = re.compile(
        rf"(?: \w+)?(?::| {word_list(languages, 'is').pattern}) (\S+?)(?=[.,;)]?$|[.,;)] | \()"
    )
    for cue in cues:
        if found := stated.match(text, cue.end()):
            yield Value(*found.span(1), SURE)
