from heapq import heappop, heappush

import numpy as np
import pytest

from deskrank.arrays import load_arrays, save_arrays
from deskrank.papers.trees.block_index import NO_PORTAL, BlockIndex
from deskrank.papers.trees.find import find_trees
from deskrank.papers.trees.partition import by_bfs, by_min_cut, find_portals
from deskrank.papers.trees.roots import match_distances
from tests.graphs import make_graph, random_graph
from tests.papers.trees.networks import Collection, assert_is_tree, make_network, neighbours, random_keywords

PARTITIONS = [by_bfs, by_min_cut]


def dijkstra(adjacent, node_weights, starts, stops=()):
    """Paths may end at one of `stops`, but not go on."""
    found, queue = {}, sorted((distance, node) for node, distance in starts.items() if node in adjacent)
    while queue:
        distance, node = heappop(queue)
        if node not in found:
            found[node] = distance
            for other in () if node in stops else adjacent[node]:
                heappush(queue, (distance + node_weights[node] + node_weights[other], other))
    return found


def exhaustive_scores(network, keywords, forbidden):
    adjacent, node_weights = neighbours(network, forbidden), network.links.node_weights.tolist()
    mask = np.isin(np.arange(network.graph.size), forbidden)
    keywords = [word for word in (keyword.without(mask) for keyword in keywords) if len(word.nodes)]
    starts = [
        dict(zip(word.nodes.tolist(), match_distances(word).tolist(), strict=True)) for word in keywords
    ]
    reached = [dijkstra(adjacent, node_weights, start) for start in starts]
    roots = [node for node in adjacent if reached and all(node in found for found in reached)]
    return {root: 1 / (1 + sum(found[root] for found in reached)) for root in roots}


def seeded_network(seed):
    size = (12, 60, 250)[seed % 3]
    graph = random_graph(seed, size, size * (2 + seed % 5) // 2, link_types=("link", "cites", "template"))
    return make_network(graph, partition=PARTITIONS[seed % 2], block_size=(4, 12, 32, 200)[seed // 2 % 4])


@pytest.mark.parametrize("seed", range(60))
def test_blinks_and_bidirectional_search_give_the_scores_of_an_exhaustive_search(seed):
    network = seeded_network(seed)
    for words, k, forbidden in (
        (1, 8, []),
        (2, 1, []),
        (2, 10, []),
        (3, 5, []),
        (4, 3, []),
        (2, 5, [1, 5, 7]),
    ):
        keywords = random_keywords(seed + k, network.graph.size, words)
        truth = exhaustive_scores(network, keywords, forbidden)
        mask = np.isin(np.arange(network.graph.size), forbidden)
        for ranker in ("blinks", "bidirectional"):
            trees = find_trees(network, keywords, k=k, ranker=ranker, forbidden=mask).trees
            assert [tree.score for tree in trees] == sorted(truth.values(), reverse=True)[:k]
            assert len({tree.nodes[0] for tree in trees}) == len(trees)
            for tree in trees:
                assert tree.score == truth[tree.nodes[0]]
                assert not set(tree.nodes) & set(forbidden)
                assert forbidden or set().union(*tree.covers) == set(range(words))
                assert_is_tree(network, tree)


@pytest.mark.parametrize("ranker", ["blinks", "bidirectional"])
def test_a_hub_is_the_root_of_one_answer_however_many_matches_it_joins(ranker):
    papers = [f"{topic} {number}" for topic in ("privacy", "mining", "sensor") for number in range(3)]
    library = Collection(
        ["author: ada", *(f"paper: {paper}" for paper in papers)], [(paper, "ada") for paper in papers]
    )
    roots = [
        library.titles[tree.nodes[0]] for tree in library.find("privacy mining sensor", ranker=ranker).trees
    ]
    assert roots[0] == "ada"
    assert sorted(roots[1:]) == sorted(papers)


@pytest.mark.parametrize("seed", range(12))
def test_each_list_holds_the_shortest_distances_that_pass_no_portal(seed):
    network = seeded_network(seed)
    index, adjacent, node_weights = (
        network.block_index(),
        neighbours(network),
        network.links.node_weights.tolist(),
    )
    portals = set(np.flatnonzero(index.to_portal == 0).tolist())
    for node in adjacent:
        truth = dijkstra(adjacent, node_weights, {node: 0}, stops=portals - {node})
        assert index.to_portal[node] == min((truth[end] for end in portals & set(truth)), default=NO_PORTAL)
        del truth[node]
        nodes, distances = index.read(np.array([node]), np.array([0]))
        assert list(zip(distances, nodes, strict=True)) == sorted((far, end) for end, far in truth.items())


@pytest.mark.parametrize("partition", PARTITIONS)
def test_blocks_keep_to_their_size_and_meet_only_at_portals(partition):
    links = make_network(random_graph(1, 300, 450)).links
    sources, targets = links.pairs()
    blocks = partition(sources, targets, links.degrees, 24)
    portals = find_portals(sources, targets, links.degrees, 24, partition)
    assert np.bincount(blocks, links.degrees).max() <= 24
    assert (portals[sources] | portals[targets] | (blocks[sources] == blocks[targets])).all()
    assert 0 < portals.mean() < 0.5


def test_min_cut_finds_the_clusters_that_bfs_splits():
    cliques = np.random.default_rng(1).permutation(200).reshape(40, 5)
    within = [(a, b) for clique in cliques for a in clique for b in clique if a < b]
    links = make_network(
        make_graph("a" * 200, [*within, *zip(cliques[1:, 0], cliques[:-1, 1], strict=True)])
    ).links
    sources, targets = links.pairs()
    bfs, min_cut = (partition(sources, targets, links.degrees, 26) for partition in PARTITIONS)
    assert (min_cut[sources] != min_cut[targets]).sum() < (bfs[sources] != bfs[targets]).sum() / 2


@pytest.mark.parametrize("size", [500, 4000])
def test_the_index_stays_in_proportion_to_a_graph_with_a_hub(size):
    links = [(node, other) for node in range(1, size) for other in (0, node // 3)]
    network = make_network(make_graph("a" * size, links))
    assert len(network.block_index().nodes) < 6 * len(network.graph.targets)


def test_a_stored_index_is_the_one_that_was_built(tmp_path):
    built = seeded_network(4).block_index().to_arrays()
    save_arrays(tmp_path, built)
    np.testing.assert_equal(BlockIndex(**load_arrays(tmp_path)).to_arrays(), built)
