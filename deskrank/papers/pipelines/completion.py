"""Ways to finish the keyword, type or field at the end of a half-typed pipeline."""

import re
from collections.abc import Sequence

from crawler.patterns import lazy_pattern
from deskrank.papers.pipelines.lexicon import (
    BARE_NAME,
    KEYWORDS,
    NAME,
    QUOTED,
    Schema,
    alphabetical,
    fields_of,
    matching_names,
    quote_name,
    split_filters,
    unquote,
)

_NOT = r"(?:not\s+)*"
_BEGUN = rf'(?P<begun>"[^"]*|{BARE_NAME}|)'
_INSIDE = rf"(?>(?:{QUOTED}|[^\]\"])*)"
_STEP = rf"\$?(?:{NAME}|\*)(?:\$|\[{_INSIDE}\])*"
_EARLIER_STEPS = rf"path\s+(?:{_STEP}\s*//?\s*)*\$?"

_KEYWORD = lazy_pattern(rf"(?P<negation>{_NOT})(?P<begun>\w*)", re.IGNORECASE)
_TYPE = lazy_pattern(rf"{_NOT}(?:type\s+(?:{NAME}\s*,\s*)*|{_EARLIER_STEPS}){_BEGUN}", re.IGNORECASE)
_FIELD = lazy_pattern(rf"{_NOT}where\s+{_BEGUN}", re.IGNORECASE)
_STEP_FIELD = lazy_pattern(
    rf"{_NOT}{_EARLIER_STEPS}(?P<owner>{NAME}|\*)(?:\$|\[{_INSIDE}\])*"
    rf"\[\s*(?:{NAME}\s*=\s*(?:{QUOTED}|[^\]\"',\s]+)(?:\s*,\s*|\s+and\s+))*{_NOT}{_BEGUN}",
    re.IGNORECASE,
)
_CHOSEN_TYPES = lazy_pattern(r"type\s+(.*)", re.IGNORECASE)


def completions(text: str, fields: Schema) -> list[str]:
    """Returns the whole text with its last word finished, in each way that is valid there."""
    *earlier, last = split_filters(text)
    begun, words = _candidates(last, earlier, fields)
    stem, prefix = text.removesuffix(begun), begun.removeprefix('"').casefold()
    return [stem + quote_name(word) for word in words if word.casefold().startswith(prefix)]


def _candidates(last: str, earlier: Sequence[str], schema: Schema) -> tuple[str, Sequence[str]]:
    if found := _KEYWORD.fullmatch(last):
        barred = ("not", "rank") if found["negation"] else ()
        return found["begun"], [keyword for keyword in KEYWORDS if keyword not in barred]
    if found := _TYPE.fullmatch(last):
        return found["begun"], alphabetical(schema)
    if found := _FIELD.fullmatch(last):
        chosen = [types[1] for types in map(_CHOSEN_TYPES.match, earlier) if types]
        return found["begun"], _fields(chosen[-1] if chosen else "", schema)
    if found := _STEP_FIELD.fullmatch(last):
        return found["begun"], _fields(found["owner"], schema)
    return "", ()


def _fields(type_list: str, schema: Schema) -> list[str]:
    """Returns the fields of the types that the text names, or of every type if it names none."""
    types = [known for name in re.findall(NAME, type_list) for known in matching_names(unquote(name), schema)]
    return fields_of(schema, types or schema)
