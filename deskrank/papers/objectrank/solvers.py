"""The ways to solve r = dAr + (1 - d)s (Hristidis, Hwang and Papakonstantinou 2008, §6).

Each solver is prepared once for a matrix M = dA, and then solves r = Mr + b for any b: a vector, or a
block with one column for each keyword. `start` is a guess at r, which saves passes (§6.6).
"""

from typing import Protocol

import numpy as np
from scipy.sparse import csr_array, eye_array, sparray

from deskrank.arrays import BoolArray, FloatArray, IntArray
from deskrank.errors import BadRequest

TOLERANCE = 1e-6  # of the whole solution's sum, so it means the same on a graph of any size

# Where each method starts to pay, by benchmarks/authority.py.
_FEW_SOLVES = 12  # fewer do not repay a look at the graph's shape
_MAX_BACKNODES = 500  # each costs a pass to prepare, which is about what one solve then saves
_SMALL_COMPONENT = 16  # nodes; factorising one adds few entries
_MAX_STAGES = 16
_BLOCK_WIDTH = 16  # columns of the coefficient table in memory at once


class Solver(Protocol):
    def solve(self, base: FloatArray, start: FloatArray | None = None) -> FloatArray: ...


class General:
    """§6.1: passes over the whole graph until every column settles."""

    def __init__(self, matrix: sparray, tolerance: float = TOLERANCE) -> None:
        self._matrix = matrix
        self._tolerance = tolerance

    def solve(self, base: FloatArray, start: FloatArray | None = None) -> FloatArray:
        scores: FloatArray = np.array(base if start is None else start, float)
        while True:
            previous, scores = scores, self._matrix @ scores
            scores += base
            previous -= scores
            change = _column_sums(np.abs(previous, out=previous))
            # A column with no base tends to zero, and never settles relative to its own sum.
            unsettled = change > self._tolerance * _column_sums(scores) + np.finfo(float).tiny
            if not unsettled.any():
                return scores


class Dag:
    """§6.2: one pass in topological order, which is exact.

    In that order I - M is triangular, so it is its own LU factorisation and SuperLU makes the pass.
    Cycles are solved exactly too, but the factors grow with the size of their components.
    """

    def __init__(self, matrix: sparray) -> None:
        from scipy.sparse.linalg import splu  # slow to import, and a single solve never needs it

        self._order = np.argsort(_components(matrix), kind="stable")
        system = eye_array(len(self._order)) - matrix[self._order][:, self._order]
        self._factors = splu(system.tocsc(), permc_spec="NATURAL", diag_pivot_thresh=0, relax=1, panel_size=1)

    def solve(self, base: FloatArray, start: FloatArray | None = None) -> FloatArray:
        scores = np.empty(base.shape)
        scores[self._order] = self._factors.solve(base[self._order].astype(float))
        return scores


class AlmostDag:
    """§6.3: a small system gives the backnodes' scores, and the rest is a DAG.

    Only the backnodes' rows of the table C are kept. A second pass stands in for the product with C.
    """

    def __init__(self, matrix: sparray, backnodes: IntArray) -> None:
        onward = np.ones(matrix.shape[0])
        onward[backnodes] = 0
        acyclic = csr_array(matrix * onward)
        acyclic.eliminate_zeros()
        self._dag = Dag(acyclic)
        self._backnodes = backnodes
        self._back = matrix[:, backnodes]
        system = np.eye(len(backnodes))
        for first in range(0, len(backnodes), _BLOCK_WIDTH):
            block = slice(first, first + _BLOCK_WIDTH)
            system[:, block] -= self._dag.solve(self._back[:, block].toarray())[backnodes]
        self._inverse = np.linalg.inv(system)

    def solve(self, base: FloatArray, start: FloatArray | None = None) -> FloatArray:
        back_scores = self._inverse @ self._dag.solve(base)[self._backnodes]  # figure 12, line 8
        return self._dag.solve(base + self._back @ np.maximum(back_scores, 0))


class VertexCover:
    """§6.4: every arc touches a hub, so the other nodes drop out of the system."""

    def __init__(self, matrix: sparray, hubs: BoolArray, tolerance: float = TOLERANCE) -> None:
        self._hubs, self._rest = np.flatnonzero(hubs), np.flatnonzero(~hubs)
        into_hubs = matrix[self._hubs]
        self._inward, self._outward = into_hubs[:, self._rest], matrix[self._rest][:, self._hubs]
        self._reduced = General(into_hubs[:, self._hubs] + self._inward @ self._outward, tolerance)

    def solve(self, base: FloatArray, start: FloatArray | None = None) -> FloatArray:
        hubs, rest = self._hubs, self._rest
        scores = np.empty(base.shape)
        guess = None if start is None else start[hubs]
        scores[hubs] = self._reduced.solve(base[hubs] + self._inward @ base[rest], guess)
        scores[rest] = base[rest] + self._outward @ scores[hubs]
        return scores


class Serialized:
    """§6.5: stages that pass authority only to later ones are solved in turn."""

    def __init__(self, matrix: sparray, tolerance: float = TOLERANCE) -> None:
        self._stages: list[tuple[IntArray, sparray, Solver]] = []
        for nodes, cyclic in _stages(_components(matrix)):
            rows = matrix[nodes]
            solver = General(rows[:, nodes], tolerance) if cyclic else Dag(rows[:, nodes])
            self._stages.append((nodes, rows, solver))

    def solve(self, base: FloatArray, start: FloatArray | None = None) -> FloatArray:
        scores = np.zeros(base.shape)
        for nodes, rows, solver in self._stages:
            scores[nodes] = solver.solve(base[nodes] + rows @ scores, None if start is None else start[nodes])
        return scores


def prepare(transfer: sparray, damping: float, *, solves: int = 1, tolerance: float = TOLERANCE) -> Solver:
    """Returns the fastest solver of r = dAr + b for this graph, if it is to solve `solves` columns."""
    if not 0 <= damping < 1:
        raise BadRequest(f"damping is {damping:g}, but must be at least 0 and below 1")
    tolerance *= 1 - damping  # the error is at most the last pass's change over 1 - d
    if solves < _FEW_SOLVES or not transfer.nnz:
        return General(transfer * damping, tolerance)
    matrix = csr_array(transfer * damping)
    labels = _components(matrix)
    large = np.bincount(labels)[labels] > _SMALL_COMPONENT
    if not large.any():
        return Dag(matrix)
    hubs = find_hubs(matrix)
    heads, tails = matrix.tocoo().coords
    in_degrees, out_degrees = (np.bincount(ends, minlength=len(hubs))[~hubs] for ends in (heads, tails))
    if 2 * hubs.sum() < len(hubs) and in_degrees @ out_degrees <= 2 * (in_degrees + out_degrees).sum():
        return VertexCover(matrix, hubs, tolerance)
    backnodes = find_backnodes(matrix)
    if len(backnodes) <= min(solves, _MAX_BACKNODES):
        return AlmostDag(matrix, backnodes)
    cyclic_arcs = (large[heads] & (labels[heads] == labels[tails])).sum()
    if 2 * cyclic_arcs < matrix.nnz and len(_stages(labels)) <= _MAX_STAGES:
        return Serialized(matrix, tolerance)
    return General(matrix, tolerance)


def solve(transfer: sparray, damping: float, base: FloatArray, start: FloatArray | None = None) -> FloatArray:
    """Solves r for each column s of `base`. To solve again for one matrix, keep what `prepare` returns."""
    columns = base.shape[1] if base.ndim > 1 else 1
    return prepare(transfer, damping, solves=columns).solve((1 - damping) * base, start)


def find_backnodes(matrix: sparray) -> IntArray:
    """Returns nodes without whose arcs no cycle is left. Finding the fewest is NP-complete.

    Node numbers stand in for the paper's timestamps: every cycle has an arc that goes up and one that
    goes down, so either kind will do.
    """
    labels = _components(matrix)
    heads, tails = matrix.tocoo().coords
    on_cycle = labels[heads] == labels[tails]
    up, down = on_cycle & (heads >= tails), on_cycle & (heads <= tails)
    return min((np.flatnonzero(np.bincount(tails[arcs])) for arcs in (up, down)), key=len)


def find_hubs(matrix: sparray) -> BoolArray:
    """Returns a vertex cover: the busier end of each arc."""
    heads, tails = matrix.tocoo().coords
    degrees = np.bincount(np.concatenate([heads, tails]), minlength=matrix.shape[0])
    hubs = np.zeros(len(degrees), bool)
    hubs[np.where(degrees[heads] >= degrees[tails], heads, tails)] = True
    return hubs


def _column_sums(block: FloatArray) -> FloatArray:
    sums: FloatArray = np.einsum("i...->...", block)  # several times faster than `sum` on a narrow block
    return sums


def _components(matrix: sparray) -> IntArray:
    """Returns each node's strong component, numbered so that authority never flows to a lower one.

    SciPy numbers a component after all that it reaches (Pearce 2005), and reads M against the flow.
    """
    from scipy.sparse.csgraph import connected_components  # slow to import, as `splu` is

    matrix.sum_duplicates()  # links of two types between one pair; SciPy's search never ends on a repeat
    labels: IntArray = connected_components(matrix, connection="strong")[1]
    return labels


def _stages(labels: IntArray) -> list[tuple[IntArray, bool]]:
    """Returns in order the nodes of each large component (True) and each run of small ones (False)."""
    large = np.bincount(labels) > _SMALL_COMPONENT
    stages = (2 * np.cumsum(large) - large)[labels]  # large components are odd, and the runs between even
    order = np.argsort(stages, kind="stable")
    runs = np.split(order, np.flatnonzero(np.diff(stages[order])) + 1)
    return [(nodes, bool(large[labels[nodes[0]]])) for nodes in runs]
