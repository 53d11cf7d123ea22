"""Runs a pipeline (Varadarajan 2009, §5.3.1 and §5.3.5)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from deskrank.arrays import FloatArray, IntArray, top_k
from deskrank.graph.rates import Profile
from deskrank.pipeline.algebra import sought_words
from deskrank.pipeline.collection import PipelineSource
from deskrank.pipeline.layered import LayeredRank
from deskrank.pipeline.nodes import mask_of
from deskrank.pipeline.optimizer import naive_plan, optimized_plan
from deskrank.pipeline.paths import match_path
from deskrank.pipeline.plan import (
    FlowStep,
    LayeredFlow,
    Operation,
    Plan,
    Select,
    SoftOptions,
    Stage,
    Traverse,
)
from deskrank.pipeline.selection import Selector
from deskrank.pipeline.soft import ScoreFunction, combine, soft_scores
from deskrank.pipeline.syntax import parse

EXACT = SoftOptions()


@dataclass(frozen=True)
class PipelineResult:
    nodes: IntArray  # the first k, best first
    scores: FloatArray  # in [0, 1]
    total: int
    plan: Plan
    words: tuple[str, ...]  # what `has` and `rank` ask for, each a query in the search language


def run_pipeline(
    text: str,
    collection: PipelineSource,
    profile: Profile,
    k: int,
    *,
    soft: SoftOptions = EXACT,
    optimize: bool = True,
) -> PipelineResult:
    """Raises BadPipeline for a mistake in the text."""
    filters = parse(text, dict.fromkeys(collection.graph.type_names, ()) | dict(collection.fields))
    selector = Selector(collection)
    operations, rewrites = (
        optimized_plan(filters, soft, selector) if optimize else (naive_plan(filters, soft), [])
    )
    graph = _RankedGraph(collection, profile, selector)
    plan = Plan(tuple(graph.apply(operation) for operation in operations), tuple(rewrites))
    nodes, scores = graph.targets()
    best = _best(scores, collection.global_rank[nodes], k)
    scale = scores.max(initial=0) or 1
    words = tuple(dict.fromkeys(sought_words(filters)))
    return PipelineResult(nodes[best], scores[best] / scale, len(nodes), plan, words)


def _best(scores: FloatArray, tie_breaks: FloatArray, k: int) -> IntArray:
    top = top_k(scores, k)
    if not len(top):
        return top
    last = scores[top[-1]]
    above, level = top[scores[top] > last], np.flatnonzero(scores == last)
    chosen = np.concatenate([above, level[top_k(tie_breaks[level], k - len(above))]])
    return chosen[np.lexsort((-tie_breaks[chosen], -scores[chosen]))]


class _RankedGraph:
    """The pair (G, Score) that each filter takes and gives."""

    def __init__(self, collection: PipelineSource, profile: Profile, selector: Selector) -> None:
        self._collection = collection
        self._graph = collection.graph
        self._profile = profile
        self._selector = selector
        self._left: IntArray = np.arange(self._graph.size)
        self._layers: Sequence[IntArray] = ()  # of the latest path
        self._marks: list[IntArray] = []  # of every path so far
        self._scores: FloatArray | None = None  # per node of the whole graph, once a soft filter has run

    def apply(self, operation: Operation) -> Stage:
        if len(self._left):
            if isinstance(operation, Select):
                self._left = self._selector.keep([operation.filter], self._left)
            elif isinstance(operation, Traverse):
                self._traverse(operation)
            else:
                self._rank(operation)
        return Stage(operation.filter.operator, str(operation.filter), operation.method, len(self._left))

    def targets(self) -> tuple[IntArray, FloatArray]:
        nodes = self._left
        for marked in self._marks:
            nodes = nodes[mask_of(self._graph.size, marked)[nodes]]
        scores = self._collection.global_rank if self._scores is None else self._scores
        return nodes, scores[nodes]

    def _traverse(self, operation: Traverse) -> None:
        steps = operation.filter.steps
        candidates = [self._selector.keep(step.conditions, self._left) for step in steps]
        match = match_path(self._graph, self._left, steps, candidates, operation.start)
        if operation.filter.negated:
            self._left = self._left[~mask_of(self._graph.size, match.marked)[self._left]]
        else:
            self._left, self._layers = match.nodes, match.layers
            self._marks.append(match.marked)

    def _rank(self, operation: FlowStep | LayeredFlow) -> None:
        left = self._left
        scores = soft_scores(operation.filter.expression, left, self._collection, self._flow(operation))
        if self._scores is None:
            self._scores = np.ones(self._graph.size)
        self._scores[left] = combine(self._scores[left], scores)

    def _flow(self, operation: FlowStep | LayeredFlow) -> ScoreFunction:
        rates = self._profile.rates_by_kind(self._graph.relations)
        if isinstance(operation, LayeredFlow):
            left = mask_of(self._graph.size, self._left)
            layers = [layer[left[layer]] for layer in self._layers]
            return LayeredRank(self._graph, rates, layers, operation.samples)
        from deskrank.pipeline.flow import SubgraphRank  # SciPy is slow to import

        return SubgraphRank(self._graph, rates, self._profile.damping, self._left, operation.radius)
