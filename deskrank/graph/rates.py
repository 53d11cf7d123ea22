"""Authority transfer rates (Varadarajan 2009, §4.1.5), and the profiles that hold them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple

from deskrank.errors import BadSettings

if TYPE_CHECKING:
    from deskrank.arrays import FloatArray
    from deskrank.graph.typed import Relation

OTHER = "other"  # the rate of link types that a profile does not name, such as a database's keys


class Rate(NamedTuple):
    forward: float
    backward: float


@dataclass(frozen=True)
class Profile:
    name: str
    damping: float
    rates: Mapping[str, Rate]  # by link type
    flow_weight: float = 0.5
    global_weight: float = 0.0
    specificity_weight: float = 0.0
    description: str = ""
    # The text of a profile names its keyword lists, which these weights do not affect.
    weights: Mapping[str, float] = field(default_factory=dict, repr=False)
    """The weights of features that replace those in `config/weights.toml`."""

    @property
    def flow_odds(self) -> float:
        """How many times more than fitted the flow counts in the default ranking."""
        return self.flow_weight / max(1 - self.flow_weight, 0.05)

    def rate(self, link_type: str) -> Rate:
        return self.rates.get(link_type) or self.rates[OTHER]

    def rates_by_kind(self, relations: Sequence["Relation"]) -> "FloatArray":
        """Returns a rate for each kind of arc in a graph.

        A real graph may join types in ways that no profile foresees, so a type whose rates would sum
        above 1 has them scaled down to 1.
        """
        import numpy as np  # here, since settings load profiles for commands that need no NumPy

        leaving = [name for relation in relations for name in (relation.source, relation.target)]
        rates = [rate for relation in relations for rate in self.rate(relation.link)]
        sums = _sums(leaving, rates)
        return np.array([rate / max(sums[name], 1) for name, rate in zip(leaving, rates, strict=True)])

    def check(self, schema: Mapping[str, Sequence[str]]) -> None:
        """Refuses rates that would have a type pass on more authority than it has."""
        named = [link for link in schema if link in self.rates]
        leaving = [name for link in named for name in schema[link]]
        for name, total in _sums(leaving, [rate for link in named for rate in self.rates[link]]).items():
            if total > 1 + 1e-6:
                links = ", ".join(link for link in named if name in schema[link])
                raise BadSettings(
                    f"profile {self.name}: the rates that leave type {name} sum to {total:g}, which is "
                    f"above 1. Lower some of: {links}"
                )


def _sums(types: Sequence[str], rates: Sequence[float]) -> dict[str, float]:
    sums: dict[str, float] = dict.fromkeys(types, 0.0)
    for name, rate in zip(types, rates, strict=True):
        sums[name] += rate
    return sums
