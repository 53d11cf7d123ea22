"""Runs pipelines on the index."""

from collections.abc import Mapping, Sequence

import numpy as np

from deskrank.arrays import FloatArray, IntArray
from deskrank.graph.typed import Graph
from deskrank.index.engines.matches import EVERYTHING, NOTHING, Boolean, Term
from deskrank.index.engines.terms import field_key
from deskrank.index.snapshot import Snapshot
from deskrank.papers.pipelines.execution import run_pipeline
from deskrank.papers.pipelines.plan import SoftOptions
from deskrank.present.hits import Presenter
from deskrank.query.resolved import ResolvedQuery
from deskrank.rank.context import RankContext
from deskrank.results import Results
from deskrank.search.request import Request
from deskrank.search.search import summarizer_for
from deskrank.settings import Settings


class IndexedCollection:
    """What a pipeline needs from an index."""

    def __init__(self, snapshot: Snapshot, language: str) -> None:
        self._snapshot, self._language = snapshot, language
        self.graph: Graph = snapshot.graph
        self.global_rank: FloatArray = snapshot.global_rank
        self.fields: Mapping[str, Sequence[str]] = snapshot.generation["fields"]

    def having(self, query: str) -> IntArray:
        """Returns the nodes that contain all the words, since a hard filter has no soft ones."""
        wanted = ResolvedQuery(self._snapshot, query, self._language)
        needed = [*wanted.conditions, *wanted.soft_word_matches]
        return np.sort(self._snapshot.search(Boolean(must=[EVERYTHING, *needed]) if needed else NOTHING)[0])

    def where(self, field: str, value: str) -> IntArray:
        return np.sort(self._snapshot.search(Term("keys", (field_key(field, value),)))[0])

    def relevance(self, words: str) -> tuple[IntArray, FloatArray]:
        wanted = ResolvedQuery(self._snapshot, words, self._language)
        nodes, scores = self._snapshot.search(Boolean(list(map(wanted.match_for, wanted.words))))
        order = np.argsort(nodes)
        return nodes[order], scores[order]


def run(snapshot: Snapshot, settings: Settings, request: Request, method: str) -> Results:
    language = settings.indexing.language
    collection = IndexedCollection(snapshot, language)
    found = run_pipeline(request.query, collection, request.profile, request.k, soft=SoftOptions(method))
    context = RankContext(ResolvedQuery(snapshot, " ".join(found.words), language), request.profile)
    presenter = Presenter(context, settings.summaries, request.summary_chars, summarizer_for(settings))
    hits = tuple(presenter.hits(found.nodes, found.scores))
    return Results(query=request.query, mode="pipeline", hits=hits, total=found.total, plan=str(found.plan))
