"""What a query means. Words and static vectors choose a few dozen sections, and the model reads those.

A reading gives two scores: the cosine of the two texts' vectors, and MaxSim, which is the mean over the
query's tokens of each one's best cosine in the section (Khattab and Zaharia 2020, eq. 3).
"""

from collections import Counter
from collections.abc import Sequence
from functools import cached_property
from itertools import compress
from typing import NamedTuple

import numpy as np

from crawler.patterns import lazy_pattern
from deskrank.arrays import BoolArray, FloatArray, IntArray, distinct, is_among, max_normalize
from deskrank.errors import DeskrankError, ModelUnavailable
from deskrank.index.engines.matches import Boolean
from deskrank.index.engines.terms import Named, name_of, name_term
from deskrank.index.enrich.embedding.encoder import Encoded, Model, encoder_of
from deskrank.index.enrich.embedding.index import KIND, VectorIndex, open_vectors, stored_model
from deskrank.index.enrich.embedding.static import static_encoder_of
from deskrank.index.enrich.embedding.texts import NOT_LATIN, is_latin_only, text_to_read
from deskrank.index.enrich.embedding.vectors import unit
from deskrank.index.storage.side_store import SideStore
from deskrank.platform import worker_count
from deskrank.query.query_term import QueryTerm
from deskrank.query.resolved import ResolvedQuery
from deskrank.rank.context import RankContext, Ranking
from deskrank.rank.section_features import section_match

NEAREST = 300  # sections, by their static vectors
READ, READ_PER_OBJECT = 30, 3  # sections that the model reads for a ranking
READ_FOR_PLACE = 8  # sections that it reads to choose the place in one document
MIN_LETTERS_PER_TOKEN = 3.3  # in a word that the model knows
MIN_KNOWN = 0.4  # the share of a query's words that the model must know
_LEADERS = 5  # So many of the best objects by words are always read.
_OBJECT_SHARE, _STATIC_SHARE = 0.25, 0.7  # in the choice of what to read, where a section's words count 1
_SAMPLED = 12  # sections that stand for the objects whose like is sought
_SCALE = 10  # brings the features to the size of the others, as the prior of their fit expects
_IRRELEVANT = 0.25
_NAMING = (Named.TITLE, Named.HEADING, Named.TERM)
_CODE = lazy_pattern(r"[\d_.]|.[A-Z]")


class Similarities(NamedTuple):
    """How near some sections are to the query. All the rankings have the same sections."""

    cosine: Ranking = Ranking()  # above the model's floor
    max_sim: Ranking = Ranking()  # above the lowest among them
    weighted_max_sim: Ranking = Ranking()  # the same, where common words count less

    @property
    def found(self) -> IntArray:
        """The sections that are near enough to be hits by meaning alone."""
        return self.cosine.nodes[self.cosine.scores > 0]

    def section_values(self) -> dict[str, FloatArray]:
        """Returns the features that meaning adds to a section's score.

        The cosine is not one. It tells the subject, which all of a document's sections share.
        """
        return {"section_max_sim": self.weighted_max_sim.scores}

    def added_to(self, by_words: Ranking, context: RankContext) -> Ranking:
        """Returns the one score of sections, given its part by words."""
        parts = (context.weights[name] * values for name, values in self.section_values().items())
        own = Ranking(self.cosine.nodes, sum(parts, np.zeros(len(self.cosine))))
        sections = distinct(np.append(by_words.nodes, self.found))
        return Ranking(sections, by_words.scores_of(sections) + own.scores_of(sections))


class _Scores(NamedTuple):
    cosine: float
    max_sim: float
    weighted_max_sim: float


class Meaning:
    """Nothing is loaded or computed until it is asked for."""

    def __init__(self, query: ResolvedQuery) -> None:
        self._query, self._snapshot = query, query.snapshot
        self._store = SideStore(query.snapshot.index_folder, KIND)
        self._scores: dict[int, _Scores] = {}  # of each section that was read
        self._found: set[int] = set()  # nodes
        self.notes: list[str] = []

    @cached_property
    def _model(self) -> Model | None:
        """The model, once it is loaded. It is None if meaning is off or cannot work."""
        try:
            if not self._snapshot.index_folder.config().meaning:
                return None
            if not (model := stored_model(self._store)):
                raise ModelUnavailable("search by meaning is not ready yet. Run: deskrank index")
            encoder_of(model), static_encoder_of(model)
        except DeskrankError as error:
            self.notes.append(f"Searched by words alone: {error}")
            return None
        return model

    @cached_property
    def _index(self) -> VectorIndex:
        assert self._model
        return open_vectors(self._snapshot, self._store, self._model)

    @cached_property
    def trust(self) -> float:
        """The share of the query's words that the model knows, or 0 if the query is left to the words."""
        query = self._query
        words = [word for word in query.typed if not query.is_stop(word)]
        if (
            not words
            or query.demands
            or (not query.is_question and _is_name(query, words))
            or not self._model
        ):
            return 0.0
        known = sum(_is_known(word.text, self._model) for word in words) / len(words)
        return known if known >= MIN_KNOWN else 0.0  # with less, it is nonsense, jargon or another language

    def best(self, context: RankContext, objects: Ranking, sections: Ranking) -> Similarities:
        """Reads the most promising sections of all, given the best objects and sections by words."""
        if not self.trust:
            return Similarities()
        index, leaders = self._snapshot.sections, objects.best(_LEADERS).nodes
        leaders = leaders[index.counts(leaders) > 0]
        # A row is not in the index of sections, and a long document's sections may all have fallen short.
        match = Boolean(must=[self._snapshot.among(leaders), context.remember(section_match)])
        of_leaders = np.append(index.search(match, NEAREST)[0], index.offsets[leaders])
        leading = of_leaders[np.unique(index.nodes_of(of_leaders), return_index=True)[1]]
        promising = self._promising(sections, self._nearest(self._static_vector, self._allowed()), objects)
        chosen = self._spread([*leading.tolist(), *promising.tolist()])
        self._read(chosen)
        return self._similarities(chosen)

    def within(self, node: int, by_words: Ranking, *, read: bool) -> Similarities:
        """Returns what is known of one node's sections. With `read`, its most promising are read first."""
        if not self.trust:
            return Similarities()
        start, end = self._snapshot.sections.offsets[node : node + 2].tolist()
        if read:
            near = self._nearest(self._static_vector, np.array([node]))
            self._read(self._promising(by_words, near, Ranking())[:READ_FOR_PLACE])
        return self._similarities(np.array([one for one in self._scores if start <= one < end], int))

    def like(self, relevant: Sequence[int], irrelevant: Sequence[int] = ()) -> Ranking:
        """Returns other objects' sections that are near some objects, and the query (Rocchio 1971)."""
        if not self._model or (vector := self._centroid(relevant)) is None:
            return Ranking()
        if (unwanted := self._centroid(irrelevant)) is not None:
            vector = vector - _IRRELEVANT * unwanted
        vector = unit(vector + self._encoded.vector if self.trust else vector)
        sections = self._spread(self._nearest(vector, self._allowed([*relevant, *irrelevant])).nodes.tolist())
        near = Ranking(
            sections, self._above_floor(np.array([e.vector @ vector for e in self._encode(sections)]))
        )
        near = near.take(near.scores > 0)
        self._found.update(self._snapshot.sections.nodes_of(near.nodes).tolist())
        return near

    def finds(self, nodes: IntArray) -> BoolArray:
        """Tells which of these nodes have a section that was read, and is near the query."""
        return is_among(nodes, np.array(list(self._found), int))

    def doubts(self) -> bool:
        """Tells whether the query is a question that none of the sections read seems to answer."""
        if not self._scores or not self._query.is_question or not self._model:
            return False
        return (
            max(one.cosine + one.max_sim for one in self._scores.values()) / 2
            < self._model.settings.answer_floor
        )

    @cached_property
    def _text(self) -> str:
        query = self._query
        return " ".join(word.text for word in query.typed) if query.conditions else query.text

    @cached_property
    def _encoded(self) -> Encoded:
        assert self._model
        return encoder_of(self._model).encode(self._model.settings.query_prefix + self._text)

    @cached_property
    def _static_vector(self) -> FloatArray:
        """The query's real and static vectors together find more than either does."""
        assert self._model
        return self._encoded.vector + static_encoder_of(self._model).vector(self._text)

    def _allowed(self, without: Sequence[int] = ()) -> IntArray | None:
        """Returns the nodes that the filters allow, or None for all."""
        snapshot, conditions = self._snapshot, self._query.conditions
        if not conditions and not without:
            return None
        mask = snapshot.mask(Boolean(must=conditions)) if conditions else np.ones(snapshot.graph.size, bool)
        mask[list(without)] = False
        return np.flatnonzero(mask)

    def _nearest(self, vector: FloatArray, among: IntArray | None) -> Ranking:
        """Returns the nearest sections by their static vectors, best first, with scores from 1 down to 0."""
        sections, scores = self._index.nearest(vector, NEAREST, among)
        return Ranking(sections, max_normalize(scores - scores[-1:]))

    def _promising(self, by_words: Ranking, near: Ranking, objects: Ranking) -> IntArray:
        """Returns the sections of both rankings, in the order in which they are worth reading."""
        sections = distinct(np.append(by_words.nodes, near.nodes))
        of_object = max_normalize(objects.scores_of(self._snapshot.sections.nodes_of(sections)))
        scores = max_normalize(by_words.scores_of(sections)) + _STATIC_SHARE * near.scores_of(sections)
        return sections[np.argsort(-scores - _OBJECT_SHARE * of_object, kind="stable")]

    def _spread(self, sections: list[int]) -> IntArray:
        """Returns as many of the first sections as are read, with only a few from any one text."""
        ordered, taken = np.array(list(dict.fromkeys(sections)), int), Counter[int]()
        is_kept = []
        for node in self._snapshot.sections.nodes_of(ordered).tolist():
            taken[node] += 1
            is_kept.append(taken[node] <= READ_PER_OBJECT)
        return np.fromiter(compress(ordered, is_kept), int)[:READ]

    def _encode(self, sections: IntArray) -> list[Encoded]:
        assert self._model
        snapshot, prefix = self._snapshot, self._model.settings.passage_prefix
        nodes, texts = snapshot.sections.nodes_of(sections), dict[int, str]()
        for found in snapshot.objects(distinct(nodes)):
            own = sections[nodes == found.node]
            read = snapshot.read_sections(found.node, (own - snapshot.sections.offsets[found.node]).tolist())
            texts |= {at: prefix + text_to_read(found.title, one) for at, one in zip(own, read, strict=True)}
        from concurrent.futures import ThreadPoolExecutor  # which loads `logging`

        with ThreadPoolExecutor(worker_count(0)) as pool:
            return list(pool.map(encoder_of(self._model).encode, map(texts.__getitem__, sections)))

    def _read(self, sections: IntArray) -> None:
        assert self._model
        query, new = self._encoded, sections[~is_among(sections, np.array(list(self._scores), int))]
        weights = static_encoder_of(self._model).weights(self._model.settings.query_prefix + self._text)
        weights = np.resize(weights, len(query.tokens)) + 1e-6  # The model may have cut or pooled them.
        for section, (vector, tokens) in zip(new.tolist(), self._encode(new), strict=True):
            best = np.einsum("qd,td->qt", query.tokens, tokens).max(axis=1)
            scores = vector @ query.vector, best.mean(), np.average(best, weights=weights)
            self._scores[section] = _Scores(*map(float, scores))
        self._found.update(self._snapshot.sections.nodes_of(self._similarities(new).found).tolist())

    def _similarities(self, sections: IntArray) -> Similarities:
        cosines, *max_sims = np.array([self._scores[one] for one in sections.tolist()]).reshape(-1, 3).T
        columns = self._above_floor(cosines), *(values - values.min(initial=1) for values in max_sims)
        return Similarities(*(Ranking(sections, _SCALE * self.trust * values) for values in columns))

    def _above_floor(self, cosines: FloatArray) -> FloatArray:
        assert self._model
        floor = self._model.settings.floor
        shares: FloatArray = np.maximum(cosines - floor, 0) / max(1 - floor, 1e-9)
        return shares

    def _centroid(self, nodes: Sequence[int]) -> FloatArray | None:
        """Returns what some objects are about, by an even sample of each one's sections."""
        offsets, each = self._snapshot.sections.offsets, max(_SAMPLED // max(len(nodes), 1), 1)
        own = (range(offsets[node], offsets[node + 1]) for node in nodes)
        sample = [section for sections in own for section in sections[:: 1 + len(sections) // (each + 1)]]
        return (
            unit(np.sum([one.vector for one in self._encode(np.array(sample))], axis=0)) if sample else None
        )


def meaning_of(context: RankContext) -> Meaning | None:
    """Returns None if the ranking is by words alone. All rankings of one query share what the model read."""
    if context.by_meaning and Meaning not in context.of_query:
        context.of_query[Meaning] = Meaning(context.query)
    return context.of_query[Meaning] if context.by_meaning else None


def _is_name(query: ResolvedQuery, words: Sequence[QueryTerm]) -> bool:
    """Tells whether keywords hold a code, are all capitalised, or are an indexed title, heading or term."""
    if any(_CODE.search(word.text) for word in words) or all(word.text[0].isupper() for word in words):
        return True
    name = name_of(" ".join(word.text for word in query.typed))
    return any(query.snapshot.doc_freq("names", name_term(way, name)) for way in _NAMING)


def _is_known(word: str, model: Model) -> bool:
    """A word that the model has seldom seen takes many tokens. In Chinese, though, so does every word."""
    if NOT_LATIN.search(word):
        return not is_latin_only(model.settings)
    tokens = len(encoder_of(model).tokenizer.ids(word))
    return tokens == 1 or len(word) >= MIN_LETTERS_PER_TOKEN * tokens
