"""Composed pages as the thesis prints them."""

from functools import cache

import numpy as np

from deskrank.graph.typed import Graph
from deskrank.index.engines.matches import Boolean
from deskrank.search.composed.candidates import Answer, joining_kinds
from deskrank.search.composed.web_trees import WebLink, web_trees
from deskrank.search.places import best_sections
from deskrank.search.ranking.model import Criteria
from deskrank.search.summaries.sentences import SentenceSplitter
from deskrank.search.summaries.thesis import PageGraph
from deskrank.settings import SummarySettings

_SECTIONS = 10  # of a long page, that are split into its graph's nodes


def thesis_pages(criteria: Criteria, k: int, settings: SummarySettings) -> list[Answer]:
    query, snapshot, graph = criteria.query, criteria.snapshot, criteria.snapshot.graph
    if query.absent:
        return []  # an answer is total
    allowed = snapshot.mask(Boolean(must=criteria.member_scope))
    text_scores, holders = np.zeros(graph.size), []
    for word in query.words:
        nodes, scores = snapshot.search(query.match_for(word))
        text_scores[nodes] += scores
        holders.append(np.sort(nodes[allowed[nodes]]))

    @cache
    def page_graph(node: int) -> PageGraph:
        (found,), (numbers,) = (
            snapshot.objects([node], bodies=False),
            best_sections(query, np.array([node]), _SECTIONS),
        )
        splitter = SentenceSplitter(found.analyzer, query.words, settings.passage_chars, snapshot.menus(node))
        return PageGraph(snapshot.read_sections(node, numbers), splitter, snapshot.idf_of, settings)

    def page_score(node: int, words: tuple[int, ...]) -> float:
        tree = page_graph(node).best_tree(words)
        return tree.score if tree else settings.b  # its title alone holds the words

    usable = joining_kinds(snapshot)
    trees = web_trees(
        graph, usable, holders, text_scores, snapshot.global_rank * graph.size, page_score, k, allowed=allowed
    )
    # One number that orders as the thesis does: by the count of pages, and then by eq. 6.
    return [
        (
            list(tree.pages),
            [_arc(graph, link) for link in tree.links],
            1 / (len(tree.pages) - 1 / (2 + tree.score)),
        )
        for tree in trees
        if query.is_met_by(list(tree.pages))
    ]


def _arc(graph: Graph, link: WebLink) -> int:
    arcs, _ = graph.arcs_from(np.array([link.source]))
    return int(arcs[(graph.targets[arcs] == link.target) & (graph.kinds[arcs] == link.kind)][0])
