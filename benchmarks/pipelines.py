"""Filter pipelines

Whole pipelines run on a generated bibliography of 200,000 objects and 1,000,000 links, where a word stands
in 20 to 200 random papers; times are CPU time, and index lookups are not in them. Each approximation is
compared with the exact ranking it stands for, over 8 words. Its error is the normalised Spearman's rho of
the two top-10 lists (Varadarajan 2009, eq. 22), from 0 for the same list to 1 for disjoint ones.
"""

import math
import time
from collections.abc import Iterator, Sequence
from statistics import mean
from typing import NamedTuple

import numpy as np

from benchmarks.figures import Figure, report
from benchmarks.graphs import EXPERT, bibliography_graph
from deskrank.arrays import FloatArray, IntArray
from deskrank.papers.pipelines.algebra import Path
from deskrank.papers.pipelines.execution import EXACT, run_pipeline
from deskrank.papers.pipelines.layered import LayeredRank, sample_count
from deskrank.papers.pipelines.paths import match_path
from deskrank.papers.pipelines.plan import SoftOptions
from deskrank.papers.pipelines.selection import Selector
from deskrank.papers.pipelines.syntax import parse

K = 10
COMMON = 40_000
LONG_PATH = "path paper/year/paper/paper/$author$"
WORDS = np.geomspace(20, 200, 8).astype(int).tolist()


class _Bibliography:
    """A word is a number: that of the papers which hold it."""

    def __init__(self) -> None:
        self.graph = bibliography_graph(200_000, 1_000_000, seed=0)
        self.fields = {"paper": ["keyword"]}
        self.global_rank = self.graph.degrees / self.graph.degrees.sum()
        rng = np.random.default_rng(0)
        papers = np.flatnonzero(self.graph.types == self.graph.type_names.index("paper"))
        self._holders = {str(word): np.sort(rng.choice(papers, word, False)) for word in (*WORDS, COMMON)}

    def having(self, query: str) -> IntArray:
        return self._holders[query]

    def where(self, field: str, value: str) -> IntArray:
        return self._holders[value]

    def relevance(self, words: str) -> tuple[IntArray, FloatArray]:
        return self._holders[words], np.random.default_rng(0).lognormal(size=int(words))


class _Runs(NamedTuple):
    seconds: float
    lists: list[list[int]]


def measure() -> list[Figure]:
    collection = _Bibliography()
    _run(collection, "type paper > rank {}")  # SciPy's import is no part of any figure
    return [*_optimizer(collection), *_path_length_bound(collection), *_sampling(collection)]


def _optimizer(collection: _Bibliography) -> Iterator[Figure]:
    template = "path $author$/paper/paper[keyword={}]"
    naive, optimized = (_run(collection, template, optimize=choice) for choice in (False, True))
    yield Figure("Path of three steps, as written", _milliseconds(naive))
    yield Figure("The same, optimized", _speed(optimized, naive))


def _path_length_bound(collection: _Bibliography) -> Iterator[Figure]:
    template = f"not has {COMMON} > rank {{}}"
    exact = _run(collection, template)
    yield Figure("Hard filter, then rank: exact", _milliseconds(exact))
    for radius in (1, 2, 3):
        bounded = _run(collection, template, SoftOptions("bounded", radius))
        yield Figure(f"The same, bounded to radius {radius}", _trade(bounded, exact))


def _sampling(collection: _Bibliography) -> Iterator[Figure]:
    template = f"{LONG_PATH} > rank {{}}"
    yield Figure("Path of five steps alone", _milliseconds(_run(collection, LONG_PATH)))
    yield Figure("That path, then rank: exact ObjectRank", _milliseconds(_run(collection, template)))
    exact = _run(collection, template, SoftOptions("layered"))
    yield Figure("That path, then rank: exact lgOR", _milliseconds(exact))
    for error in (0.05, 0.02):
        sampled = _run(collection, template, SoftOptions("sampled", error=error))
        yield Figure(f"The same, lgOR sampled with ε = {error}", _trade(sampled, exact))
        gain = _lgor_seconds(collection, None) / _lgor_seconds(collection, sample_count(error))
        yield Figure(f"Ranking alone, sampled with ε = {error}", f"{gain:.1f}× as fast as exact lgOR")


def _lgor_seconds(collection: _Bibliography, samples: int | None) -> float:
    graph, selector = collection.graph, Selector(collection)
    (path,) = parse(LONG_PATH, dict.fromkeys(graph.type_names, ()))
    assert isinstance(path, Path)
    everything = np.arange(graph.size)
    candidates = [selector.keep(step.conditions, everything) for step in path.steps]
    layers = match_path(graph, everything, path.steps, candidates, start=0).layers
    lgor = LayeredRank(graph, EXPERT.rates_by_kind(graph.relations), layers, samples)
    start = time.process_time()
    for word in WORDS:
        lgor(*collection.relevance(str(word)))
    return time.process_time() - start


def _run(collection: _Bibliography, template: str, soft: SoftOptions = EXACT, optimize: bool = True) -> _Runs:
    start = time.process_time()
    results = [
        run_pipeline(template.format(word), collection, EXPERT, K, soft=soft, optimize=optimize)
        for word in WORDS
    ]
    return _Runs((time.process_time() - start) / len(WORDS), [each.nodes.tolist() for each in results])


def _milliseconds(runs: _Runs) -> str:
    return f"{1000 * runs.seconds:.0f} ms"


def _speed(runs: _Runs, baseline: _Runs) -> str:
    return f"{_milliseconds(runs)}, {baseline.seconds / runs.seconds:.1f}× as fast"


def _trade(runs: _Runs, exact: _Runs) -> str:
    return f"{_speed(runs, exact)}, error {mean(map(_rho, runs.lists, exact.lists)):.3f}"


def _rho(first: Sequence[int], second: Sequence[int]) -> float:
    """Eq. 22. An object that a list lacks stands just past its end."""
    places = [{node: place for place, node in enumerate(ranking)} for ranking in (first, second)]
    squares = sum((places[0].get(node, K) - places[1].get(node, K)) ** 2 for node in {*first, *second})
    return math.sqrt(squares / (K * (K + 1) * (2 * K + 1) / 3))


if __name__ == "__main__":
    report(measure())
