"""The way in to tree search."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from deskrank import modes
from deskrank.arrays import BoolArray, positions_in
from deskrank.errors import BadRequest
from deskrank.papers.trees.bidirectional import search_bidirectional
from deskrank.papers.trees.blinks import search_blinks
from deskrank.papers.trees.branch_and_bound import search_ci_rank
from deskrank.papers.trees.connections import search_connections
from deskrank.papers.trees.model import Deadline, Keyword, Network, RootedTree, Tree, Trees

RANKERS = modes.RANKERS["trees"]
MAX_KEYWORDS = 32  # time and memory grow with each, so later ones are ignored


def find_trees(
    network: Network,
    keywords: Sequence[Keyword],
    *,
    k: int = 10,
    ranker: str = "default",
    seconds: float = 3.0,
    forbidden: BoolArray | None = None,
) -> Trees:
    """Returns the k best trees that connect the keywords, which are in typed order.

    Every ranker ignores a keyword that has no nodes. The published rankers also ignore stop words, and
    give nothing unless one tree holds all the rest. The default then gives the trees that hold the most.
    Building an index does not count against `seconds`.
    """
    if ranker not in RANKERS:
        raise BadRequest(f"there is no tree ranker {ranker!r}. Choose one of: {', '.join(RANKERS)}")
    links, keywords = network.links, keywords[:MAX_KEYWORDS]
    if forbidden is not None and forbidden.any():
        links = replace(links, forbidden=forbidden)
        keywords = [keyword.without(forbidden) for keyword in keywords]
    if not any(len(keyword.nodes) and not keyword.is_stop for keyword in keywords):
        keywords = [replace(keyword, is_stop=False) for keyword in keywords]
    needed = {
        at: keyword for at, keyword in enumerate(keywords) if len(keyword.nodes) and not keyword.is_stop
    }
    if not needed or k <= 0:
        return Trees([], timed_out=False, connected=False)

    words = list(needed.values())
    if ranker == "blinks":
        blocks = network.block_index()
        answers = search_blinks(links, blocks, words, k, deadline := Deadline(seconds))
    elif ranker == "ci-rank":
        stars = network.star_index()
        answers = search_ci_rank(links, stars, network.lengths, words, k, deadline := Deadline(seconds))
    elif ranker == "bidirectional":
        answers = search_bidirectional(links, words, k, deadline := Deadline(seconds))
    else:
        answers = search_connections(links, network, keywords, k, deadline := Deadline(seconds))

    trees = [_tree(network, keywords, answer) for answer in answers]
    connected = bool(trees) and set(needed) <= {at for matched in trees[0].covers for at in matched}
    return Trees(trees, deadline.was_reached, connected)


def _tree(network: Network, keywords: Sequence[Keyword], answer: RootedTree) -> Tree:
    nodes = np.array([answer.root, *network.graph.targets[list(answer.arcs)]])
    contains = np.array([positions_in(keyword.nodes, nodes) >= 0 for keyword in keywords])
    covers = tuple(tuple(np.flatnonzero(column).tolist()) for column in contains.T)
    return Tree(tuple(nodes.tolist()), answer.arcs, answer.score, covers)
