"""Turns nodes into hits."""

import datetime
from collections.abc import Callable, Sequence

import numpy as np

from crawler.names import WEB_PAGE_ENDINGS
from deskrank.answers.excerpts import excerpts, without_repeated_headings
from deskrank.answers.page import Page
from deskrank.answers.summary import summarize
from deskrank.arrays import FloatArray, IntArray, top_k
from deskrank.index.snapshot import Object, Snapshot
from deskrank.results import Composition, Edge, Excerpt, Hit, Neighbour
from deskrank.search.interpretation import Interpretation
from deskrank.settings import SummarySettings
from deskrank.text.analyzer import analyzer_for
from deskrank.text.sought import Sought

_CARD_NEIGHBOURS = 8


def page_of(found: Object, menus: Sequence[int], settings: SummarySettings) -> Page:
    return Page(found.body(), menus, analyzer_for(found.card["language"]), settings.passage_chars)


def is_web_page(found: Object) -> bool:
    return found.id.lower().endswith(WEB_PAGE_ENDINGS)


def summary_of(
    found: Object,
    menus: Sequence[int],
    words: Sequence[Sought],
    rarity: Callable[[str], float],
    settings: SummarySettings,
    budget: int,
    phrases: Sequence[Sought] = (),
) -> tuple[Excerpt, ...]:
    page = page_of(found, menus, settings)
    spans = []
    if settings.method != "default":
        from deskrank.answers.tree_summary import tree_summary

        spans = tree_summary(page, words, rarity, settings, budget)
    spans = spans or summarize(page, [*words, *phrases], rarity, budget)
    return without_repeated_headings(excerpts(page, spans, words, is_web_page=is_web_page(found)))


def neighbours(snapshot: Snapshot, node: int, most: int | None = None) -> list[Neighbour]:
    """Links out and then links in. Within each, content before menus, and the authoritative first."""
    graph = snapshot.graph
    arcs = slice(graph.offsets[node], graph.offsets[node + 1])
    kinds, others = graph.kinds[arcs], graph.targets[arcs]
    lesser = graph.kinds_of("mention")[kinds] + 2 * graph.kinds_of("template", "folder")[kinds]
    order = top_k(snapshot.global_rank[others] / 2 - (kinds & 1) * 4.0 - lesser, most or len(others))
    return [
        Neighbour(
            id=other.id,
            type=graph.relation(kind).link,
            title=other.title,
            object_type=other.card["type"],
            outgoing=kind % 2 == 0,
        )
        for kind, other in zip(
            kinds[order].tolist(), snapshot.objects(others[order], bodies=False), strict=True
        )
    ]


class Presenter:
    def __init__(self, query: Interpretation, settings: SummarySettings, summary_chars: int) -> None:
        self._query, self._snapshot = query, query.snapshot
        self._settings, self._budget = settings, summary_chars

    def hits(self, nodes: IntArray, scores: FloatArray | None = None) -> list[Hit]:
        objects = self._snapshot.objects(nodes, bodies=self._budget > 0)
        ranked = [0.0] * len(nodes) if scores is None else scores.tolist()
        return list(map(self._hit, objects, ranked, self._query.holders(nodes).tolist()))

    def compositions(
        self, answers: Sequence[tuple[Sequence[int], Sequence[int], float]]
    ) -> list[Composition]:
        """Each answer is its nodes, the arcs that join them, and its score."""
        graph = self._snapshot.graph
        nodes = sorted({node for members, _, _ in answers for node in members})
        hits = dict(zip(nodes, self.hits(np.array(nodes, int)), strict=True))

        def edge(arc: int) -> Edge:
            ends = [int(np.searchsorted(graph.offsets, arc, "right")) - 1, int(graph.targets[arc])]
            source, target = reversed(ends) if graph.kinds[arc] % 2 else ends
            return Edge(
                source=hits[source].id, target=hits[target].id, type=graph.relation(graph.kinds[arc]).link
            )

        return [
            Composition(
                score=float(score),
                members=tuple(hits[node] for node in members),
                links=tuple(map(edge, arcs)),
            )
            for members, arcs, score in answers
        ]

    def _summary(self, found: Object, words: Sequence[Sought]) -> tuple[Excerpt, ...]:
        menus, rarity = self._snapshot.menus(found.node), self._snapshot.rarity
        return summary_of(found, menus, words, rarity, self._settings, self._budget, self._query.phrases)

    def _hit(self, found: Object, score: float, holds: list[bool]) -> Hit:
        snapshot, node = self._snapshot, found.node
        words = [word for word, held in zip(self._query.words, holds, strict=True) if held]
        shown = self._budget > 0
        summary = self._summary(found, words) if shown else ()
        is_card = shown and found.card["type"] != "document"
        day = int(snapshot.days[node])
        return Hit(
            id=found.id,
            type=found.card["type"],
            path=found.path,
            title=found.title,
            score=score,
            matched=tuple(word.text for word in words),
            summary=summary,
            date=datetime.date.fromordinal(day).isoformat() if day else None,
            offline=snapshot.store.is_offline(int(snapshot.rows[node])),
            fields=tuple((name, value) for name, value in found.card.get("fields", ())),
            neighbours=tuple(neighbours(snapshot, node, _CARD_NEIGHBOURS)) if is_card else (),
        )
