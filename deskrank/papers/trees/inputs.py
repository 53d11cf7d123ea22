"""Gathers from the index what tree search needs."""

from collections.abc import Callable
from functools import cache

import numpy as np

from deskrank.arrays import Arrays, BoolArray, IntArray, positions_in
from deskrank.index.engines.matches import Boolean
from deskrank.index.snapshot import Snapshot
from deskrank.index.storage import derived
from deskrank.papers.trees.block_index import BlockIndex
from deskrank.papers.trees.find import find_trees
from deskrank.papers.trees.model import Keyword, Network
from deskrank.papers.trees.star_index import StarIndex
from deskrank.present.compositions import Answer, joining_kinds
from deskrank.query.query_term import QueryTerm
from deskrank.query.resolved import ResolvedQuery


def connecting_trees(
    query: ResolvedQuery, ranker: str, k: int, seconds: float
) -> tuple[list[Answer], list[str]]:
    """Returns the trees, and what the user should know of them."""
    snapshot = query.snapshot
    keywords = [_keyword(query, word, query.typed[at : at + 2]) for at, word in enumerate(query.typed)]
    forbidden = ~snapshot.mask(Boolean(must=query.filters)) if query.filters else None
    network = snapshot.remember(Network, lambda: _network(snapshot))
    found = find_trees(
        network,
        keywords,
        k=3 * k if query.demands else k,
        ranker=ranker,
        seconds=seconds,
        forbidden=forbidden,
    )
    notes = []
    if found.timed_out:
        notes.append(
            f"The search reached its {seconds:g} s (setting search.tree_seconds). These are the best so far."
        )
    elif query.words and k and not found.connected:
        partial = " These trees connect the most." if found.trees else ""
        notes.append(f"Nothing connects all the words.{partial}")
    trees = [Answer(list(tree.nodes), list(tree.arcs), tree.score) for tree in found.trees]
    return [tree for tree in trees if query.is_met_by(tree.nodes)][:k], notes


def trees_between(
    snapshot: Snapshot, ends: list[IntArray], forbidden: BoolArray, k: int, seconds: float
) -> list[Answer]:
    """Returns the trees that reach one of each end's sorted nodes. Each is rooted at the first end."""
    keywords = [Keyword(nodes, np.ones(len(nodes)), np.ones(len(nodes), bool)) for nodes in ends]
    network = snapshot.remember(Network, lambda: _network(snapshot))
    found = find_trees(network, keywords, k=k, seconds=seconds, forbidden=forbidden)
    return [
        Answer(sorted(tree.nodes, key=lambda node: node not in ends[0]), list(tree.arcs), tree.score)
        for tree in (found.trees if found.connected else ())
    ]


def _keyword(query: ResolvedQuery, word: QueryTerm, pair: list[QueryTerm]) -> Keyword:
    snapshot = query.snapshot
    nodes, scores = snapshot.search(query.match_for(word))
    order = np.argsort(nodes)
    titled = np.sort(snapshot.search(query.match_for(word, "title"))[0])
    beside: IntArray = snapshot.search(Boolean(query.side_by_side(pair) if len(pair) == 2 else []))[0]
    return Keyword(
        nodes[order],
        scores[order],
        positions_in(titled, nodes[order]) >= 0,
        query.is_stop(word),
        np.sort(beside),
    )


def _network(snapshot: Snapshot) -> Network:
    """Returns the snapshot as tree search sees it. Its indexes are built on first use, and then stored."""
    graph, usable = snapshot.graph, joining_kinds(snapshot.graph)

    def stored(name: str, build: Callable[[], Arrays]) -> Arrays:
        arrays = derived.load(snapshot.folder / name)
        if arrays is None:
            derived.save(snapshot.folder / name, arrays := build())
        return arrays

    @cache
    def block_index() -> BlockIndex:
        return BlockIndex(**stored("blocks", lambda: BlockIndex.build(graph, usable).to_arrays()))

    @cache
    def star_index() -> StarIndex:
        return StarIndex(
            **stored("stars", lambda: StarIndex.build(graph, usable, snapshot.global_rank).to_arrays())
        )

    titles = snapshot.title_word_counts
    return Network(
        graph,
        usable,
        np.maximum(snapshot.word_counts, titles),
        titles,
        snapshot.global_rank,
        block_index,
        star_index,
    )
