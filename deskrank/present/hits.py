"""Turns nodes into hits."""

import datetime
from collections.abc import Sequence
from functools import cached_property
from itertools import compress
from pathlib import PurePath

import numpy as np

from crawler.sections import Section
from deskrank.arrays import FloatArray, IntArray, top_k
from deskrank.graph.typed import is_forward
from deskrank.index.engines.matches import Boolean
from deskrank.index.inspection import is_stale
from deskrank.index.snapshot import Object, Snapshot
from deskrank.index.storage.rows import ROW_BITS, StoredFile
from deskrank.present.link_contexts import LinkContexts
from deskrank.present.places import best_sections, phrases_first, place_of
from deskrank.present.summaries.answer import Question
from deskrank.present.summaries.summarize import (
    Subject,
    Summarizer,
    opening_section,
    sections_wanted,
    short_summary,
    summary_of,
)
from deskrank.present.summaries.values import Wanted, wanted_by
from deskrank.present.works import entries_of
from deskrank.query.query_term import QueryTerm
from deskrank.rank.context import RankContext
from deskrank.rank.dense import meaning_of
from deskrank.rank.text_features import path as in_path
from deskrank.results import Excerpt, Hit, Links, Neighbour
from deskrank.settings import SummarySettings

_CARD_NEIGHBOURS = 8
_SEARCHED_FOR_PHRASES = 40  # sections of one document

_Summary = tuple[tuple[Excerpt, ...], Sequence[Section]]  # and the sections that were read for it


def neighbours(
    snapshot: Snapshot, node: int, most: int | None = None, *, contexts: bool = False
) -> list[Neighbour]:
    """Returns the links out and then in, each with content before menus, and the authoritative first."""
    graph = snapshot.graph
    arcs = slice(graph.offsets[node], graph.offsets[node + 1])
    kinds, others = graph.kinds[arcs], graph.targets[arcs]
    lesser = graph.kinds_of("mention")[kinds] + 2 * graph.kinds_of("template", "folder")[kinds]
    order = top_k(snapshot.global_rank[others] / 2 - ~is_forward(kinds) * 4.0 - lesser, most or len(others))
    sentences, this = LinkContexts(snapshot), snapshot.objects([node] if contexts else [])

    def context(other: Object, kind: int) -> str:
        source, target = (this[0], other) if is_forward(kind) else (other, this[0])
        return next((said.text for said in sentences.of(source, target, graph.relation(kind).link)), "")

    return [
        Neighbour(
            id=other.id,
            type=graph.relation(kind).link,
            title=other.title,
            object_type=other.metadata["type"],
            outgoing=is_forward(kind),
            context=context(other, kind) if contexts else "",
        )
        for kind, other in zip(kinds[order].tolist(), snapshot.objects(others[order]), strict=True)
    ]


def links(snapshot: Snapshot, id: str, *, contexts: bool) -> Links:
    every = neighbours(snapshot, snapshot.node(id), contexts=contexts)
    return Links(out=tuple(n for n in every if n.outgoing), in_=tuple(n for n in every if not n.outgoing))


def _fields(found: Object, entry: Object | None) -> tuple[tuple[str, str], ...]:
    """Returns an object's fields. Those of a paper's entry go before what was read from its file."""
    stated = entry.metadata["fields"] if entry else []
    names = {name for name, _ in stated}
    own = [field for field in found.metadata.get("fields", ()) if field[0].lower() not in names]
    return tuple((name, value) for name, value in (*stated, *own))


class Presenter:
    def __init__(
        self,
        context: RankContext,
        settings: SummarySettings,
        summary_chars: int,
        summarizer: Summarizer | None = None,
    ) -> None:
        self._context, self._meaning = context, meaning_of(context)
        self._query, self._snapshot = context.query, context.snapshot
        self._settings, self.budget, self._summarizer = settings, summary_chars, summarizer

    def for_context(self, context: RankContext, budget: int | None = None) -> "Presenter":
        """Makes a presenter with the same settings for another query, and perhaps for shorter summaries."""
        return Presenter(context, self._settings, budget or self.budget, self._summarizer)

    def hits(self, nodes: IntArray, scores: FloatArray | None = None) -> list[Hit]:
        """Returns a hit for each node, which opens at its best section."""
        return self._hits(nodes, scores, best_sections(self._context, nodes, self._sections_needed))

    def hit_and_sections(self, node: int, most: int) -> tuple[Hit, list[int]]:
        """Returns a node's hit, and the numbers of up to `most` of its best sections."""
        nodes = np.array([node])
        (best,) = best_sections(self._context, nodes, max(most, self._sections_needed))
        return self._hits(nodes, None, [best[: self._sections_needed]])[0], best[:most]

    def section_hits(self, sections: IntArray, scores: FloatArray) -> list[Hit]:
        """Returns a hit for each section, summarised from that section alone."""
        index = self._snapshot.sections
        nodes = index.nodes_of(sections)
        return self._hits(nodes, scores, [[number] for number in (sections - index.offsets[nodes]).tolist()])

    @cached_property
    def _wanted(self) -> Wanted | None:
        return wanted_by(" ".join(word.text for word in self._query.typed), self._query.languages)

    @property
    def _sections_needed(self) -> int:
        most = sections_wanted(len(self._query.words), self.budget, self._settings) if self.budget else 1
        return max(most, _SEARCHED_FOR_PHRASES) if self._query.phrases else most

    def _hits(self, nodes: IntArray, scores: FloatArray | None, sections: list[list[int]]) -> list[Hit]:
        objects = self._snapshot.objects(nodes)
        ranked = [0.0] * len(nodes) if scores is None else scores.tolist()
        matched = [
            list(compress(self._query.words, contains))
            for contains in self._query.term_matrix(nodes).tolist()
        ]
        # Each step runs over all the hits before the next, which keeps its code in the processor's cache.
        numbers = (self._snapshot.rows[nodes] >> ROW_BITS).tolist()
        files = {file.number: file for file in self._snapshot.store.files_numbered(numbers)}
        firsts = [
            self._snapshot.read_sections(one.node, own[:1])
            for one, own in zip(objects, sections, strict=True)
        ]
        summaries = list(map(self._summary, objects, matched, sections, firsts))
        return list(map(self._hit, objects, ranked, matched, summaries, map(files.get, numbers)))

    def _summary(
        self, found: Object, words: list[QueryTerm], numbers: list[int], best: list[Section]
    ) -> _Summary:
        """Most summaries need only the `best` section, which has the first of the numbers."""
        phrases = self._query.phrases
        idf, settings, budget = self._snapshot.idf_of, self._settings, self.budget
        is_question = self._query.is_question or self._wanted
        question = Question(self._wanted, f"{found.title} {PurePath(found.id).stem}") if is_question else None
        menus = self._snapshot.menus(found.node)
        subject = Subject(best, found.analyzer, words, phrases, menus, found.is_web_page, question)
        if budget and (summary := short_summary(subject, idf, settings, budget)):
            return summary, best
        sections = [*best, *self._snapshot.read_sections(found.node, numbers[1:])]
        sections = phrases_first(sections, phrases, found.analyzer)
        subject = subject._replace(sections=sections[: sections_wanted(len(words), budget, settings)])
        summary = summary_of(subject, idf, settings, budget, self._summarizer) if budget else ()
        return summary, subject.sections

    def _is_found_otherwise(self, node: int) -> bool:
        """Returns whether a filter, a time or a folder's name accounts for a hit with none of the words."""
        query, snapshot = self._query, self._snapshot
        folders = Boolean([match for word in query.words for match in in_path(query, word)])
        if not query.words or query.demands or query.time.is_whole_query:
            return True
        return snapshot.text.count(Boolean(must=[snapshot.among([node]), folders])) > 0

    def _hit(
        self,
        found: Object,
        score: float,
        words: list[QueryTerm],
        summarised: _Summary,
        file: StoredFile | None,
    ) -> Hit:
        snapshot, node, (summary, sections) = self._snapshot, found.node, summarised
        opening = opening_section(sections, summary) if sections else None
        is_card = self.budget > 0 and found.metadata["type"] != "document"
        entry = next(iter(entries_of(snapshot, found)), None)
        described = entry or found
        has_year = entry and dict(entry.metadata["fields"]).keys() & {"year", "date"}
        dated = described if has_year else found
        day = int(snapshot.days[dated.node])
        by_meaning = not words and bool(self._meaning and self._meaning.finds(np.array([node]))[0])
        return Hit(
            id=found.id,
            type=found.metadata["type"],
            path=found.path,
            title=described.title,
            score=score,
            matched=tuple(word.text for word in words),
            summary=summary,
            section=place_of(opening, found.title, is_web_page=found.is_web_page) if opening else None,
            by_meaning=by_meaning,
            by_links=score > 0 and not (words or by_meaning or self._is_found_otherwise(node)),
            date=dated.metadata.get("date", datetime.date.fromordinal(day).isoformat()) if day else None,
            offline=bool(file and file.offline),
            stale=is_stale(file),
            fields=_fields(found, entry),
            is_paper=described.metadata["type"] == "paper" or "references" in found.metadata,
            entry=entry.id if entry else None,
            neighbours=tuple(neighbours(snapshot, node, _CARD_NEIGHBOURS)) if is_card else (),
        )
