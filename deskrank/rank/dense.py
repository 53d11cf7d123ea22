"""What a query means: its vector, how far that is trusted, and the sections that are near it."""

import re
from collections.abc import Mapping, Sequence
from functools import cached_property

import numpy as np

from deskrank.arrays import BoolArray, FloatArray, IntArray, distinct, is_among
from deskrank.errors import ModelUnavailable
from deskrank.index.engines.matches import Boolean
from deskrank.index.engines.terms import Named, name_of, name_term
from deskrank.index.enrich.embedding.encoder import Encoder, encoder_of
from deskrank.index.enrich.embedding.index import VectorIndex, open_vectors
from deskrank.index.enrich.embedding.vectors import unit
from deskrank.query.query_term import QueryTerm
from deskrank.query.resolved import ResolvedQuery
from deskrank.rank.context import Feedback, RankContext, Ranking
from deskrank.rank.section_features import section_match, section_words

NEAREST = 300  # sections
MIN_SPREAD = 0.2  # of cosine, above the floor, for a score of 1
MIN_LETTERS_PER_TOKEN = 3.3  # in a word that the model knows
MIN_KNOWN = 0.4  # the share of a query's words that the model must know
MIN_WEIGHT, MAX_WEIGHT, MAX_KEYWORD_WEIGHT = 0.3, 1.5, 0.6
_EVEN_SCORE = 18  # of the best section by words, at which words and meaning count the same
_IRRELEVANT, _FEEDBACK_WEIGHT = 0.25, 0.5
_NAMING = (Named.TITLE, Named.HEADING, Named.TERM)
_CODE = re.compile(r"[\d_.]|.[A-Z]")


class Meaning:
    """Nothing is loaded or computed until it is asked for. Use the rest only if `trust` is above 0."""

    def __init__(self, query: ResolvedQuery) -> None:
        self._query, self._snapshot = query, query.snapshot
        self.notes: list[str] = []

    @cached_property
    def index(self) -> VectorIndex | None:
        return open_vectors(self._snapshot)

    @cached_property
    def trust(self) -> float:
        """The share of the query's words that the model knows, or 0 if the query is left to the words."""
        query = self._query
        words = [word for word in query.typed if not query.is_stop(word)]
        if not self.index or not words or query.demands or (not query.is_question and _is_name(query, words)):
            return 0.0
        try:
            encoder = encoder_of(self.index.model)
        except ModelUnavailable as error:
            self.notes.append(f"Searched by words alone: {error}")
            return 0.0
        known = sum(_is_known(word.text, encoder) for word in words) / len(words)
        return known if known >= MIN_KNOWN else 0.0  # with less, it is nonsense, jargon or another language

    def ranking(self, context: RankContext) -> Ranking:
        """Returns the nearest sections. Their scores are weighted beside those by words, which count 1."""
        feedback = context.feedback
        if self.index and feedback and (vector := self._reformulated(self.index, feedback)) is not None:
            marked = np.array([*feedback.relevant, *feedback.irrelevant])
            sections, scores = self.near(vector, without=marked)
            return Ranking(sections, _FEEDBACK_WEIGHT * scores)
        return Ranking(self.nearest[0], self._weight(context) * self.nearest[1]) if self.trust else Ranking()

    def _weight(self, context: RankContext) -> float:
        """A section that shares many rare words with the query is likely to be its answer.

        If there is none, the query is likely to be a paraphrase.
        """
        _, scores = self._snapshot.sections.search(context.remember(section_match), 1)
        best = scores.max(initial=0) * sum(word.idf for word in context.remember(section_words)) or 1e-9
        most = MAX_WEIGHT if self._query.is_question else MAX_KEYWORD_WEIGHT
        return self.trust * float(np.clip((_EVEN_SCORE / best) ** 2, MIN_WEIGHT, most))

    def _reformulated(self, index: VectorIndex, feedback: Feedback) -> FloatArray | None:
        """Moves the query's vector towards the relevant hits and away from the others (Rocchio 1971)."""
        relevant, irrelevant = index.centroid(feedback.relevant), index.centroid(feedback.irrelevant)
        if relevant is None:
            return None
        vector = relevant - (0 if irrelevant is None else _IRRELEVANT * irrelevant)
        return unit(vector + self.vector if self.trust else vector)

    @cached_property
    def vector(self) -> FloatArray:
        assert self.index
        query, model = self._query, self.index.model
        text = " ".join(word.text for word in query.typed) if query.conditions else query.text
        return encoder_of(model).vector(model.settings.query_prefix + text)

    @cached_property
    def nearest(self) -> tuple[IntArray, FloatArray]:
        return self.near(self.vector)

    def near(self, vector: FloatArray, without: IntArray | None = None) -> tuple[IntArray, FloatArray]:
        """The nearest sections that the filters allow, best first, with scores up to 1."""
        assert self.index
        conditions = self._query.conditions
        among = self._snapshot.mask(Boolean(must=conditions)) if conditions else None
        if without is not None:
            among = np.ones(self._snapshot.graph.size, bool) if among is None else among
            among[without] = False
        sections, cosines = self.index.nearest(vector, NEAREST, among)
        floor = self.index.model.settings.floor
        low = max(floor, cosines[-1]) if len(cosines) == NEAREST else floor
        above = cosines > low
        return sections[above], (cosines[above] - low) / max(cosines.max(initial=0) - low, MIN_SPREAD)

    def within(
        self, nodes: IntArray, count: int, others: Mapping[int, IntArray]
    ) -> dict[int, tuple[IntArray, FloatArray]]:
        """For each node, about its `count` nearest sections and some others, with their cosines."""
        assert self.index
        likely = [self.index.likely_nearest(self.vector, count, node) for node in nodes.tolist()]
        sections, cosines = self.index.cosines(
            self.vector, distinct(np.concatenate([*likely, *others.values()]))
        )
        owners = self._snapshot.sections.nodes_of(sections)
        return {node: (sections[owners == node], cosines[owners == node]) for node in nodes.tolist()}

    def finds(self, nodes: IntArray) -> BoolArray:
        """Which of these nodes have a section that is near the query."""
        if not self.trust:
            return np.zeros(len(nodes), bool)
        return is_among(nodes, self._snapshot.sections.nodes_of(self.nearest[0]))


def meaning_of(context: RankContext) -> Meaning | None:
    """Returns None if the ranking is by words alone."""
    return context.remember(_meaning) if context.by_meaning else None


def _meaning(context: RankContext) -> Meaning:
    return Meaning(context.query)


def _is_name(query: ResolvedQuery, words: Sequence[QueryTerm]) -> bool:
    """Whether keywords hold a code, are all capitalised, or are a title, heading or term in the index."""
    if any(_CODE.search(word.text) for word in words) or all(word.text[0].isupper() for word in words):
        return True
    name = name_of(" ".join(word.text for word in query.typed))
    return any(query.snapshot.doc_freq("names", name_term(way, name)) for way in _NAMING)


def _is_known(word: str, encoder: Encoder) -> bool:
    tokens = len(encoder.tokens(word))
    return tokens == 1 or len(word) >= MIN_LETTERS_PER_TOKEN * tokens
