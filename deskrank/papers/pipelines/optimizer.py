"""Rewrites filters, and chooses their physical operators (Varadarajan 2009, theorems 2 and 3, §5.3.5)."""

from collections.abc import Callable, Sequence
from functools import partial
from itertools import groupby

from deskrank.papers.pipelines.algebra import Condition, Filter, Path, Product, Rank, Step
from deskrank.papers.pipelines.layered import sample_count
from deskrank.papers.pipelines.plan import LayeredFlow, Operation, Select, SoftOptions, SubgraphFlow, Traverse
from deskrank.papers.pipelines.selection import Selector


def naive_plan(filters: Sequence[Filter], soft: SoftOptions) -> list[Operation]:
    """Returns one operation for each filter, as written."""
    return [_operation(each, filters[:at], soft) for at, each in enumerate(filters)]


def optimized_plan(
    filters: Sequence[Filter], soft: SoftOptions, selector: Selector
) -> tuple[list[Operation], list[str]]:
    """Returns the operations, and what each rule that applied has done."""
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
    """Returns an upper bound: the arcs that leave the matches of the step's most selective condition."""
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
    """Returns whether lgOR can rank the path: it has only single links, and marks no step before the last."""
    direct = len(path.steps) > 1 and not any(step.distant for step in path.steps)
    return direct and not any(step.marked for step in path.steps[:-1])


def drop_repeats(filters: Sequence[Filter]) -> list[Filter]:
    """Drops repeated hard filters, which are idempotent (theorem 2.3).

    What a filter removed stays removed, so a repeat is idle at any distance. The exception is a path to
    keep, whose matches the filters in between may have broken.
    """
    kept: list[Filter] = []
    for each in filters:
        keeps_a_path = isinstance(each, Path) and not each.negated
        if isinstance(each, Rank) or each not in (kept[-1:] if keeps_a_path else kept):
            kept.append(each)
    return kept


def order_conditions(filters: Sequence[Filter], cost: Callable[[Condition], float]) -> list[Filter]:
    """Sorts each run of conditions by cost. They commute (theorem 2.1), but not with a path or a `rank`."""
    ordered: list[Filter] = []
    run: list[Condition] = []
    for each in filters:
        if isinstance(each, Condition):
            run.append(each)
        else:
            ordered += [*sorted(run, key=cost), each]
            run = []
    return [*ordered, *sorted(run, key=cost)]


def merge_ranks(filters: Sequence[Filter]) -> list[Filter]:
    """Joins each run of soft filters into one AND. They commute (theorem 2.2), and Combine is a product."""
    merged: list[Filter] = []
    for _, group in groupby(filters, type):
        run = list(group)
        expressions = tuple(each.expression for each in run if isinstance(each, Rank))
        merged += [Rank(Product(expressions))] if len(expressions) > 1 else run
    return merged
