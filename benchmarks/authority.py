"""Authority flow

A generated bibliography has the size of the thesis's DBLPtop: 22,653 nodes and 166,960 edges. Each of 20
rounds builds the matrix, ranks by ObjectRank2 from 200 matches, explains the top hit and reformulates by
content and structure. Each solver is then timed on a graph that suits it, against the general one.
"""

import time
from collections.abc import Callable
from functools import partial
from statistics import median

import numpy as np

from benchmarks.figures import Figure, report
from benchmarks.graphs import EXPERT, bibliography_graph, graphs_by_shape
from deskrank.graph.explanation import explain
from deskrank.graph.typed import Graph
from deskrank.papers.objectrank.keyword_lists import KeywordLists
from deskrank.papers.objectrank.objectrank import ObjectRank
from deskrank.papers.objectrank.solvers import prepare
from deskrank.rank.feedback.reformulation import reformulate_query, reformulate_rates

NODES, LINKS = 22_653, 166_960


def milliseconds(work: Callable[[], object], repeats: int) -> float:
    times = []
    for _ in range(repeats):
        began = time.perf_counter()
        work()
        times.append(1000 * (time.perf_counter() - began))
    return median(times)


def feedback_round(graph: Graph, titles: list[dict[str, float]], rng: np.random.Generator) -> None:
    ranker, matches = ObjectRank(graph, EXPERT), rng.choice(NODES // 2, 200, replace=False)
    authority = ranker.authority2(matches, rng.uniform(1, 10, len(matches)))
    marked = [explain(graph, ranker.rates, EXPERT.damping, authority, matches, int(authority.argmax()))]
    reformulate_query({"olap": 1}, marked, [], titles.__getitem__, EXPERT.damping)
    reformulate_rates(EXPERT, graph.relations, marked, [])


def solver_figure(shape: str, graph: Graph, rng: np.random.Generator) -> Figure:
    transfer = graph.transfer_matrix(EXPERT.rates_by_kind(graph.relations))
    base = (rng.random(graph.size) < 0.01).astype(float)
    choose = partial(prepare, transfer, EXPERT.damping, solves=1000)
    chosen, general = choose(), prepare(transfer, EXPERT.damping)
    fast, plain = (milliseconds(partial(solver.solve, base), 9) for solver in (chosen, general))
    return Figure(
        f"One solve, {shape}: `{type(chosen).__name__}`",
        f"{fast:.1f} ms after {milliseconds(choose, 3):.0f} ms to prepare; {plain:.1f} ms unprepared",
    )


def list_figures(graph: Graph, rng: np.random.Generator) -> list[Figure]:
    words = {str(word): rng.choice(NODES // 2, 2000 // word, replace=False) for word in range(1, 201)}
    began = time.perf_counter()
    lists = KeywordLists.build(ObjectRank(graph, EXPERT, solves=len(words)), words.items())
    each = 1000 * (time.perf_counter() - began) / len(words)
    merge = milliseconds(lambda: lists.top(rng.choice(list(words), 2).tolist(), 10, require_all=True), 50)
    return [
        Figure("Precomputing one keyword's list", f"{each:.1f} ms"),
        Figure("Top ten for two keywords, from their lists", f"{merge:.1f} ms"),
    ]


def measure() -> list[Figure]:
    graph, rng = bibliography_graph(NODES, LINKS, seed=1), np.random.default_rng(1)
    titles = [dict.fromkeys(map(str, words), 1.0) for words in rng.zipf(1.3, (NODES, 8)).tolist()]
    whole = milliseconds(partial(feedback_round, graph, titles, rng), 20)
    return [
        Figure("Query, explanation and reformulation, median", f"{whole:.0f} ms"),
        *(solver_figure(shape, shaped, rng) for shape, shaped in graphs_by_shape(NODES, seed=1).items()),
        *list_figures(graph, rng),
    ]


if __name__ == "__main__":
    report(measure())
