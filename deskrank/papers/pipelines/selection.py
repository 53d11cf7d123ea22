"""The hard filters that judge each object alone: HardExp, HardAttribute and HardType."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Protocol

import numpy as np

from deskrank.arrays import BoolArray, FloatArray, IntArray
from deskrank.graph.typed import Graph
from deskrank.papers.pipelines.algebra import Condition, Has, OfType
from deskrank.papers.pipelines.subgraph import mask_of


class PipelineSource(Protocol):
    """What a pipeline needs from an index. Every array of nodes is sorted and has no repeats."""

    @property
    def graph(self) -> Graph: ...

    @property
    def fields(self) -> Mapping[str, Sequence[str]]:
        """Returns the field names of each type. A type may be missing from here, or from the graph."""

    @property
    def global_rank(self) -> FloatArray:
        """Returns each node's global rank, which orders the objects that no `rank` filter tells apart."""

    def having(self, query: str) -> IntArray:
        """Returns the nodes whose own text satisfies a query in the search language."""

    def where(self, field: str, value: str) -> IntArray:
        """Returns the nodes of any type whose field equals the value, ignoring the case of both."""

    def relevance(self, words: str) -> tuple[IntArray, FloatArray]:
        """Returns the nodes that contain any of the words, and their text scores, which are positive."""


class Selector:
    """Asks the index about each condition once, so the optimizer's counts are exact and cost nothing more."""

    def __init__(self, source: PipelineSource) -> None:
        self.graph = source.graph
        self._source = source
        self._found: dict[Condition, IntArray] = {}

    def matches(self, condition: Condition) -> IntArray:
        """Returns every node of the graph that meets the condition."""
        if condition not in self._found:
            self._found[condition] = self._look_up(condition)
        return self._found[condition]

    def selectivity(self, condition: Condition) -> float:
        """Returns the share of the graph that meets the condition."""
        share = len(self.matches(replace(condition, negated=False))) / max(self.graph.size, 1)
        return 1 - share if condition.negated else share

    def keep(self, conditions: Iterable[Condition], nodes: IntArray) -> IntArray:
        for condition in conditions:
            if len(nodes) == self.graph.size:
                nodes = self.matches(condition)
            elif len(nodes):
                nodes = nodes[self._test(replace(condition, negated=False), nodes) != condition.negated]
        return nodes

    def _look_up(self, condition: Condition) -> IntArray:
        if condition.negated:
            return np.flatnonzero(~mask_of(self.graph.size, self.matches(replace(condition, negated=False))))
        if isinstance(condition, OfType):
            return np.flatnonzero(self._among(condition, self.graph.types))
        if isinstance(condition, Has):
            return self._source.having(condition.query)
        return self._source.where(condition.field, condition.value)

    def _test(self, condition: Condition, nodes: IntArray) -> BoolArray:
        if isinstance(condition, OfType):
            return self._among(condition, self.graph.types[nodes])
        return mask_of(self.graph.size, self.matches(condition))[nodes]

    def _among(self, condition: OfType, types: IntArray) -> BoolArray:
        found = np.zeros(len(types), bool)
        for number, name in enumerate(self.graph.type_names):
            if name in condition.names:
                found |= types == number
        return found
