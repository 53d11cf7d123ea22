import random
from itertools import pairwise, permutations
from math import log

import numpy as np
import pytest

from deskrank.arrays import load_arrays, save_arrays
from deskrank.papers.trees.bidirectional import search_bidirectional
from deskrank.papers.trees.branch_and_bound import BranchAndBound, search_ci_rank
from deskrank.papers.trees.candidates import TreeQuery
from deskrank.papers.trees.messages import dampening, surfers
from deskrank.papers.trees.model import Deadline, Keyword
from deskrank.papers.trees.star_index import StarIndex
from tests.graphs import make_graph, random_graph
from tests.papers.trees.networks import Collection, make_network, neighbours, random_keywords


def seeded_case(seed):
    rng, size = random.Random(seed), 9
    if seed % 2:
        graph = random_graph(seed, size, 15, link_types=("link", "cites", "template"))
    else:  # films and actors, of which only one type is a star
        graph = make_graph("ffffaaaaa", [(rng.randrange(4), rng.randrange(4, 9)) for _ in range(13)])
    ranks, lengths = [rng.lognormvariate(0, 2) for _ in range(size)], [rng.randint(3, 9) for _ in range(size)]
    return (
        make_network(graph, lengths, ranks=ranks),
        random_keywords(seed, size, 1 + seed % 3, 3),
        2 + seed % 4,
    )


def paths_from(source, tree):
    paths = {source: [source]}
    for _ in tree:
        paths |= {
            other: [*paths[node], other] for node in paths for other in tree[node] if other not in paths
        }
    return paths


def subtrees(adjacent):
    found = level = {(frozenset([node]), frozenset()) for node in adjacent}
    while level:
        level = {
            (nodes | {new}, edges | {frozenset((node, new))})
            for nodes, edges in level
            for node in nodes
            for new in adjacent[node] - nodes
        }
        found = found | level
    return [
        {node: {end for edge in edges if node in edge for end in edge} - {node} for node in nodes}
        for nodes, edges in found
    ]


def plain_score(network, holders, tree):
    crowd = network.ranks / network.ranks.min()
    matches = {node: count for node in tree if (count := sum(node in nodes for nodes in holders))}
    sent = {node: crowd[node] * count / network.lengths[node] for node, count in matches.items()}

    def received(source, sink):
        messages, path = sent[source], paths_from(source, tree)[sink]
        for before, node in pairwise(path):
            messages *= (1 - 0.85 ** (1 + log(crowd[node], 20))) / len(tree[before])
        return messages

    return np.mean([min((received(j, i) for j in sent if j != i), default=sent[i]) for i in sent])


def naive_answers(network, keywords, diameter):
    """Every reduced tree within the diameter (§IV-A), with its score."""
    holders = [set(keyword.nodes.tolist()) for keyword in keywords]
    for tree in subtrees(neighbours(network)):
        leaves = [node for node in tree if len(tree[node]) <= 1]
        if (
            all(nodes & set(tree) for nodes in holders)
            and any(all(map(set.__contains__, order, leaves)) for order in permutations(holders, len(leaves)))
            and max(len(path) for node in leaves for path in paths_from(node, tree).values()) <= diameter + 1
        ):
            yield plain_score(network, holders, tree), tree


@pytest.mark.parametrize("seed", range(36))
def test_branch_and_bound_equals_the_naive_search(seed):
    network, keywords, diameter = seeded_case(seed)
    truth = sorted((score for score, _ in naive_answers(network, keywords, diameter)), reverse=True)
    for k in (1, 4, 500):
        found = search_ci_rank(
            network.links, network.star_index(), network.lengths, keywords, k, Deadline(60), diameter
        )
        assert [answer.score for answer in found] == pytest.approx(truth[:k])


@pytest.mark.parametrize("seed", range(24))
def test_no_bound_falls_below_the_score_of_an_answer_that_grows_from_it(seed):
    network, keywords, diameter = seeded_case(seed)
    query = TreeQuery(network.links, network.star_index(), network.lengths, keywords, diameter, Deadline(60))
    singles = dict(zip(*query.bounds_of_singles(), strict=True))

    def build(tree, root, parent, score):
        built = query.single(root)
        if len(tree[root]) <= 1:
            assert singles[root] >= score
        for at, child in enumerate(tree[root] - {parent}):
            below = build(tree, child, root, score)
            assert query.bounds_through(below, np.array([root]))[0] >= score
            built = query.merge(built, query.grow(below, root)) if at else query.grow(below, root)
            assert len(built.nodes) == len(tree) or query.bound(built) >= score
        return built

    for score, tree in naive_answers(network, keywords, diameter):
        for root in tree:
            assert query.score(build(tree, root, None, score * (1 - 1e-9))) == pytest.approx(score)


@pytest.mark.parametrize("seed", range(8))
def test_the_star_index_gives_the_least_loss_over_any_walk(seed):
    network, _, _ = seeded_case(seed)
    adjacent, rates = neighbours(network), dampening(surfers(network.ranks))
    arrivals = network.star_index().arrivals(network.links, np.eye(9)[0], rates, 4)
    best, walks = np.zeros(9), [(0, 1.0)]
    for steps in range(1, 5):
        walks = [(other, sent) for node, sent in walks for other in adjacent[node]]
        for node, arrived in walks:
            best[node] = max(best[node], arrived)
        assert arrivals[steps, 1:] == pytest.approx(best[1:])
        walks = [(node, arrived * rates[node] / 2) for node, arrived in walks]


def test_only_the_star_table_is_indexed(tmp_path):
    graph = make_graph(["paper", "paper", "author", "venue"], [(0, 2), (1, 2), (0, 3, "in")])
    save_arrays(tmp_path, make_network(graph).star_index().to_arrays())
    index = StarIndex(**load_arrays(tmp_path))
    assert index.is_star.tolist() == [True, True, False, False]
    assert (index.stars.tolist(), index.distances.tolist()) == ([1, 0], [2, 2])


def test_dampening_starts_at_alpha_and_takes_one_talk_for_each_factor_of_g():
    assert dampening(surfers(np.array([2.0, 40, 800]))) == pytest.approx([0.15, 1 - 0.85**2, 1 - 0.85**3])


def test_two_authors_are_joined_by_their_more_cited_paper():
    """Figure 2, where DISCOVER2 ties the two and SPARK prefers the shorter title."""
    authors = ["yannis papakonstantinou", "jeffrey ullman"]
    papers = [
        "capability based mediation in tsimmis",
        "the tsimmis project integration of heterogeneous sources",
    ]
    dblp = Collection(
        [*(f"author: {name}" for name in authors), *(f"paper: {title}" for title in papers)],
        [(paper, author) for paper in papers for author in authors],
        ranks={papers[0]: 7, papers[1]: 38},
    )
    assert dblp.answers("papakonstantinou ullman", ranker="ci-rank") == [
        {*authors, papers[1]},
        {*authors, papers[0]},
    ]


def test_three_actors_are_joined_by_their_more_popular_film():
    """Figure 3, where BANKS ignores the free node."""
    actors, films = ["orlando bloom", "elijah wood", "viggo mortensen"], ["obscure", "popular"]
    imdb = Collection(
        [*(f"actor: {name}" for name in actors), *(f"film: {title}" for title in films)],
        [(film, actor) for film in films for actor in actors],
        ranks={"popular": 500},
    )
    assert imdb.answers("bloom wood mortensen", ranker="ci-rank")[0] == {*actors, "popular"}


def test_an_important_free_node_does_not_lift_an_irrelevant_tree():
    """Figure 4, where the mean importance of all nodes would."""
    chain = ["charlie wilson war", "tom hanks", "a tribute", "penelope cruz"]
    imdb = Collection(
        [f"object: {title}" for title in (*chain, "wilson cruz")],
        list(pairwise(chain)),
        ranks={"tom hanks": 5000, "penelope cruz": 20, "charlie wilson war": 10},
    )
    assert imdb.answers("wilson cruz", ranker="ci-rank") == [{"wilson cruz"}, set(chain)]


def test_a_star_beats_a_chain_of_the_same_size_and_importance():
    """§III-B, where importance divided by size would tie them."""
    star, chain = ["a 1", "b 1", "c 1", "d 1"], ["a 2", "b 2", "middle", "c 2", "d 2"]
    both = Collection(
        [f"object: {title}" for title in (*chain, *star, "centre")],
        [*(("centre", leaf) for leaf in star), *pairwise(chain)],
    )
    found = both.find("a b c d", ranker="ci-rank").trees
    assert both.answers("a b c d", ranker="ci-rank") == [{*star, "centre"}, set(chain)]
    assert found[0].score > found[1].score


def test_there_is_a_best_so_far_before_the_first_candidate_grows():
    network = make_network(make_graph("aaa", [(0, 1), (1, 2)]))
    ends = [Keyword(np.array([node]), np.ones(1), np.ones(1, bool)) for node in (0, 2)]
    query = TreeQuery(network.links, network.star_index(), network.lengths, ends, 4, Deadline(60))
    seeds = search_bidirectional(network.links, ends, 3, Deadline(60))
    [(score, tree)] = BranchAndBound(network.links, query, 3, Deadline(0)).run(seeds)
    assert (score, tree.nodes) == (pytest.approx(0.15 / 2 * 0.15), {0, 1, 2})
