"""Composed pages as the thesis prints them."""

from dataclasses import replace
from functools import cache

import numpy as np

from deskrank.graph.typed import Graph
from deskrank.index.engines.matches import Boolean
from deskrank.papers.thesis.spanning_trees import PageTree
from deskrank.papers.thesis.summaries import PageGraph
from deskrank.papers.thesis.web_trees import WebLink, web_trees
from deskrank.present.compositions import Answer, composition, hits_by_node, joining_kinds
from deskrank.present.hits import Presenter
from deskrank.present.places import best_sections
from deskrank.present.summaries.sentences import SentenceSplitter
from deskrank.present.summaries.summarize import excerpts
from deskrank.query.resolved import ResolvedQuery
from deskrank.rank.context import RankContext
from deskrank.results import Composition, Excerpt, Hit
from deskrank.settings import SummarySettings

_SECTIONS = 10  # of a long page, that are split into its graph's nodes


def thesis_pages(
    context: RankContext, presenter: Presenter, k: int, settings: SummarySettings, budget: int
) -> list[Composition]:
    """Returns the k best composed pages. A member's summary is its spanning tree, within `budget`."""
    query, snapshot, graph = context.query, context.snapshot, context.snapshot.graph
    if query.absent:
        return []  # an answer is total
    allowed = snapshot.mask(Boolean(must=context.member_scope))
    text_scores, matching = np.zeros(graph.size), []
    for word in query.words:
        nodes, scores = snapshot.search(query.match_for(word))
        text_scores[nodes] += scores
        matching.append(np.sort(nodes[allowed[nodes]]))

    @cache
    def page_graph(node: int) -> PageGraph:
        (found,), (numbers,) = (
            snapshot.objects([node]),
            best_sections(context, np.array([node]), _SECTIONS),
        )
        splitter = SentenceSplitter(found.analyzer, query.words, settings.passage_chars, snapshot.menus(node))
        return PageGraph(snapshot.read_sections(node, numbers), splitter, snapshot.idf_of, settings)

    def page_score(node: int, words: tuple[int, ...]) -> float:
        tree = page_graph(node).best_tree(words)
        return tree.score if tree else settings.b  # its title alone holds the words

    usable = joining_kinds(graph)
    trees = web_trees(
        graph,
        usable,
        matching,
        text_scores,
        snapshot.global_rank * graph.size,
        page_score,
        k,
        allowed=allowed,
    )
    trees = [tree for tree in trees if query.is_met_by(list(tree.pages))]
    # One number that orders as the thesis does: by the count of pages, and then by eq. 6.
    answers = [
        Answer(
            list(tree.pages),
            [_arc(graph, link) for link in tree.links],
            1 / (len(tree.pages) - 1 / (2 + tree.score)),
        )
        for tree in trees
    ]
    hits = hits_by_node(presenter, answers)

    def member(node: int, words: tuple[int, ...]) -> Hit:
        tree = page_graph(node).best_tree(words) if words and budget else None
        summary = _nested(query, node, page_graph(node), tree, budget) if tree else ()
        return replace(hits[node], summary=summary or hits[node].summary)

    return [
        composition(graph, answer, list(map(member, tree.pages, tree.keywords)))
        for answer, tree in zip(answers, trees, strict=True)
    ]


def _nested(
    query: ResolvedQuery, node: int, page: PageGraph, tree: PageTree, budget: int
) -> tuple[Excerpt, ...]:
    """Nests a page spanning tree (figure 16), in reading order, under its first sentence."""
    depths = {tree.passages[0]: 0}
    while len(depths) < len(tree.passages):
        for edge in tree.edges:
            for parent, child in (edge, edge[::-1]):
                if parent in depths:
                    depths.setdefault(child, depths[parent] + 1)
    kept = []
    # If they overrun the budget, those that only connect others go first.
    for at in sorted(tree.passages, key=lambda at: -len(page.sentences[at].matched)):
        if page.sentences[at].size <= budget:
            kept.append(at)
            budget -= page.sentences[at].size
    (found,) = query.snapshot.objects([node])
    summary: list[Excerpt] = []
    for at in sorted(kept):
        spans = [page.sentences[at].span]
        (excerpt,) = excerpts(spans, query.words, found.analyzer, is_web_page=found.is_web_page)
        summary.append(replace(excerpt, depth=min(depths[at], summary[-1].depth + 1 if summary else 0)))
    return tuple(summary)


def _arc(graph: Graph, link: WebLink) -> int:
    arcs, _ = graph.arcs_from(np.array([link.source]))
    return int(arcs[(graph.targets[arcs] == link.target) & (graph.kinds[arcs] == link.kind)][0])
