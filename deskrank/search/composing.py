"""Gathers from the index what composed pages are made of."""

import numpy as np

from deskrank.answers.composed import Bond, Candidates, compose
from deskrank.arrays import BoolArray, FloatArray, IntArray, distinct, positions_in, top_k
from deskrank.index.engine import Combined, Constant, Rows
from deskrank.index.records import mention_names
from deskrank.index.snapshot import Snapshot
from deskrank.search.interpretation import Interpretation
from deskrank.search.ranking import Ranker
from deskrank.search.relevance import relevance, word_relevance
from deskrank.text.analyzer import analyzer_for

Answer = tuple[list[int], list[int], float]  # nodes, the arcs that join them, and a score

K = dict(seeds=30, degree=0.15, mention=1.0, sat=1.5, power=1.0, partial=0.0)
_SEEDS_PER_WORD = 10
_MOST_NEIGHBOURS = 1500
_MOST_BRIDGE_LINKS = 8
# A page with this many links out, and so few words for each, is a list of pages.
_LIST_LINKS, _LIST_WORDS_PER_LINK = 6, 12


def joining_kinds(snapshot: Snapshot) -> BoolArray:
    """The kinds of arc that tie two things together. Sharing a menu or a folder does not."""
    return ~snapshot.graph.kinds_of("template", "folder", "parent")


def composed_pages(ranker: Ranker, k: int) -> list[Answer]:
    query = ranker.query
    if not query.words:
        return []
    seeds = _seeds(ranker, k)
    nodes = distinct(np.concatenate([seeds, _neighbours(ranker, seeds)]))
    weights = np.array([word.weight for word in query.words]) ** K["power"]
    bonds, bridges = _bonds(query.snapshot, nodes, seeds)
    candidates = Candidates(
        weights / weights.sum(), _strengths(query, nodes), _named(query, nodes, seeds), bonds, bridges
    )
    answers = [
        (nodes[list(members)].tolist(), list(arcs), score)
        for members, arcs, score in compose(candidates, 3 * k if query.demands else k)
    ]
    return [answer for answer in answers if query.is_met_by(answer[0])][:k]


def _seeds(ranker: Ranker, k: int) -> IntArray:
    """The best pages for the query, and for each of its rarer words."""
    query, scope = ranker.query, ranker.member_scope
    searches = [(relevance(query), int(K["seeds"]) + k)]
    rarest = sorted(query.words, key=lambda word: -word.weight)[:4]
    searches += [(Combined(list(word_relevance(query, word))), _SEEDS_PER_WORD) for word in rarest]
    return distinct(
        np.concatenate(
            [query.snapshot.search(Combined(every=[match, *scope]), most)[0] for match, most in searches]
        )
    )


def _neighbours(ranker: Ranker, seeds: IntArray) -> IntArray:
    snapshot, graph = ranker.query.snapshot, ranker.query.snapshot.graph
    arcs, _ = graph.arcs_from(seeds)
    arcs = arcs[joining_kinds(snapshot)[graph.kinds[arcs]]]
    others = distinct(graph.targets[arcs[top_k(graph.shares[arcs], _MOST_NEIGHBOURS)]])
    return snapshot.search(Combined(every=[Rows(snapshot.rows[others].tolist()), *ranker.member_scope]))[0]


def _strengths(query: Interpretation, nodes: IntArray) -> FloatArray:
    snapshot = query.snapshot
    among = Constant(Rows(snapshot.rows[nodes].tolist()), 0)
    strengths = np.zeros((len(nodes), len(query.words)))
    for column, word in enumerate(query.words):
        holding = Constant(query.holding(word), 0)
        found, scores = snapshot.search(
            Combined(list(word_relevance(query, word)), [among, holding]), len(nodes)
        )
        strengths[np.searchsorted(nodes, found), column] = np.tanh(scores / word.weight / K["sat"]) + 1e-9
    return strengths


def _named(query: Interpretation, nodes: IntArray, seeds: IntArray) -> BoolArray:
    """Which words name each page. A name that lies inside a longer one in the query names nothing."""
    spans = []
    for found in query.snapshot.objects(seeds, bodies=False):
        analyzer = analyzer_for(found.card["language"])
        stems = [analyzer.stems(word.text) for word in query.typed]
        typed, ends = " " + "".join(stems), np.cumsum(list(map(len, stems)))
        for name in mention_names(found.id, found.title, found.card) | {found.title}:
            if (run := analyzer.stems(name)) and (start := typed.find(" " + run)) >= 0:
                spans.append((found.node, *np.searchsorted(ends, [start + 1, start + len(run)]).tolist()))
    named = np.zeros((len(nodes), len(query.words)), bool)
    for node, first, last in spans:
        if not any(start <= first and last <= end and end - start > last - first for _, start, end in spans):
            stems_named = {word.stems for word in query.typed[first : last + 1]}
            named[np.searchsorted(nodes, node)] |= [word.stems in stems_named for word in query.words]
    return named


def _bonds(
    snapshot: Snapshot, nodes: IntArray, seeds: IntArray
) -> tuple[dict[tuple[int, int], Bond], BoolArray]:
    """The strongest link between each seed and each other node, and which nodes may serve as bridges."""
    graph = snapshot.graph
    arcs, owners = graph.arcs_from(nodes)
    joining = joining_kinds(snapshot)[graph.kinds[arcs]] & snapshot.is_page[graph.targets[arcs]]
    arcs, owners = arcs[joining], owners[joining]
    kinds = graph.kinds[arcs]
    degrees = np.bincount(owners, minlength=len(nodes))
    leaving = np.bincount(owners, kinds % 2 == 0, len(nodes))
    is_list = (leaving >= _LIST_LINKS) & (snapshot.word_counts[nodes] < _LIST_WORDS_PER_LINK * leaving)
    others = positions_in(nodes, graph.targets[arcs])
    kept = (others >= 0) & ~is_list[owners] & ~is_list[others] & (positions_in(seeds, nodes[owners]) >= 0)
    # The more links two pages have, the less one link between them says.
    strengths = (degrees[owners] * np.maximum(degrees[others], 1)) ** -K["degree"] * np.where(
        graph.kinds_of("mention")[kinds], K["mention"], 1
    )
    order = np.flatnonzero(kept)[np.argsort(strengths[kept], kind="stable")]
    ends = np.sort(np.stack([owners[order], others[order]], axis=1)).tolist()
    bonds = {
        (a, b): Bond(arc, strength)
        for (a, b), arc, strength in zip(ends, arcs[order].tolist(), strengths[order].tolist(), strict=True)
    }
    return bonds, (degrees <= _MOST_BRIDGE_LINKS) & ~is_list
