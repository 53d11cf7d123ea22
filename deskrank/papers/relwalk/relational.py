"""The database graph and RelWalk (Geerts, Mannila and Terzi 2004, §3–5.1)."""

from collections import Counter
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import Generic, Protocol, TypeVar

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.linalg import LinearOperator, gmres

from deskrank.arrays import FloatArray
from deskrank.errors import BadRequest

Constant = TypeVar("Constant", bound=Hashable)
Constant_co = TypeVar("Constant_co", bound=Hashable, covariant=True)

MAX_RESTARTS = 100  # of GMRES
JUMP_SHARE = 0.1  # the preference of the query that connects the graph, against 0.9 for another (§6.1)


class RelationalQuery(Protocol[Constant_co]):
    """q(y|x) with its result and its preference f(q). Each row starts with the `sources` values of x."""

    @property
    def rows(self) -> Iterable[tuple[Constant_co, ...]]: ...
    @property
    def sources(self) -> int: ...
    @property
    def preference(self) -> float: ...


@dataclass(frozen=True, eq=False)
class DatabaseGraph(Generic[Constant]):
    """The weight λ(v, w) is `links[v, w] + jump[w]`.

    A query without sources links every vertex to its results. That is one vector, not a dense matrix.
    """

    vertices: Sequence[frozenset[Constant]]
    links: csr_array
    jump: FloatArray


def database_graph(language: Iterable[RelationalQuery[Constant]]) -> DatabaseGraph[Constant]:
    """Builds the graph of definition 2. As in the paper's experiments, sources are vertices too.

    If every query has sources, one is added that returns each vertex once, which connects the graph (§5.1).
    """
    ids: dict[frozenset[Constant], int] = {}
    edges: list[FloatArray] = [np.empty((0, 3))]
    preferences = []
    for query in language:
        edges.append(_weighted_edges(query, ids))
        preferences.append(query.preference)
    table = np.concatenate(edges)
    sources, targets, weights = table[:, 0].astype(np.int32), table[:, 1].astype(np.int32), table[:, 2]
    size, jumps = len(ids), sources < 0
    jump = np.bincount(targets[jumps], weights[jumps], size).astype(float)
    if size and not jumps.any():
        jump += np.mean(preferences) * JUMP_SHARE / (1 - JUMP_SHARE) / size
    from_sources = csr_array((weights[~jumps], (sources[~jumps], targets[~jumps])), shape=(size, size))
    return DatabaseGraph(list(ids), _subsets(ids) @ from_sources, jump)


def _weighted_edges(query: RelationalQuery[Constant], ids: dict[frozenset[Constant], int]) -> FloatArray:
    """Returns rows of adom(s), adom(t) and f(q) freq(t, q(D, s)), and numbers new vertices. No s is -1."""

    def vertex(constants: tuple[Constant, ...]) -> int:
        return ids.setdefault(frozenset(constants), len(ids)) if constants else -1

    k = query.sources
    support = Counter(query.rows)
    result_sizes: Counter[tuple[Constant, ...]] = Counter()
    for row, count in support.items():
        result_sizes[row[:k]] += count
    edges = (
        (vertex(row[:k]), vertex(row[k:]), query.preference * count / result_sizes[row[:k]])
        for row, count in support.items()
    )
    return np.fromiter(edges, np.dtype((float, 3)), len(support))


def _subsets(ids: dict[frozenset[Constant], int]) -> csr_array:
    """Returns a matrix with 1 at [v, u] where u ⊆ v, since a query may take any of v's constants."""
    pairs = [
        (number, subset)
        for vertex, number in ids.items()
        for size in range(1, len(vertex) + 1)
        for constants in combinations(vertex, size)
        if (subset := ids.get(frozenset(constants))) is not None
    ]
    supersets, subsets = np.array(pairs, np.int32).reshape(-1, 2).T
    return csr_array((np.ones(len(pairs)), (supersets, subsets)), shape=(len(ids), len(ids)))


def relwalk(graph: DatabaseGraph[Constant]) -> FloatArray:
    """Returns the stationary distribution p = pP of the random querier (§5.1), by vertex.

    With D holding each vertex's total weight, p is proportional to the solution of
    (I − linksᵀ D⁻¹) x = jump. Power iteration would crawl, as jumps are rare where many queries apply.
    """
    size = len(graph.vertices)
    if not size:
        return np.empty(0)
    totals = graph.links.sum(axis=1) + graph.jump.sum()
    incoming = graph.links.T
    system = LinearOperator((size, size), lambda x: x - incoming @ (x / totals), dtype=float)
    solution, failure = gmres(system, graph.jump, rtol=1e-9, restart=30, maxiter=MAX_RESTARTS)
    if failure:
        raise BadRequest(
            "RelWalk did not converge, as its querier jumps too seldom. In a queries file, give a query "
            "with sources = 0 a higher preference"
        )
    visits: FloatArray = np.maximum(solution, 0)
    return visits / float(visits.sum())
