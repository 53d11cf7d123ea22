"""What a pipeline needs from an index."""

from collections.abc import Mapping, Sequence
from typing import Protocol

from deskrank.arrays import FloatArray, IntArray
from deskrank.graph.typed import Graph


class PipelineSource(Protocol):
    """Every array of nodes is sorted and holds no repeats."""

    @property
    def graph(self) -> Graph: ...

    @property
    def fields(self) -> Mapping[str, Sequence[str]]:
        """The field names of each type. A type may be missing from here, or from the graph."""

    @property
    def global_rank(self) -> FloatArray:
        """Per node. It orders the objects that no `rank` filter tells apart."""

    def having(self, query: str) -> IntArray:
        """The nodes whose own text satisfies a query in the search language."""

    def where(self, field: str, value: str) -> IntArray:
        """The nodes of any type whose field equals the value, ignoring the case of both."""

    def relevance(self, words: str) -> tuple[IntArray, FloatArray]:
        """The nodes that hold any of the words, and their text scores, which are positive."""
