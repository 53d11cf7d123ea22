"""The operators of the GID algebra (Varadarajan 2009, §5.3.3). Each prints as the filter it stands for."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import ClassVar, TypeAlias

from deskrank.papers.pipelines.lexicon import quote, quote_name


@dataclass(frozen=True, kw_only=True)
class _HardFilter:
    negated: bool = False

    def _written(self, text: str) -> str:
        return f"not {text}" if self.negated else text


@dataclass(frozen=True)
class Has(_HardFilter):
    operator: ClassVar[str] = "HardExp"
    query: str

    def __str__(self) -> str:
        return self._written(f"has {self.query}")


@dataclass(frozen=True)
class Where(_HardFilter):
    operator: ClassVar[str] = "HardAttribute"
    field: str
    value: str

    def __str__(self) -> str:
        return self._written(f"where {quote_name(self.field)}={quote(self.value)}")


@dataclass(frozen=True)
class OfType(_HardFilter):
    operator: ClassVar[str] = "HardType"
    names: tuple[str, ...]

    def __str__(self) -> str:
        return self._written(f"type {','.join(map(quote_name, self.names))}")


# A hard filter that judges each object alone, whatever else is left.
Condition: TypeAlias = Has | Where | OfType


@dataclass(frozen=True)
class Step:
    types: OfType | None  # None for `*`
    predicates: tuple[Condition, ...]
    marked: bool
    distant: bool  # it follows `//`

    @property
    def conditions(self) -> tuple[Condition, ...]:
        return (self.types, *self.predicates) if self.types else self.predicates

    def __str__(self) -> str:
        text = quote_name(self.types.names[0]) if self.types else "*"
        text += "".join(f"[{str(predicate).removeprefix('where ')}]" for predicate in self.predicates)
        return f"${text}$" if self.marked else text


@dataclass(frozen=True)
class Path(_HardFilter):
    operator: ClassVar[str] = "HardPath"
    steps: tuple[Step, ...]

    def __str__(self) -> str:
        rest = "".join(f"{'//' if step.distant else '/'}{step}" for step in self.steps[1:])
        return self._written(f"path {self.steps[0]}{rest}")


@dataclass(frozen=True)
class Sum:
    """OR of soft expressions."""

    parts: tuple["Expression", ...]

    def __str__(self) -> str:
        return " OR ".join(map(_grouped, self.parts))


@dataclass(frozen=True)
class Product:
    """AND of soft expressions."""

    parts: tuple["Expression", ...]

    def __str__(self) -> str:
        return " AND ".join(map(_grouped, self.parts))


@dataclass(frozen=True)
class Complement:
    """NOT of a soft expression."""

    part: "Expression"

    def __str__(self) -> str:
        return f"NOT {_grouped(self.part)}"


# A run of plain words is one base set.
Expression: TypeAlias = str | Sum | Product | Complement


@dataclass(frozen=True)
class Rank:
    operator: ClassVar[str] = "SoftExp"
    expression: Expression

    def __str__(self) -> str:
        return f"rank {self.expression}"


Filter: TypeAlias = Condition | Path | Rank


def positive_queries(filters: Sequence[Filter]) -> Iterator[str]:
    """Yields the queries that the filters ask for, rather than against."""
    for each in filters:
        match each:
            case Has(query, negated=False):
                yield query
            case Path(steps, negated=False):
                yield from positive_queries([predicate for step in steps for predicate in step.predicates])
            case Rank(expression):
                yield from _positive_words(expression)


def _positive_words(expression: Expression) -> Iterator[str]:
    if isinstance(expression, str):
        yield expression
    elif not isinstance(expression, Complement):
        for part in expression.parts:
            yield from _positive_words(part)


def _grouped(expression: Expression) -> str:
    return f"({expression})" if isinstance(expression, Sum | Product) else str(expression)
