"""The keywords and quotes of the pipeline language, and its names, which may be written in any case."""

import re
from collections.abc import Iterable, Mapping, Sequence
from typing import TypeAlias

from crawler.patterns import lazy_pattern

KEYWORDS = ("has", "where", "type", "path", "not", "rank")

BARE_NAME = r"""[^\s>/\[\]$*,=!"'][^\s>/\[\]$*,=!"]*"""
QUOTED = r""""(?>(?:\\["\\]|""|[^"])*)"|'(?>(?:\\['\\]|''|[^'])*)'"""
NAME = f"(?:{QUOTED}|{BARE_NAME})"
# Outside names and values an apostrophe is part of a word, so only a double quote hides a `>`.
_FILTER = lazy_pattern(rf"""(?:^|>)((?:=\s*(?:{QUOTED})|(?=")(?:{QUOTED}|".*)|[^>])*)""", re.DOTALL)

Schema: TypeAlias = Mapping[str, Sequence[str]]  # the field names of each type


def quote(text: str) -> str:
    return '"' + text.replace("\\", "\\\\").replace('"', '\\"') + '"'


def unquote(text: str) -> str:
    """Returns the name or value that some text stands for, whether quoted or bare."""
    if not re.fullmatch(QUOTED, text):
        return text
    mark = text[0]
    return re.sub(rf"\\([\\{mark}])|{mark}({mark})", r"\1\2", text[1:-1])


def quote_name(name: str) -> str:
    """Returns a type or field name as a pipeline must write it."""
    return name if re.fullmatch(BARE_NAME, name) else quote(name)


def split_filters(text: str) -> list[str]:
    """Returns the text between the `>` signs, however unfinished."""
    return [part.lstrip() for part in _FILTER.findall(text)]


def matching_names(name: str, names: Iterable[str]) -> tuple[str, ...]:
    """Returns the names that equal this one but for case, such as `Paper` and `paper`."""
    return tuple(known for known in names if known.casefold() == name.casefold())


def fields_of(schema: Schema, types: Iterable[str]) -> list[str]:
    return alphabetical(field for name in types for field in schema[name])


def alphabetical(names: Iterable[str]) -> list[str]:
    """Returns the names in order, with one spelling of each."""
    spellings = {name.casefold(): name for name in sorted(names, reverse=True)}
    return [spellings[folded] for folded in sorted(spellings)]
