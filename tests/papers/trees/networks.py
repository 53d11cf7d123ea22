"""Small collections for tests of tree search."""

import random
from functools import cache
from itertools import pairwise

import numpy as np

from deskrank.papers.trees.block_index import BlockIndex
from deskrank.papers.trees.find import find_trees
from deskrank.papers.trees.model import Keyword, Network
from deskrank.papers.trees.star_index import StarIndex
from tests.graphs import make_graph

STOP_WORDS = {"the", "who", "and", "is", "how", "to", "my"}


def make_network(graph, lengths=None, title_lengths=None, ranks=None, **block_options):
    """Links of the type `template` are not usable."""
    usable, ones = ~graph.kinds_of("template"), np.ones(graph.size, int)
    lengths, title_lengths, ranks = (
        ones if given is None else np.array(given) for given in (lengths, title_lengths, ranks)
    )
    blocks = cache(lambda: BlockIndex.build(graph, usable, **block_options))
    stars = cache(lambda: StarIndex.build(graph, usable, ranks))
    return Network(graph, usable, lengths, title_lengths, ranks, blocks, stars)


def random_keywords(seed, size, count, most_nodes=4):
    rng = random.Random(seed)
    sets = [sorted(rng.sample(range(size), rng.randint(1, most_nodes))) for _ in range(count)]
    return [
        Keyword(np.array(nodes), np.array([rng.random() for _ in nodes]), np.ones(len(nodes), bool))
        for nodes in sets
    ]


def neighbours(network, forbidden=()):
    """By usable links, as plain sets."""
    graph, found = network.graph, {node: set() for node in range(network.graph.size) if node not in forbidden}
    for source, target, kind in zip(graph.sources.tolist(), graph.targets.tolist(), graph.kinds, strict=True):
        if network.usable[kind] and source in found and target in found:
            found[source].add(target)
    return found


def assert_is_tree(network, tree):
    graph = network.graph
    assert len(set(tree.nodes)) == len(tree.nodes) == len(tree.arcs) + 1
    for at, arc in enumerate(tree.arcs, 1):
        assert graph.targets[arc] == tree.nodes[at]
        assert graph.sources[arc] in tree.nodes[:at]
        assert network.usable[graph.kinds[arc]]
    parents = set(graph.sources[list(tree.arcs)].tolist())
    assert all(held for node, held in zip(tree.nodes, tree.covers, strict=True) if node not in parents)


class Collection:
    """Objects written as "type: title | body", which links and answers call by their titles."""

    def __init__(self, objects, links, ranks=None):
        types, texts = zip(*(text.split(": ") for text in objects), strict=True)
        self.titles = [text.split(" | ")[0] for text in texts]
        self._words = [text.split() for text in texts]
        graph = make_graph(types, [(*map(self.titles.index, link[:2]), *link[2:]) for link in links])
        self.network = make_network(
            graph,
            [len(words) - words.count("|") for words in self._words],
            [len(title.split()) for title in self.titles],
            [(ranks or {}).get(title, 1.0) for title in self.titles],
        )

    def find(self, query, without=(), **options):
        keywords = [self._keyword(*pair) for pair in pairwise([*query.split(), None])]
        found = find_trees(self.network, keywords, forbidden=np.isin(self.titles, without), **options)
        for tree in found.trees:
            assert_is_tree(self.network, tree)
        return found

    def answers(self, query, **options):
        return [{self.titles[node] for node in tree.nodes} for tree in self.find(query, **options).trees]

    def _keyword(self, word, following):
        nodes = [node for node, words in enumerate(self._words) if word in words]
        beside = [node for node in nodes if (word, following) in pairwise(self._words[node])]
        in_title = np.array([word in self.titles[node].split() for node in nodes], bool)
        return Keyword(
            np.array(nodes, int), np.ones(len(nodes)), in_title, word in STOP_WORDS, np.array(beside, int)
        )
