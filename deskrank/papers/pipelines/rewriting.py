"""The algebra's rewriting rules (Varadarajan 2009, theorems 2 and 3). None changes a result."""

from collections.abc import Callable, Sequence
from itertools import groupby

from deskrank.papers.pipelines.algebra import Condition, Filter, Path, Product, Rank


def drop_repeats(filters: Sequence[Filter]) -> list[Filter]:
    """Drop repeated hard filters, which are idempotent (theorem 2.3).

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
    """Sort each run of conditions by cost. They commute (theorem 2.1), but not with a path or a `rank`."""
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
    """Join each run of soft filters into one AND. They commute (theorem 2.2), and Combine is a product."""
    merged: list[Filter] = []
    for _, group in groupby(filters, type):
        run = list(group)
        expressions = tuple(each.expression for each in run if isinstance(each, Rank))
        merged += [Rank(Product(expressions))] if len(expressions) > 1 else run
    return merged
