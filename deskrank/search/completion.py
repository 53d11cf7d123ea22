"""Ways to finish a half-typed query."""

import datetime
import os
import re
from itertools import islice

from crawler.patterns import lazy_pattern
from deskrank.analysis.words import fold
from deskrank.index.engines.terms import place_key
from deskrank.index.snapshot import Snapshot
from deskrank.index_folder import absolute
from deskrank.papers.pipelines.completion import completions as pipeline_completions
from deskrank.query.filters import people_matching, values_of
from deskrank.query.parser import FIELDS, MAX_QUERY_LENGTH, field_term

MAX_COMPLETIONS = 10
_RELATIVE_DAYS = ("today", "yesterday", "1w", "1m", "6m", "1y")
_OPEN_QUOTE = lazy_pattern(rf'(?<!\w)(?:{"|".join(FIELDS)}):"[^"]*\Z', re.IGNORECASE)


def completions(snapshot: Snapshot, text: str) -> list[str]:
    """Returns ways to finish the last word: a type, a field's name, its value, or an indexed word."""
    if len(text) > MAX_QUERY_LENGTH:
        return []
    if (ways := pipeline_completions(text, snapshot.generation["fields"])) and " " in text.strip():
        return ways[:MAX_COMPLETIONS]
    quoted = _OPEN_QUOTE.search(text)
    last = quoted[0] if quoted else re.split(r"[\s(]", text)[-1].lstrip("+-")
    head = text[: len(text) - len(last)]
    field, colon, value = last.partition(":")
    if colon:
        endings = [field_term(field, one) for one in _values(snapshot, field.lower(), value.lstrip('"'))]
    else:
        forms = _words(snapshot, "forms", last) if len(last) > 2 else []
        endings = [f"{name}:" for name in FIELDS if len(last) > 1 and name.startswith(last)]
        endings += [last + form[len(last) :] for form in forms]
    return [head + ending for ending in endings[:MAX_COMPLETIONS] if ending != last]


def _words(snapshot: Snapshot, field: str, start: str) -> list[str]:
    """Returns the commonest words of letters that start so."""
    words = (word for word, _ in snapshot.text.words(field, _utf8(fold(start))) if word.isalpha())
    return list(islice(snapshot.live(field, words), MAX_COMPLETIONS))


def _values(snapshot: Snapshot, field: str, start: str) -> list[str]:
    match field:
        case "type" | "ext" | "tag":
            return values_of(snapshot, field, " ".join(map(fold, start.split())))
        case "author" if start:
            return _words(snapshot, "people", start)
        case "has" if "attachment".startswith(start):
            return ["attachment"]
        case "from" | "to" | "cc":
            people = people_matching(snapshot, field, start)
            addresses = dict.fromkeys(person.rpartition("<")[2].rstrip(">") for person in people)
            return sorted(addresses, key=lambda address: not address.startswith(fold(start)))
        case "after" | "before" | "date" | "year":
            this_year = datetime.date.today().year
            relative = () if field == "year" else _RELATIVE_DAYS
            days = [*relative, *map(str, range(this_year, this_year - 30, -1))]
            return [day for day in days if day.startswith(start)]
        case "in":
            return _indexed_paths(snapshot, start)
        case _:
            return []


def _indexed_paths(snapshot: Snapshot, start: str) -> list[str]:
    """Returns the files and folders that start so, and are or contain something indexed."""
    folder, name = os.path.split(start)
    try:
        names = sorted(os.listdir(absolute(folder)))
    except (OSError, ValueError):
        return []
    paths = [os.path.join(folder, other) for other in names if fold(other).startswith(fold(name))]
    indexed = [path for path in paths if any(snapshot.live("keys", [place_key(absolute(path))]))]
    return [path + os.sep if os.path.isdir(absolute(path)) else path for path in indexed[:MAX_COMPLETIONS]]


def _utf8(text: str) -> str:
    return text.encode(errors="replace").decode()
