"""What every ranker is given, and what it returns."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, TypeVar

import numpy as np

from deskrank.arrays import BoolArray, FloatArray, IntArray, is_among, top_k, values_at
from deskrank.graph.rates import Profile
from deskrank.index.engines.matches import Boolean, Constant, Match, Term
from deskrank.index.engines.terms import IN_FILE
from deskrank.index.snapshot import Snapshot
from deskrank.profiles import shipped_weights
from deskrank.query.query_term import QueryTerm
from deskrank.query.resolved import ResolvedQuery

Value = TypeVar("Value")
Function = TypeVar("Function", bound=Callable[..., Any])

_IS_PAGE = Constant(Term("keys", (IN_FILE,)), 0)


class Features(dict[str, Function]):
    """A group of features by name. Each is a function, and has its weight in `config/weights.toml`."""

    def __init__(self) -> None:
        self.labels: dict[str, str] = {}

    def add(self, label: str) -> Callable[[Function], Function]:
        """Registers a function under its own name. An explanation shows the label."""

        def register(function: Function) -> Function:
            self[function.__name__], self.labels[function.__name__] = function, label
            return function

        return register


@dataclass(frozen=True)
class Feedback:
    """The hits that were marked, and the words that they add to the query, with their weights."""

    relevant: Sequence[int]
    irrelevant: Sequence[int]
    added: Mapping[QueryTerm, float]


@dataclass(frozen=True, eq=False)
class RankContext:
    """The query, and everything else that decides its ranking."""

    query: ResolvedQuery
    profile: Profile
    pages_only: bool = True
    feedback: Feedback | None = None
    needs_flow: bool = False  # An explanation needs it, and precomputed lists cannot give it.
    by_meaning: bool = False
    opened: Sequence[int] = ()  # what the user opened for the same words, once for each time
    of_query: dict[object, Any] = field(default_factory=dict)  # It is shared with every changed copy.
    complete: dict[object, "Ranking"] = field(default_factory=dict, init=False)
    """All that a match finds, by the function that makes it, where a retriever has fetched them all."""
    _remembered: dict[object, Any] = field(default_factory=dict, init=False)

    @property
    def snapshot(self) -> Snapshot:
        return self.query.snapshot

    @cached_property
    def weights(self) -> dict[str, float]:
        """The weight of each feature, for this kind of query and this profile."""
        column = int(self.query.is_question)
        return {name: pair[column] for name, pair in shipped_weights().items()} | dict(self.profile.weights)

    @property
    def added_words(self) -> Mapping[QueryTerm, float]:
        return self.feedback.added if self.feedback else {}

    @property
    def wants_pages(self) -> bool:
        """Whether hits are things to read. Asking for a type overrides the mode."""
        return self.pages_only and not self.query.asks_for_type

    @property
    def scope(self) -> list[Match]:
        """What every hit must satisfy."""
        return [*self.query.conditions, _IS_PAGE] if self.wants_pages else self.query.conditions

    @property
    def member_scope(self) -> list[Match]:
        """What every member of a composed page must satisfy."""
        return [*self.query.filters, _IS_PAGE]

    def allows(self, nodes: IntArray) -> BoolArray:
        """Tells which of these nodes are in scope."""
        snapshot = self.snapshot
        if not self.query.conditions:
            return snapshot.is_page[nodes] | (not self.pages_only)
        found, _ = snapshot.search(Boolean(must=[snapshot.among(nodes), *self.scope]))
        return is_among(nodes, found)

    def remember(self, compute: Callable[["RankContext"], Value]) -> Value:
        """Computes a value once, for the several steps of a search that use it."""
        if compute not in self._remembered:
            self._remembered[compute] = compute(self)
        value: Value = self._remembered[compute]
        return value


@dataclass(frozen=True, eq=False)
class Flow:
    """The authority that a ranker computed."""

    base: IntArray
    nodes: IntArray
    amounts: FloatArray
    rates: FloatArray  # by kind of arc
    damping: float
    radius: int = 3


@dataclass(frozen=True, eq=False)
class Ranking:
    """Distinct nodes and their scores, in any order. A ranking of sections has those for its nodes."""

    nodes: IntArray = field(default_factory=lambda: np.empty(0, np.intp))
    scores: FloatArray = field(default_factory=lambda: np.empty(0))
    flow: Flow | None = None

    def __len__(self) -> int:
        return len(self.nodes)

    def take(self, which: IntArray | BoolArray) -> "Ranking":
        return Ranking(self.nodes[which], self.scores[which], self.flow)

    def scores_of(self, nodes: IntArray) -> FloatArray:
        """Returns the score of each of these nodes, or 0 for one that is not ranked."""
        return values_at(self.nodes, self.scores, nodes)

    def best(self, k: int) -> "Ranking":
        """Returns the k highest, best first."""
        return self.take(top_k(self.scores, k))
