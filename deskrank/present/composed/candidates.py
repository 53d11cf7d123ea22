"""Gathers from the index what composed pages are made of."""

import re
from itertools import accumulate

import numpy as np

from deskrank.analysis.words import fold
from deskrank.arrays import (
    BoolArray,
    FloatArray,
    IntArray,
    distinct,
    is_among,
    max_normalize,
    positions_in,
    ranges,
)
from deskrank.graph.typed import Fans, is_forward
from deskrank.index.engines.matches import Boolean, Constant
from deskrank.index.snapshot import Snapshot
from deskrank.index.storage.mention_names import mention_names
from deskrank.present.composed.scoring import Candidates, PageLink, sets_of_pages
from deskrank.present.compositions import joining_kinds
from deskrank.query.resolved import ResolvedQuery
from deskrank.rank.context import RankContext, Ranking
from deskrank.rank.dense import meaning_of
from deskrank.rank.text_features import text_match, word_match

_SEEDS = 30
_SATURATION = 0.9  # of a word's strength: holding it at all counts for most
_CROWDING = 0.18
_LETTERS = re.compile(r"[^\W_]+")
_SEEDS_PER_WORD = 10
_MOST_NEIGHBOURS = 1500
_NEAR_HITS, _NEAR_NEIGHBOURS = 10, 200  # what is looked at to tell whether composing is worth a try
_MOST_BRIDGE_LINKS = 8
# A page with this many links out, and so few words for each, is a list of pages.
_LIST_LINKS, _LIST_WORDS_PER_LINK = 6, 18
_SHORT_LIST_LINKS = 3  # a list this short may be part of an answer, but is no way from one page to another


def gather(context: RankContext, hits: Ranking, k: int) -> tuple[IntArray, Candidates]:
    """Returns the pages that may be members, ascending, with their features. `hits` are plain hits."""
    query, snapshot = context.query, context.snapshot
    hits = hits.take(snapshot.is_page[hits.nodes])
    seeds = distinct(np.concatenate([_seeds(context, k), hits.best(_SEEDS).nodes]))
    nodes = distinct(np.concatenate([_with_neighbours(context, seeds, _MOST_NEIGHBOURS), hits.nodes]))
    nodes = nodes[~_is_contents(snapshot, nodes, _LIST_LINKS)]
    strengths = _strengths(context, nodes)
    meaning = meaning_of(context)
    matches = strengths.any(axis=1) | (meaning.finds(nodes) if meaning else False)
    scores = max_normalize(np.where(matches, hits.scores_of(nodes), 0))
    return nodes, _candidates(query, nodes, seeds[is_among(seeds, nodes)], strengths, scores)


def is_covered_around(context: RankContext, hits: IntArray) -> bool:
    """Returns whether the first hits and their closest neighbours together contain every word."""
    query, seeds = context.query, distinct(hits[:_NEAR_HITS])
    nodes = _with_neighbours(context, seeds, _NEAR_NEIGHBOURS)
    nodes = nodes[~_is_contents(query.snapshot, nodes, _LIST_LINKS)]
    matched = query.term_matrix(nodes)
    if not matched.any(axis=0).all():
        return False
    seeds = seeds[is_among(seeds, nodes)]
    sets = sets_of_pages(_candidates(query, nodes, seeds, matched.astype(float), np.ones(len(nodes))))
    return any(matched[list(best.members)].any(axis=0).all() for best in sets[:1])


def _candidates(
    query: ResolvedQuery, nodes: IntArray, seeds: IntArray, strengths: FloatArray, scores: FloatArray
) -> Candidates:
    weights = np.array([word.weight for word in query.words])
    links, bridges = _page_links(query.snapshot, nodes, seeds)
    named = _named(query, nodes, seeds)
    return Candidates(weights / weights.sum(), scores, strengths, named, links, bridges, query.is_question)


def _is_contents(snapshot: Snapshot, nodes: IntArray, min_links: int) -> BoolArray:
    """Returns which pages are lists of other pages: they have many written links, and few words."""
    graph, fans = snapshot.graph, _joining_fans(snapshot, nodes)
    kinds = graph.kinds[fans.starts]
    links = np.bincount(
        fans.owners, fans.sizes * (graph.kinds_of("link")[kinds] & is_forward(kinds)), len(nodes)
    )
    return np.logical_and(links >= min_links, snapshot.word_counts[nodes] < _LIST_WORDS_PER_LINK * links)


def _seeds(context: RankContext, k: int) -> IntArray:
    """Returns the best pages for the query, and for each of its rarer words."""
    query, scope = context.query, context.member_scope
    searches = [(context.remember(text_match), _SEEDS + k)]
    rarest = sorted(query.words, key=lambda word: -word.weight)[:4]
    searches += [(word_match(context, word), _SEEDS_PER_WORD) for word in rarest]
    return distinct(
        np.concatenate(
            [query.snapshot.search(Boolean(must=[match, *scope]), most)[0] for match, most in searches]
        )
    )


def _joining_fans(snapshot: Snapshot, nodes: IntArray) -> Fans:
    """Returns the fans of these nodes that tie them to other pages."""
    graph = snapshot.graph
    fans = graph.fans_from(nodes)
    joining = joining_kinds(graph)[graph.kinds[fans.starts]] & snapshot.is_page[graph.targets[fans.starts]]
    return Fans(*(column[joining] for column in fans))


def _with_neighbours(context: RankContext, seeds: IntArray, most: int) -> IntArray:
    """Returns the seeds and up to `most` neighbours, ascending. The narrowest fans are taken first."""
    snapshot = context.snapshot
    fans = _joining_fans(snapshot, seeds)
    order = np.argsort(fans.sizes, kind="stable")
    counts = np.diff(np.minimum(np.cumsum(fans.sizes[order]), most), prepend=0)
    others = distinct(snapshot.graph.targets[ranges(fans.starts[order], counts)])
    if context.query.filters:
        among = snapshot.among(others)
        others, _ = snapshot.search(Boolean(must=[among, *context.member_scope]))
    return distinct(np.concatenate([seeds, others[snapshot.is_page[others]]]))


def _strengths(context: RankContext, nodes: IntArray) -> FloatArray:
    query, snapshot = context.query, context.snapshot
    among = snapshot.among(nodes)
    strengths = np.zeros((len(nodes), len(query.words)))
    for column, word in enumerate(query.words):
        holding = Constant(query.match_for(word), 0)
        found, scores = snapshot.search(Boolean([word_match(context, word)], [among, holding]), len(nodes))
        strengths[np.searchsorted(nodes, found), column] = np.tanh(scores / word.weight / _SATURATION) + 1e-9
    return strengths


def _named(query: ResolvedQuery, nodes: IntArray, seeds: IntArray) -> BoolArray:
    """Returns which words name each page. A name that lies inside a longer one in the query names nothing."""
    letters = [fold("".join(_LETTERS.findall(word.text))) for word in query.typed]
    typed, ends = "".join(letters), list(accumulate(map(len, letters)))
    starts = [0, *ends[:-1]]
    spans = []
    for found in query.snapshot.objects(seeds):
        names = mention_names(found.id, found.title, found.metadata)
        if not query.is_question:  # "row security" is short for Row Security Policies
            names |= {name.rpartition(" ")[0] for name in names if name.count(" ") > 1}
        for name in names:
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


def _page_links(
    snapshot: Snapshot, nodes: IntArray, seeds: IntArray
) -> tuple[dict[tuple[int, int], PageLink], BoolArray]:
    """Returns the link between each seed and each other node, and which nodes may serve as bridges.

    Every link is read at its source, so the many that lead into a hub are only counted.
    """
    graph, fans = snapshot.graph, _joining_fans(snapshot, nodes)
    runs_forward = is_forward(graph.kinds[fans.starts])
    degrees = np.bincount(fans.owners, fans.sizes, len(nodes))
    leaving = np.bincount(fans.owners, fans.sizes * runs_forward, len(nodes))
    arcs = ranges(fans.starts[runs_forward], fans.sizes[runs_forward])
    sources, targets = (
        np.repeat(fans.owners[runs_forward], fans.sizes[runs_forward]),
        positions_in(nodes, graph.targets[arcs]),
    )
    is_seed = positions_in(seeds, nodes) >= 0
    kept = np.flatnonzero((targets >= 0) & (is_seed[sources] | is_seed[targets]))
    # The last arc of a pair stands for it, and a written link says more than a mention.
    kept = kept[np.argsort(~graph.kinds_of("mention")[graph.kinds[arcs[kept]]], kind="stable")]
    sources, targets, arcs = sources[kept], targets[kept], arcs[kept]
    # The more links two pages have, the less one link between them says.
    strengths = (degrees[sources] * degrees[targets]) ** -_CROWDING
    links: dict[tuple[int, int], PageLink] = {}
    for source, target, arc, strength in zip(
        *(a.tolist() for a in (sources, targets, arcs, strengths)), strict=True
    ):
        pair = min(source, target), max(source, target)
        links[pair] = PageLink(arc, strength, (source, *links[pair].sources) if pair in links else (source,))
    # In a small folder a hub has few links too, but half of all pages make them.
    pages = len(snapshot.rows) - np.searchsorted(snapshot.rows, 0)
    is_hub = (degrees > _MOST_BRIDGE_LINKS) | (degrees - leaving >= max(pages / 2, _SHORT_LIST_LINKS))
    return links, ~is_hub & ~_is_contents(snapshot, nodes, _SHORT_LIST_LINKS)
