import numpy as np
import pytest
from scipy.sparse import csr_array

from benchmarks.graphs import EXPERT, graphs_by_shape
from deskrank.errors import BadRequest
from deskrank.papers.objectrank import solvers
from deskrank.papers.objectrank.solvers import (
    AlmostDag,
    Dag,
    General,
    Serialized,
    VertexCover,
    prepare,
    solve,
)
from tests.flows import MIXED
from tests.graphs import make_graph, random_graph

SOLVERS = {
    "general": General,
    "dag": Dag,
    "almost dag": lambda matrix: AlmostDag(matrix, solvers.find_backnodes(matrix)),
    "vertex cover": lambda matrix: VertexCover(matrix, solvers.find_hubs(matrix)),
    "serialized": Serialized,
}


def transfer(graph, profile):
    return csr_array(graph.transfer_matrix(profile.rates_by_kind(graph.relations)))


def direct(matrix, base):
    return np.linalg.solve(np.eye(len(base)) - matrix.toarray(), base)


@pytest.mark.parametrize("name", SOLVERS)
def test_every_solver_gives_the_example_of_section_6_3(name):
    links = [(0, 1), (0, 4), (1, 3), (2, 3), (2, 4), (3, 4), (3, 1), (4, 2)]
    matrix = csr_array(make_graph("ppppp", links).transfer_matrix(np.array([1.0, 0.0]))) * 0.5
    scores = SOLVERS[name](matrix).solve(np.array([0.5, 0, 0.5, 0, 0]))
    assert scores == pytest.approx([0.5, 0.1915, 0.6809, 0.2660, 0.3617], abs=5e-5)


@pytest.mark.parametrize("name", SOLVERS)
@pytest.mark.parametrize("seed", range(8))
def test_every_solver_agrees_with_a_direct_solve(name, seed):
    matrix = transfer(random_graph(seed, size=80, links=25 * seed), MIXED) * 0.85
    rng = np.random.default_rng(seed)
    block = (rng.random((80, 3)) < 0.1) * np.array([1, 1e-9, 0])
    solver, expected = SOLVERS[name](matrix), direct(matrix, block)
    for start in (None, rng.random(block.shape)):
        errors = abs(solver.solve(block, start) - expected).sum(axis=0)
        assert (errors <= 1e-5 * expected.sum(axis=0) + 1e-300).all()
    assert solver.solve(block[:, 0]) == pytest.approx(expected[:, 0], abs=1e-5)


@pytest.mark.parametrize(
    ("shape", "expected"),
    [
        ("DAG", Dag),
        ("almost a DAG", AlmostDag),
        ("small vertex cover", VertexCover),
        ("serializable", Serialized),
        ("general", General),
    ],
)
def test_the_solver_suits_the_shape_of_the_graph(shape, expected):
    matrix = transfer(graphs_by_shape(500, seed=1)[shape], EXPERT)
    assert type(prepare(matrix, 0.85, solves=20)) is expected
    assert type(prepare(matrix, 0.85, solves=1)) is General
    block = np.eye(500)[:, ::25]
    assert abs(solve(matrix, 0.85, block) - direct(matrix * 0.85, 0.15 * block)).sum(axis=0).max() < 1e-6


@pytest.mark.parametrize("size", [10, 100_000])
def test_the_error_does_not_grow_with_the_graph(size):
    nodes = np.arange(size)
    ring = csr_array((np.ones(size), (nodes, np.roll(nodes, 1))))
    assert abs(solve(ring, 0.85, np.full(size, 1 / size)) - 1 / size).sum() < 1e-6


def test_a_warm_start_saves_passes():
    class Counting(csr_array):
        passes = 0

        def __matmul__(self, other):
            Counting.passes += 1
            return super().__matmul__(other)

    solver, base = General(Counting(transfer(random_graph(1), MIXED) * 0.85)), np.ones(30)
    scores = solver.solve(base)
    cold = Counting.passes
    solver.solve(base, start=scores)
    assert Counting.passes - cold == 1 < cold


def test_a_damping_that_would_never_converge_is_refused():
    with pytest.raises(BadRequest, match="below 1"):
        prepare(csr_array((2, 2)), 1.0)
