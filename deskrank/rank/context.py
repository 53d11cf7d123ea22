"""What every ranker is given, and what it gives."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import Enum, auto

import numpy as np

from deskrank.arrays import BoolArray, FloatArray, IntArray, is_among, positions_in, top_k
from deskrank.graph.rates import Profile
from deskrank.index.engines.matches import Boolean, Constant, Match, Term
from deskrank.index.engines.terms import IN_FILE
from deskrank.index.snapshot import Snapshot
from deskrank.query.query_term import QueryTerm
from deskrank.query.resolved import ResolvedQuery
from deskrank.rank.dense import Meaning

_IS_PAGE = Constant(Term("keys", (IN_FILE,)), 0)


@dataclass(frozen=True)
class Feedback:
    """The hits that were marked, and what that changes in the query's words."""

    relevant: Sequence[int]
    irrelevant: Sequence[int]
    added: Mapping[QueryTerm, float]  # with their weights
    downweighted: Collection[str]  # the typed words that no relevant hit holds


@dataclass(frozen=True, eq=False)
class Criteria:
    """What to rank, and by what."""

    query: ResolvedQuery
    profile: Profile
    pages_only: bool
    feedback: Feedback | None = None
    needs_flow: bool = False  # for an explanation, which precomputed lists cannot give
    meaning: Meaning | None = None  # None to rank by words alone

    @property
    def snapshot(self) -> Snapshot:
        return self.query.snapshot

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
        """Which of these nodes are in scope."""
        snapshot = self.snapshot
        if not self.query.conditions:
            return snapshot.is_page[nodes] | (not self.pages_only)
        found, _ = snapshot.search(Boolean(must=[snapshot.among(nodes), *self.scope]))
        return is_among(nodes, found)


@dataclass(frozen=True, eq=False)
class Flow:
    """The authority that a ranker computed, which is what explains its scores."""

    base: IntArray
    nodes: IntArray  # ascending
    amounts: FloatArray
    rates: FloatArray  # by kind of arc
    damping: float
    radius: int = 3

    def into(self, nodes: IntArray) -> FloatArray:
        """The authority of each of these nodes."""
        return _values_at(self.nodes, self.amounts, nodes)


class Part(Enum):
    """Each step of the chain adds up two of these. The first of a pair is the sum from the step before."""

    WHOLE_TEXT, BEST_SECTION = auto(), auto()
    WORDS, MEANING = auto(), auto()
    CONTENT, AUTHORITY = auto(), auto()


@dataclass(frozen=True, eq=False)
class Ranking:
    """Distinct nodes and their scores, in any order. A ranking of sections has those for its nodes."""

    nodes: IntArray = field(default_factory=lambda: np.empty(0, np.intp))
    scores: FloatArray = field(default_factory=lambda: np.empty(0))
    flow: Flow | None = None
    parts: Mapping[Part, "Ranking"] = field(default_factory=dict)
    """What the scores were made of, in the steps that had a say. Only the two of a pair share a scale."""

    def __len__(self) -> int:
        return len(self.nodes)

    def take(self, which: IntArray | BoolArray) -> "Ranking":
        return replace(self, nodes=self.nodes[which], scores=self.scores[which])

    def scores_of(self, nodes: IntArray) -> FloatArray:
        """The score of each of these nodes, or 0."""
        order = np.argsort(self.nodes)
        return _values_at(self.nodes[order], self.scores[order], nodes)

    def best(self, k: int) -> "Ranking":
        """The k highest, best first."""
        return self.take(top_k(self.scores, k))


def _values_at(ascending: IntArray, values: FloatArray, nodes: IntArray) -> FloatArray:
    return np.append(values, 0)[positions_in(ascending, nodes)]


def scaled(scores: FloatArray) -> FloatArray:
    """The scores as shares of the best."""
    shares: FloatArray = scores / (scores.max(initial=0) or 1)
    return shares
