"""The other ways in which an index has a number written: grouped differently, or padded with zeros."""

import re
from collections.abc import Sequence

from deskrank.analysis.analyzer import analyzer_for
from deskrank.analysis.numbers import amount_spellings, is_amount
from deskrank.analysis.words import fold
from deskrank.index.snapshot import Snapshot
from deskrank.query.runs import Run, extended, occurs

MAX_NUMBER_LENGTH = 34  # characters, as in the longest IBAN
MAX_PADDED_DIGITS = 16
MIN_REGROUPED_DIGITS = 6  # in fewer, the grouping is what tells 27.50 from 2,750
MIN_CODE_DIGITS = 3  # with fewer, letters and digits are a name, such as utf8
_GROUPS = re.compile(r"[0-9]+|[^\W\d_]+")


def number_variants(snapshot: Snapshot, text: str, language: str) -> list[str]:
    """Returns the runs of terms that stand for one typed number, whose groups may be spaced."""
    groups = [group for word in text.split() for group in _GROUPS.findall(fold(word))]
    digits = sum(len(group) for group in groups if group.isdigit())
    if not digits or sum(map(len, groups)) > MAX_NUMBER_LENGTH:
        return []
    amount = re.sub(r" (?=\d{3}\b)", "'", text)
    runs = [run for run in map(tuple, map(str.split, amount_spellings(amount))) if occurs(snapshot, run)]
    if not is_amount(text):
        if " " not in text and digits >= (2 if text.isdecimal() else MIN_CODE_DIGITS):
            runs += _repadded(snapshot, groups, language)
        if digits >= MIN_REGROUPED_DIGITS:
            runs += _regrouped(snapshot, "".join(groups).lstrip("0"), language)
    return list(map(" ".join, runs))


def _repadded(snapshot: Snapshot, groups: Sequence[str], language: str) -> list[Run]:
    """Returns the same groups, each with any number of zeros before it."""
    runs: list[Run] = [()]
    for group in groups:
        runs = extended(snapshot, runs, _paddings(group, language))
    return [run for run in runs if occurs(snapshot, run)]


def _regrouped(snapshot: Snapshot, characters: str, language: str) -> list[Run]:
    """Returns each way to cut the characters into groups that stand side by side somewhere."""
    reached: list[list[Run]] = [[()]]  # by the number of characters that the runs cover
    for end in range(1, len(characters) + 1):
        runs = []
        for start, before in enumerate(reached):
            group = characters[start:end]
            terms = _paddings(group, language) if start == 0 else [(analyzer_for(language).stem(group),)]
            # Only a country's code or an area's is one digit, or a check digit at the end.
            is_inner_digit = len(group) == 1 and end < len(characters)
            runs += extended(snapshot, [run for run in before if len(run) < 2 or not is_inner_digit], terms)
        reached.append([run for run in runs if occurs(snapshot, run)])
    return reached[-1] if characters else []


def _paddings(group: str, language: str) -> list[Run]:
    if not group.isdigit():
        return [(analyzer_for(language).stem(group),)]
    bare = group.lstrip("0") or "0"
    return [(bare.zfill(width),) for width in range(len(bare), max(len(bare), MAX_PADDED_DIGITS) + 1)]
