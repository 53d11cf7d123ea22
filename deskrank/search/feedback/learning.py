"""Reformulates a query from the hits that were marked."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

import numpy as np

from deskrank import profiles
from deskrank.arrays import FloatArray, IntArray
from deskrank.authority import default
from deskrank.authority.reformulation import reformulate_query, reformulate_rates
from deskrank.index.engines.matches import Boolean, Match, Term
from deskrank.search.feedback.vocabulary import Vocabulary
from deskrank.search.query.relevance import relevance
from deskrank.search.ranking.chain import Ranker
from deskrank.search.ranking.explanation import subgraphs
from deskrank.search.ranking.model import Flow, Ranking

_ADDED_WORDS = 40
_DECAY = 0.2  # C_d of eq. 16
_EMPHASIS = 1.75  # the power of an added word's weight, so that the long tail adds little noise
_ADDED_SHARE = 2.5  # what the added words weigh together, beside the typed ones in the body
_DOWNWEIGHTED_SHARE = 0.4
_REJECTED = 0.1  # what a hit that is marked irrelevant keeps of its score


@dataclass(frozen=True, eq=False)
class Feedback(Ranker):
    """A ranker that has been told of relevant and irrelevant hits."""

    relevant: Sequence[int] = ()
    irrelevant: Sequence[int] = ()
    downweighted: Collection[str] = ()  # the query's words that no relevant hit holds

    def rank(self, method: str, k: int) -> Ranking:
        """Irrelevant hits stay in the list, far down, so that a mark can be seen and undone."""
        ranking = super().rank(method, k + len(self.irrelevant))
        scores = np.where(np.isin(ranking.nodes, self.irrelevant), _REJECTED, 1) * ranking.scores
        return replace(ranking, scores=scores).best(k)

    def _match(self) -> Match:
        idf_of, typed = self.query.snapshot.idf_of, sum(word.weight for word in self.query.words) or 1
        scale = (
            _ADDED_SHARE
            * typed
            / (sum(more * idf_of(word.stems[0]) for word, more in self.added.items()) or 1)
        )
        added = [
            Term("body", tuple(word.stems[0].split()), scale * more) for word, more in self.added.items()
        ]
        return Boolean([relevance(self.query, dict.fromkeys(self.downweighted, _DOWNWEIGHTED_SHARE)), *added])

    def _text_scores(self, nodes: IntArray, scores: FloatArray) -> FloatArray:
        """No allowance for length: a long page holds many of the added words by chance."""
        return scores

    def _candidates(self, match: Match, limit: int, *, with_flow: bool) -> Ranking:
        candidates = super()._candidates(match, limit, with_flow=with_flow)
        if not self.relevant or not with_flow:
            return candidates
        relevant_flow = self._flow(np.unique(self.relevant), np.ones(len(set(self.relevant))))
        joined = self._joined_by_links(candidates, relevant_flow, match, limit)
        # The added words come from the marked hits, whose scores would dwarf all others.
        unmarked = self._sources(joined).scores.max(initial=0) or 1
        kinship = relevant_flow.into(joined.nodes) * len(relevant_flow.base) / (1 - relevant_flow.damping)
        scores = default.with_kinship(np.minimum(joined.scores / unmarked, 1), kinship)
        return Ranking(joined.nodes, scores)

    def _sources(self, candidates: Ranking) -> Ranking:
        unmarked = ~np.isin(candidates.nodes, [*self.relevant, *self.irrelevant])
        return Ranking(candidates.nodes[unmarked], candidates.scores[unmarked])


def learn(
    ranker: Ranker,
    flow: Flow | None,
    relevant: Sequence[int],
    irrelevant: Sequence[int],
    without: Collection[str],
) -> Feedback:
    """The same ranker, with words added (eq. 16 and 17) and rates adjusted (eq. 18)."""
    query, snapshot, profile = ranker.query, ranker.query.snapshot, ranker.profile
    marked = subgraphs(snapshot, flow, [*relevant, *irrelevant])
    liked, disliked = marked[: len(relevant)], marked[len(relevant) :]
    vocabulary = Vocabulary(snapshot, without)
    gains = reformulate_query(
        {},
        liked,
        disliked,
        vocabulary.weights,
        profile.damping,
        words=_ADDED_WORDS,
        expansion=1,
        decay=_DECAY,
    )
    relations = snapshot.graph.relations
    rates = reformulate_rates(profile, relations, liked, disliked, schema=profiles.schema())
    held = query.term_matrix(np.array(relevant, int)).sum(axis=0).tolist()
    return Feedback(
        query,
        rates,
        ranker.pages_only,
        added={vocabulary.word(stem): gain**_EMPHASIS for stem, gain in gains.items()},
        needs_flow=ranker.needs_flow,
        relevant=relevant,
        irrelevant=irrelevant,
        downweighted={
            word.text for word, is_held in zip(query.words, held, strict=True) if relevant and not is_held
        },
    )
