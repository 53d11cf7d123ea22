"""Reformulates a query from the hits that were marked."""

from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np

from deskrank import profiles
from deskrank.authority.reformulation import reformulate_query, reformulate_rates
from deskrank.search.feedback.vocabulary import Vocabulary
from deskrank.search.ranking.explanation import subgraphs
from deskrank.search.ranking.model import Criteria, Feedback, Flow

_ADDED_WORDS = 40
_DECAY = 0.2  # C_d of eq. 16
_EMPHASIS = 1.75  # the power of an added word's weight, so that the long tail adds little noise


def learn(
    criteria: Criteria,
    flow: Flow | None,
    relevant: Sequence[int],
    irrelevant: Sequence[int],
    without: Collection[str],
) -> Criteria:
    """The same criteria, with words added (eq. 16 and 17) and rates adjusted (eq. 18)."""
    query, snapshot, profile = criteria.query, criteria.snapshot, criteria.profile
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
    feedback = Feedback(
        relevant,
        irrelevant,
        added={vocabulary.word(stem): gain**_EMPHASIS for stem, gain in gains.items()},
        downweighted={
            word.text for word, is_held in zip(query.words, held, strict=True) if relevant and not is_held
        },
    )
    return replace(criteria, profile=rates, feedback=feedback)
