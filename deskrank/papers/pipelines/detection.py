"""Tells a pipeline from a search, so that one box can take both."""

import re
from collections.abc import Iterable

from crawler.patterns import lazy_pattern
from deskrank.papers.pipelines.lexicon import KEYWORDS, NAME, QUOTED, split_filters, unquote

_FILTER = lazy_pattern(rf"(?:not\s+)*({'|'.join(KEYWORDS)})(?:\s+(.*))?", re.IGNORECASE | re.DOTALL)
_TYPES = lazy_pattern(rf"{NAME}(?:\s*,\s*{NAME})*,?")
_COMPARISON = lazy_pattern(rf"""{NAME}\s*=\s*(?:["'].*|\S*)""", re.DOTALL)
_PREDICATE = lazy_pattern(rf"\[(?>(?:{QUOTED}|[^\]])*)\]?")
_STEP = rf"\$?(?:{NAME}|\*)\$?"
_STEPS = lazy_pattern(rf"{_STEP}(?:\s*//?\s*{_STEP})*/*\$?")


def is_pipeline(text: str, type_names: Iterable[str]) -> bool:
    """Returns whether the text is several filters, or starts with one that cannot be read as English.

    A pipeline with a mistake further on is still a pipeline, so that the mistake gets pointed out.
    """
    filters = [_FILTER.fullmatch(part.rstrip()) for part in split_filters(text)]
    if not filters[0]:
        return False
    if len(filters) > 1 and filters[1]:
        return True
    keyword, rest = filters[0][1].lower(), filters[0][2] or ""
    if keyword == "where":
        return bool(_COMPARISON.fullmatch(rest))
    if keyword == "type":
        return bool(_TYPES.fullmatch(rest)) and _names_a_type(rest, type_names)
    if keyword == "path":
        steps = _PREDICATE.sub("", rest)
        return bool(_STEPS.fullmatch(steps)) and ("=" in rest or _names_a_type(steps, type_names))
    return False


def _names_a_type(text: str, type_names: Iterable[str]) -> bool:
    written = {unquote(name).casefold() for name in re.findall(NAME, text)}
    return any(name.casefold() in written for name in type_names)
