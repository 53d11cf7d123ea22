"""The indexed words that a typed word may have been meant for."""

import re
from collections.abc import Sequence
from itertools import islice
from string import ascii_lowercase

from rapidfuzz import process
from rapidfuzz.distance import OSA

from deskrank.analysis.words import fold
from deskrank.index.snapshot import Snapshot
from deskrank.query.parser import FIELDS
from deskrank.query.query_term import QueryTerm

_MOST = 20
_MOST_RESPELLED = 5
_FILTERS = "|".join(name for name in FIELDS if name != "title")
# A field's name is not respelled, nor is a filter's value.
_FIELD_OR_WORD = re.compile(rf'\b(?:{_FILTERS}):(?:"[^"]*"|\S*)|title:|(\w+)', re.IGNORECASE)


def near_words(snapshot: Snapshot, word: str) -> list[str]:
    """Returns the indexed words within one edit, or two if it is long, the nearest and commonest first."""
    word = fold(word)
    if len(word) < 3:
        return []
    known = {found: count for start in _starts(word) for found, count in snapshot.text.words("forms", start)}
    edits = 1 if len(word) < 6 else 2
    near = process.extract(word, list(known), scorer=OSA.distance, score_cutoff=edits, limit=None)
    near.sort(key=lambda near: (near[1], -known[near[0]], near[0]))
    return list(islice(snapshot.live("forms", (found for found, *_ in near)), _MOST))


def _starts(word: str) -> set[str]:
    """Returns how a word starts that differs by at most one edit in its first two letters."""
    one, two, rest = word[0], word[1], word[2:]
    edited = [two + rest, one + rest, two + one + rest, one + rest[0] + two]
    for letter in ascii_lowercase:
        edited += [letter + word, letter + two + rest, one + letter + two, one + letter + rest]
    # Another alphabet's letters cannot be tried in turn, so all that follows the first letter is read.
    return {one + two if word.isascii() else one, *(other[:3] for other in edited)}


def respelled(snapshot: Snapshot, text: str, absent: Sequence[QueryTerm]) -> str | None:
    """Returns the query with each word that occurs nowhere replaced by the likeliest one that does."""
    written = {found[1] for found in _FIELD_OR_WORD.finditer(text)}
    mistyped = [word.text for word in absent if word.text in written and word.text.isalpha()]
    mended = {word: near[0] for word in mistyped[:_MOST_RESPELLED] if (near := near_words(snapshot, word))}
    return _FIELD_OR_WORD.sub(lambda found: mended.get(found[1], found[0]), text) if mended else None
