"""The names of types and fields, which a pipeline may write in any case."""

from collections.abc import Iterable, Mapping, Sequence
from typing import TypeAlias

# The field names of each type.
Schema: TypeAlias = Mapping[str, Sequence[str]]


def named(name: str, names: Iterable[str]) -> tuple[str, ...]:
    """Several, when a table `Paper` stands beside a bibliography's `paper`."""
    return tuple(known for known in names if known.casefold() == name.casefold())


def fields_of(schema: Schema, types: Iterable[str]) -> list[str]:
    return alphabetical(field for name in types for field in schema[name])


def alphabetical(names: Iterable[str]) -> list[str]:
    """One spelling of each name."""
    spellings = {name.casefold(): name for name in sorted(names, reverse=True)}
    return [spellings[folded] for folded in sorted(spellings)]
