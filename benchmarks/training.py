"""Training transfer rates by feedback

The thesis's experiment, with a simulated user on a generated bibliography. Rates start at 0.3, scaled
where they sum above 1, and each round the user marks those of the top ten that a hidden set of rates also
puts in its top ten. The figure is the cosine between the learned and hidden rates, averaged over 20 queries.
"""

from dataclasses import replace

import numpy as np

from benchmarks.figures import Figure, report
from benchmarks.graphs import EXPERT, LINKS, bibliography_graph
from deskrank.arrays import IntArray, top_k
from deskrank.graph.explanation import explain
from deskrank.graph.rates import Profile, Rate
from deskrank.graph.typed import Graph
from deskrank.papers.objectrank.objectrank import ObjectRank
from deskrank.rank.feedback.reformulation import reformulate_rates

UNTRAINED = replace(EXPERT, rates=dict.fromkeys(LINKS, Rate(0.3, 0.3)))


def train(graph: Graph, hidden: Profile, matches: IntArray, adjustment: float, rounds: int) -> list[float]:
    """The cosine before the first round, and after each."""
    text_scores, user = np.ones(len(matches)), ObjectRank(graph, hidden)
    wanted = top_k(user.authority2(matches, text_scores), 10)
    profile, authority, cosines = UNTRAINED, None, []
    for _ in range(rounds + 1):
        ranker = ObjectRank(graph, profile)
        cosines.append(
            float(ranker.rates @ user.rates / np.linalg.norm(ranker.rates) / np.linalg.norm(user.rates))
        )
        authority = ranker.authority2(matches, text_scores, start=authority)
        marked = np.intersect1d(top_k(authority, 10), wanted).tolist()
        relevant = [explain(graph, ranker.rates, profile.damping, authority, matches, hit) for hit in marked]
        profile = reformulate_rates(profile, graph.relations, relevant, [], adjustment=adjustment)
    return cosines


def measure() -> list[Figure]:
    graph, rng = bibliography_graph(5000, 37_000, seed=1), np.random.default_rng(1)
    queries = [rng.choice(np.flatnonzero(graph.types == 0), 60, replace=False) for _ in range(20)]
    figures = []
    for adjustment in (0.1, 0.5, 0.9):
        cosines = np.mean(
            [train(graph, EXPERT, matches, adjustment, rounds=6) for matches in queries], axis=0
        )
        value = ", ".join(f"{cosine:.3f}" for cosine in cosines)
        figures.append(Figure(f"Cosine after 0 to 6 rounds, C_f = {adjustment}", value))
    return figures


if __name__ == "__main__":
    report(measure())
