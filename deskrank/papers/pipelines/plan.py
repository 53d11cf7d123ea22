"""Physical operators (Varadarajan 2009, table 9), and a plan as a person reads it."""

from dataclasses import dataclass
from typing import NamedTuple

from deskrank.errors import BadRequest
from deskrank.papers.pipelines.algebra import Condition, OfType, Path, Rank

SOFT_METHODS = ("exact", "bounded", "layered", "sampled")


@dataclass(frozen=True)
class SoftOptions:
    """How `rank` is computed. With no layered path before it, `layered` is exact and `sampled` bounded."""

    method: str = "exact"
    radius: int = 2  # M of the path-length bound
    error: float = 0.02  # ε of graph sampling, as a share of a layer's authority

    def __post_init__(self) -> None:
        if self.method not in SOFT_METHODS:
            raise BadRequest(f"unknown method {self.method!r}. The methods are: {', '.join(SOFT_METHODS)}")
        if self.radius < 1:
            raise BadRequest(f"the radius must be 1 or more, not {self.radius}")
        if not 1e-6 <= self.error < 1:
            raise BadRequest(f"the sampling error must be at least 0.000001 and below 1, not {self.error}")


@dataclass(frozen=True)
class Select:
    filter: Condition

    @property
    def method(self) -> str:
        return "type scan" if isinstance(self.filter, OfType) else "index lookup"


@dataclass(frozen=True)
class Traverse:
    filter: Path
    start: int = 0

    @property
    def method(self) -> str:
        return f"semi-joins from step {self.start + 1}"


@dataclass(frozen=True)
class SubgraphFlow:
    filter: Rank
    radius: int | None = None

    @property
    def method(self) -> str:
        return "ObjectRank" + (f" within {self.radius} links" if self.radius else "")


@dataclass(frozen=True)
class LayeredFlow:
    """Runs on what is left of the latest path's layers."""

    filter: Rank
    samples: int | None = None

    @property
    def method(self) -> str:
        return "lgOR" + (f" from {self.samples} samples" if self.samples else "")


Operation = Select | Traverse | SubgraphFlow | LayeredFlow


class Stage(NamedTuple):
    operator: str
    filter: str
    method: str
    left: int  # objects in the subgraph afterwards


@dataclass(frozen=True)
class Plan:
    """The operations in the order that they ran."""

    stages: tuple[Stage, ...]
    rewrites: tuple[str, ...]

    def __str__(self) -> str:
        rows = [("Operator", "Filter", "Method", "Left")]
        rows += [(stage.operator, stage.filter, stage.method, f"{stage.left:,}") for stage in self.stages]
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        lines = ["  ".join([*map(str.ljust, row[:-1], widths), row[-1].rjust(widths[-1])]) for row in rows]
        return "\n".join([*lines, *(f"Rewritten: {rewrite}" for rewrite in self.rewrites)])
