"""Asks an index a dataset's queries, and judges what comes back."""

import re
from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple
from zlib import crc32

import numpy as np

from deskrank import Library
from deskrank.arrays import BoolArray, FloatArray, IntArray
from deskrank.index.engines.matches import Boolean
from deskrank.index.snapshot import Snapshot
from deskrank.index.snapshot_manager import SnapshotManager
from deskrank.index_folder import IndexFolder
from deskrank.profiles import shipped_default
from deskrank.rank.context import RankContext, Ranking
from deskrank.rank.dense import Similarities, meaning_of
from deskrank.rank.retrieve import DEPTH
from deskrank.rank.score import columns, score
from deskrank.rank.section_features import section_match, section_parts
from deskrank.search.request import Request
from deskrank.search.search import Search
from deskrank.settings import load_settings
from evaluation.datasets import Dataset, Query
from evaluation.measures import CUTOFF

_MAP_DEPTH = 1000
_SECTIONS = 40
_EVIDENCE_LETTERS = 60


class Judged(NamedTuple):
    """One query's hits, best first."""

    is_relevant: BoolArray
    relevant: int  # how many there are, found or not
    is_question: bool
    values: dict[str, FloatArray]  # by feature, if they were asked for


class Judge:
    """Ranks by the shipped weights, except for those in `weights`."""

    def __init__(
        self, cache: Path, weights: Mapping[str, float] | None = None, *, with_values: bool = False
    ) -> None:
        self._cache, self._with_values = cache, with_values
        self._profile = replace(shipped_default(), weights=weights or {})
        self._settings = load_settings(cache / "settings.toml")

    def judge(self, dataset: Dataset) -> Iterator[Judged]:
        with self._snapshot(dataset) as snapshot:
            ids = np.array([found.id for found in snapshot.objects(np.arange(snapshot.graph.size))])
            for query in dataset.queries:
                context = self._search(snapshot, query).context
                if dataset.measure == "place":
                    yield self._sections(context, query, next(filter(query.is_relevant, ids)))
                elif dataset.measure == "feedback":
                    yield from self._after_feedback(context, query, ids)
                else:
                    yield self._objects(
                        context, query, ids, _MAP_DEPTH if dataset.measure == "map" else DEPTH
                    )

    def searches(self, dataset: Dataset, **options: Any) -> Iterator[tuple[Query, Search]]:
        with self._snapshot(dataset) as snapshot:
            yield from ((query, self._search(snapshot, query, **options)) for query in dataset.queries)

    @contextmanager
    def _snapshot(self, dataset: Dataset) -> Iterator[Snapshot]:
        index = self._cache / "indexes" / f"{crc32(repr(dataset.folders).encode()):08x}"
        with Library(index, settings=self._cache / "settings.toml") as library:
            library.index(*dataset.folders, meaning=dataset.by_meaning)
        with closing(SnapshotManager(IndexFolder(index))) as manager, manager.snapshot() as snapshot:
            yield snapshot

    def _search(self, snapshot: Snapshot, query: Query, **options: Any) -> Search:
        return Search(snapshot, self._settings, Request(query=query.text, profile=self._profile, **options))

    def _objects(self, context: RankContext, query: Query, ids: np.ndarray, depth: int) -> Judged:
        table, marks = score(context, depth), context.feedback
        rows = np.argsort(-table.scores, kind="stable")
        if marks:
            rows = rows[~np.isin(table.nodes[rows], [*marks.relevant, *marks.irrelevant])]
        rows = rows[:depth]
        values: dict[str, FloatArray] = {}
        for feature, _, column in columns(table, rows) if self._with_values else ():
            values[feature] = values.get(feature, 0) + column
        is_relevant = np.array(list(map(query.is_relevant, ids[table.nodes[rows]].tolist())), bool)
        relevant = len(query.relevant) - (len(marks.relevant) if marks else 0)
        return Judged(is_relevant, relevant, context.query.is_question, values)

    def _after_feedback(self, context: RankContext, query: Query, ids: np.ndarray) -> Iterator[Judged]:
        """Marks the first ten hits by their labels. A query counts if some but not all answers are marked."""
        seen = ids[score(context, DEPTH).ranking().best(CUTOFF).nodes].tolist()
        relevant = list(filter(query.is_relevant, seen))
        if 0 < len(relevant) < len(query.relevant):
            irrelevant = [id for id in seen if id not in relevant]
            search = self._search(context.snapshot, query, relevant=relevant, irrelevant=irrelevant)
            yield self._objects(search.reformulated(search.context)[1], query, ids, _MAP_DEPTH)

    def _sections(self, context: RankContext, query: Query, id: str) -> Judged:
        snapshot = context.snapshot
        node = snapshot.node(id)

        def within(match: Boolean, limit: int | None) -> Ranking:
            return Ranking(*snapshot.sections.search(Boolean(must=[snapshot.among([node]), match]), limit))

        ranking, meaning = within(section_match(context), _SECTIONS), meaning_of(context)
        near = meaning.within(node, ranking, read=True) if meaning else Similarities()
        best = near.added_to(ranking, context).best(_SECTIONS).nodes
        parts = section_parts(context) if self._with_values else ()
        values = {feature: within(match, None).scores_of(best) for feature, match in parts}
        for feature, column in near.section_values().items():
            values[feature] = Ranking(near.cosine.nodes, column).scores_of(best)
        return Judged(_are_answers(snapshot, node, best, query), 1, context.query.is_question, values)


def _are_answers(snapshot: Snapshot, node: int, sections: IntArray, query: Query) -> BoolArray:
    """A section answers if it starts within a page of the right one, or has a stretch of the evidence."""
    found = snapshot.read_sections(node, (sections - snapshot.sections.offsets[node]).tolist())
    evidence = list(map(_letters, query.evidence))
    stretches = [text[at : at + _EVIDENCE_LETTERS] for text in evidence for at in range(0, len(text), 200)]
    texts = (_letters("".join(passage.text for passage in section.passages)) for section in found)
    return np.array(
        [
            any(abs(section.passages[0].page - page) <= 1 for page in query.pages)
            or any(stretch in text for stretch in stretches if 2 * len(stretch) > _EVIDENCE_LETTERS)
            for section, text in zip(found, texts, strict=True)
        ],
        bool,
    )


def _letters(text: str) -> str:
    return re.sub(r"[\W_]+", "", text.casefold())
