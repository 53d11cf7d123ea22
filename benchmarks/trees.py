"""Trees on a bibliography of 400,000 nodes

The generated graph has about as many nodes, links and distinct words as the DBLP graph of the BLINKS paper,
and its titles and names draw words by Zipf's law. Queries ask for the top 10, have two to four words in the
proportions of the paper's table 1, and draw them from the text, leaving out the 100 commonest. BLINKS also
runs with every node a portal, which shows how much of its speed is owed to the blocks.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from time import perf_counter
from typing import TypeVar

import numpy as np

from benchmarks.figures import Figure, report
from benchmarks.graphs import bibliography_graph
from deskrank.arrays import FloatArray, IntArray
from deskrank.papers.trees.block_index import BlockIndex
from deskrank.papers.trees.find import find_trees
from deskrank.papers.trees.model import Keyword, Network, Trees
from deskrank.papers.trees.partition import by_bfs, by_min_cut
from deskrank.papers.trees.star_index import StarIndex

NODES, LINKS, VOCABULARY, STOP_WORDS = 400_000, 600_000, 60_000, 100
TITLE_LENGTHS = {"paper": 8, "author": 2, "year": 1, "venue": 2}
QUERY_LENGTHS = (2, 2, 2, 2, 2, 2, 3, 3, 4, 4) * 5
Result = TypeVar("Result")


def zipf_queries(lengths: IntArray, seed: int) -> list[list[Keyword]]:
    rng = np.random.default_rng(seed)
    chances = 1 / np.arange(1, VOCABULARY + 1)
    owners = np.repeat(np.arange(len(lengths)), lengths)
    words = rng.choice(VOCABULARY, len(owners), p=chances / chances.sum())

    def keyword(word: int) -> Keyword:
        nodes, counts = np.unique(owners[words == word], return_counts=True)
        saturation = 1.2 * (0.25 + 0.75 * lengths[nodes] / lengths.mean())  # as in BM25
        return Keyword(nodes, counts / (counts + saturation), np.ones(len(nodes), bool))

    content = words[words >= STOP_WORDS]
    return [[keyword(word) for word in rng.choice(content, length)] for length in QUERY_LENGTHS]


def timed(work: Callable[[], Result]) -> tuple[Result, float]:
    start = perf_counter()
    return work(), perf_counter() - start


def cost(index: BlockIndex | StarIndex, seconds: float) -> str:
    return (
        f"{sum(array.nbytes for array in index.to_arrays().values()) / 1e6:.0f} MB, built in {seconds:.1f} s"
    )


def run(network: Network, queries: list[list[Keyword]], ranker: str) -> tuple[list[Trees], FloatArray]:
    """The answers, and each one's time in seconds."""
    runs = [timed(partial(find_trees, network, words, ranker=ranker)) for words in queries]
    return [found for found, _ in runs], np.array([seconds for _, seconds in runs])


def median(seconds: FloatArray) -> str:
    return f"{1000 * np.median(seconds):.0f} ms"


def speed_up(slow: FloatArray, fast: FloatArray) -> str:
    return f"{np.median(slow) / np.median(fast):.1f}×"


def scores(found: Trees) -> list[float]:
    return [tree.score for tree in found.trees]


def measure() -> list[Figure]:
    graph = bibliography_graph(NODES, LINKS, seed=7)
    usable, ranks = np.ones(2 * len(graph.relations), bool), graph.degrees.astype(float)
    lengths = np.array([TITLE_LENGTHS[name] for name in graph.type_names])[graph.types]
    queries = zipf_queries(lengths, seed=7)
    blocks, block_seconds = timed(lambda: BlockIndex.build(graph, usable, by_min_cut))
    bfs_blocks, bfs_seconds = timed(lambda: BlockIndex.build(graph, usable, by_bfs))
    no_blocks = BlockIndex.build(graph, usable, block_size=0)
    stars, star_seconds = timed(lambda: StarIndex.build(graph, usable, ranks))
    network = Network(graph, usable, lengths, lengths, ranks, lambda: blocks, lambda: stars)

    fast, blinks = run(network, queries, "blinks")
    slow, bidirectional = run(network, queries, "bidirectional")
    _, with_bfs = run(replace(network, block_index=lambda: bfs_blocks), queries, "blinks")
    _, without = run(replace(network, block_index=lambda: no_blocks), queries, "blinks")
    _, default = run(network, queries, "default")
    collective, ci_rank = run(network, queries[:10], "ci-rank")
    long = np.array(QUERY_LENGTHS) > 2
    agreed = sum(scores(one) == scores(other) for one, other in zip(fast, slow, strict=True))
    return [
        Figure("BLINKS, median query", median(blinks)),
        Figure("Bidirectional search, median query", median(bidirectional)),
        Figure("Speed-up of BLINKS", speed_up(bidirectional, blinks)),
        Figure("The same, for three and four words", speed_up(bidirectional[long], blinks[long])),
        Figure("Queries on which their scores agree", f"{agreed} of {len(queries)}"),
        Figure("BLINKS with BFS blocks, median query", median(with_bfs)),
        Figure("BLINKS with no blocks, median query", median(without)),
        Figure("Bi-level index, min-cut blocks", cost(blocks, block_seconds)),
        Figure("Bi-level index, BFS blocks", cost(bfs_blocks, bfs_seconds)),
        Figure("Default ranker, median query", median(default)),
        Figure("CI-Rank, median query", median(ci_rank)),
        Figure(
            "CI-Rank, queries that reach the time budget", f"{sum(one.timed_out for one in collective)} of 10"
        ),
        Figure("Star index", cost(stars, star_seconds)),
    ]


if __name__ == "__main__":
    report(measure())
