"""Gathers from the index what composed pages are made of."""

import re
from itertools import accumulate

import numpy as np

from deskrank.answers.composed import Bond, Candidates, compose
from deskrank.arrays import BoolArray, FloatArray, IntArray, distinct, positions_in, top_k
from deskrank.index.engine import Combined, Constant, Rows
from deskrank.index.records import mention_names
from deskrank.index.snapshot import Snapshot
from deskrank.search.interpretation import Interpretation
from deskrank.search.ranking import Ranker
from deskrank.search.relevance import relevance, word_relevance
from deskrank.text.words import fold

Answer = tuple[list[int], list[int], float]  # nodes, the arcs that join them, and a score

_SEEDS = 30
_SATURATION = 0.9  # of a word's strength: holding it at all counts for most
_CROWDING = 0.18
_LETTERS = re.compile(r"[^\W_]+")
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
    weights = np.array([word.weight for word in query.words])
    bonds, bridges = _bonds(query.snapshot, nodes, seeds)
    candidates = Candidates(
        weights / weights.sum(),
        _strengths(query, nodes),
        _named(query, nodes, seeds),
        bonds,
        bridges,
        query.is_question,
    )
    answers = [
        (nodes[list(members)].tolist(), list(arcs), score)
        for members, arcs, score in compose(candidates, 3 * k if query.demands else k)
    ]
    return [answer for answer in answers if query.is_met_by(answer[0])][:k]


def _seeds(ranker: Ranker, k: int) -> IntArray:
    """The best pages for the query, and for each of its rarer words."""
    query, scope = ranker.query, ranker.member_scope
    searches = [(relevance(query), _SEEDS + k)]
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
        strengths[np.searchsorted(nodes, found), column] = np.tanh(scores / word.weight / _SATURATION) + 1e-9
    return strengths


def _named(query: Interpretation, nodes: IntArray, seeds: IntArray) -> BoolArray:
    """Which words name each page. A name that lies inside a longer one in the query names nothing."""
    letters = [fold("".join(_LETTERS.findall(word.text))) for word in query.typed]
    typed, ends = "".join(letters), list(accumulate(map(len, letters)))
    starts = [0, *ends[:-1]]
    spans = []
    for found in query.snapshot.objects(seeds, bodies=False):
        for name in mention_names(found.id, found.title, found.card):
            run = fold("".join(_LETTERS.findall(name)))
            first = next(
                (
                    at
                    for at, start in enumerate(starts)
                    if run and typed.startswith(run, start) and start + len(run) in ends
                ),
                None,
            )
            if first is not None:
                spans.append((found.node, first, ends.index(starts[first] + len(run))))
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
    strengths = (degrees[owners] * np.maximum(degrees[others], 1)) ** -_CROWDING
    order = np.flatnonzero(kept)[np.argsort(strengths[kept], kind="stable")]
    ends = np.sort(np.stack([owners[order], others[order]], axis=1)).tolist()
    bonds = {
        (a, b): Bond(arc, strength)
        for (a, b), arc, strength in zip(ends, arcs[order].tolist(), strengths[order].tolist(), strict=True)
    }
    return bonds, (degrees <= _MOST_BRIDGE_LINKS) & ~is_list
