"""From filters to physical operators (Varadarajan 2009, §5.3.5)."""

from collections.abc import Callable, Sequence
from functools import partial

from deskrank.papers.pipelines.algebra import Filter, Path, Rank, Step
from deskrank.papers.pipelines.layered import sample_count
from deskrank.papers.pipelines.plan import LayeredFlow, Operation, Select, SoftOptions, SubgraphFlow, Traverse
from deskrank.papers.pipelines.rewriting import drop_repeats, merge_ranks, order_conditions
from deskrank.papers.pipelines.selection import Selector


def naive_plan(filters: Sequence[Filter], soft: SoftOptions) -> list[Operation]:
    """One operation for each filter, as written."""
    return [_operation(each, filters[:at], soft) for at, each in enumerate(filters)]


def optimized_plan(
    filters: Sequence[Filter], soft: SoftOptions, selector: Selector
) -> tuple[list[Operation], list[str]]:
    """The operations, and what each rule that applied has done."""
    # A condition costs as many tests as nodes reach it, so the most selective goes first.
    rules: dict[str, Callable[[Sequence[Filter]], list[Filter]]] = {
        "repeated hard filters run once": drop_repeats,
        "the most selective hard filters run first": partial(order_conditions, cost=selector.selectivity),
        "neighbouring soft filters share one subgraph": merge_ranks,
    }
    applied = []
    for effect, rule in rules.items():
        rewritten = rule(filters)
        if rewritten != list(filters):
            applied.append(effect)
        filters = rewritten
    return [_cheapest_start(operation, selector) for operation in naive_plan(filters, soft)], applied


def _cheapest_start(operation: Operation, selector: Selector) -> Operation:
    if not isinstance(operation, Traverse):
        return operation
    costs = [_arcs_to_read(step, selector) for step in operation.filter.steps]
    return Traverse(operation.filter, costs.index(min(costs)))


def _arcs_to_read(step: Step, selector: Selector) -> int:
    """An upper bound: the arcs that leave the matches of the step's most selective condition."""
    if not step.conditions:
        return len(selector.graph.targets)
    rarest = min(step.conditions, key=selector.selectivity)
    return int(selector.graph.degrees[selector.matches(rarest)].sum())


def _operation(current: Filter, earlier: Sequence[Filter], soft: SoftOptions) -> Operation:
    if isinstance(current, Path):
        return Traverse(current)
    if not isinstance(current, Rank):
        return Select(current)
    paths = [each for each in earlier if isinstance(each, Path) and not each.negated]
    if soft.method in ("layered", "sampled") and paths and _is_layered(paths[-1]):
        return LayeredFlow(current, sample_count(soft.error) if soft.method == "sampled" else None)
    return SubgraphFlow(current, soft.radius if soft.method in ("bounded", "sampled") else None)


def _is_layered(path: Path) -> bool:
    """Whether lgOR can rank the path: it has only single links, and marks no step before the last."""
    direct = len(path.steps) > 1 and not any(step.distant for step in path.steps)
    return direct and not any(step.marked for step in path.steps[:-1])
