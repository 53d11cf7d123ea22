"""Runs a pipeline (Varadarajan 2009, §5.3.1 and §5.3.5)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from deskrank.arrays import FloatArray, IntArray, top_k
from deskrank.graph.rates import Profile
from deskrank.papers.pipelines.algebra import positive_queries
from deskrank.papers.pipelines.layered import LayeredRank
from deskrank.papers.pipelines.optimizer import naive_plan, optimized_plan
from deskrank.papers.pipelines.paths import match_path
from deskrank.papers.pipelines.plan import (
    LayeredFlow,
    Operation,
    Plan,
    Select,
    SoftOptions,
    Stage,
    SubgraphFlow,
    Traverse,
)
from deskrank.papers.pipelines.selection import PipelineSource, Selector
from deskrank.papers.pipelines.soft import ScoreFunction, combine, soft_scores
from deskrank.papers.pipelines.subgraph import mask_of
from deskrank.papers.pipelines.syntax import parse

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
    source: PipelineSource,
    profile: Profile,
    k: int,
    *,
    soft: SoftOptions = EXACT,
    optimize: bool = True,
) -> PipelineResult:
    """Parses, plans and runs a pipeline for its best k objects. A mistake in it raises BadPipeline."""
    filters = parse(text, dict.fromkeys(source.graph.type_names, ()) | dict(source.fields))
    selector = Selector(source)
    operations, rewrites = (
        optimized_plan(filters, soft, selector) if optimize else (naive_plan(filters, soft), [])
    )
    graph = _RankedGraph(source, profile, selector)
    plan = Plan(tuple(graph.apply(operation) for operation in operations), tuple(rewrites))
    nodes, scores = graph.targets()
    best = _top_k_with_ties(scores, source.global_rank[nodes], k)
    scale = scores.max(initial=0) or 1
    words = tuple(dict.fromkeys(positive_queries(filters)))
    return PipelineResult(nodes[best], scores[best] / scale, len(nodes), plan, words)


def _top_k_with_ties(scores: FloatArray, tie_breaks: FloatArray, k: int) -> IntArray:
    """Returns the positions of the k highest scores, with equal ones ordered by `tie_breaks`."""
    top = top_k(scores, k)
    if not len(top):
        return top
    last = scores[top[-1]]
    above, tied = top[scores[top] > last], np.flatnonzero(scores == last)
    chosen = np.concatenate([above, tied[top_k(tie_breaks[tied], k - len(above))]])
    return chosen[np.lexsort((-tie_breaks[chosen], -scores[chosen]))]


class _RankedGraph:
    """The pair (G, Score) that each filter takes and gives."""

    def __init__(self, source: PipelineSource, profile: Profile, selector: Selector) -> None:
        self._source = source
        self._graph = source.graph
        self._profile = profile
        self._selector = selector
        self._remaining: IntArray = np.arange(self._graph.size)
        self._layers: Sequence[IntArray] = ()  # of the latest path
        self._marks: list[IntArray] = []  # of every path so far
        self._scores: FloatArray | None = None  # per node of the whole graph, once a soft filter has run

    def apply(self, operation: Operation) -> Stage:
        if len(self._remaining):
            if isinstance(operation, Select):
                self._remaining = self._selector.keep([operation.filter], self._remaining)
            elif isinstance(operation, Traverse):
                self._traverse(operation)
            else:
                self._rank(operation)
        return Stage(operation.filter.operator, str(operation.filter), operation.method, len(self._remaining))

    def targets(self) -> tuple[IntArray, FloatArray]:
        nodes = self._remaining
        for marked in self._marks:
            nodes = nodes[mask_of(self._graph.size, marked)[nodes]]
        scores = self._source.global_rank if self._scores is None else self._scores
        return nodes, scores[nodes]

    def _traverse(self, operation: Traverse) -> None:
        steps = operation.filter.steps
        candidates = [self._selector.keep(step.conditions, self._remaining) for step in steps]
        match = match_path(self._graph, self._remaining, steps, candidates, operation.start)
        if operation.filter.negated:
            self._remaining = self._remaining[~mask_of(self._graph.size, match.marked)[self._remaining]]
        else:
            self._remaining, self._layers = match.nodes, match.layers
            self._marks.append(match.marked)

    def _rank(self, operation: SubgraphFlow | LayeredFlow) -> None:
        remaining = self._remaining
        scores = soft_scores(operation.filter.expression, remaining, self._source, self._flow(operation))
        if self._scores is None:
            self._scores = np.ones(self._graph.size)
        self._scores[remaining] = combine(self._scores[remaining], scores)

    def _flow(self, operation: SubgraphFlow | LayeredFlow) -> ScoreFunction:
        rates = self._profile.rates_by_kind(self._graph.relations)
        if isinstance(operation, LayeredFlow):
            remaining = mask_of(self._graph.size, self._remaining)
            layers = [layer[remaining[layer]] for layer in self._layers]
            return LayeredRank(self._graph, rates, layers, operation.samples)
        from deskrank.papers.pipelines.flow import SubgraphRank  # SciPy is slow to import

        return SubgraphRank(self._graph, rates, self._profile.damping, self._remaining, operation.radius)
