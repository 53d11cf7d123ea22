"""The names of types and fields, which a pipeline may write in any case."""

from collections.abc import Iterable, Mapping, Sequence
from typing import TypeAlias

Schema: TypeAlias = Mapping[str, Sequence[str]]  # the field names of each type


def matching_names(name: str, names: Iterable[str]) -> tuple[str, ...]:
    """The names that equal this one but for case, such as a table `Paper` and a bibliography's `paper`."""
    return tuple(known for known in names if known.casefold() == name.casefold())


def fields_of(schema: Schema, types: Iterable[str]) -> list[str]:
    return alphabetical(field for name in types for field in schema[name])


def alphabetical(names: Iterable[str]) -> list[str]:
    """The names in order, with one spelling of each."""
    spellings = {name.casefold(): name for name in sorted(names, reverse=True)}
    return [spellings[folded] for folded in sorted(spellings)]
