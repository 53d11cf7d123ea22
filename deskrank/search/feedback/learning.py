"""Reformulates a query from the hits that were marked (Varadarajan 2009, §5.2.2)."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from deskrank import profiles
from deskrank.graph.explanation import Explanation
from deskrank.rank.context import Criteria, Feedback, Flow
from deskrank.rank.reformulation import TermsOf, reformulate_query, reformulate_rates
from deskrank.search.feedback.vocabulary import Vocabulary
from deskrank.search.ranking.explanation import subgraphs

_ADDED_WORDS = 60
_DECAY = 0.2  # C_d of eq. 16
_MIN_GAIN = 0.05  # of the best word's
_EMPHASIS = 1.25  # the power of an added word's weight, so that the long tail adds little noise
_TIE_BREAK = 1e-6  # of tf-idf, among the terms that the printed method weighs alike


def learn(
    criteria: Criteria,
    flow: Flow | None,
    marks: tuple[Sequence[int], Sequence[int]],
    vocabulary: Vocabulary,
    method: str,
) -> Criteria:
    """The criteria with words added (eq. 16 and 17) and rates adjusted (eq. 18), as the method has it.

    `marks` are the relevant nodes and the irrelevant ones.
    """
    snapshot, profile = criteria.snapshot, criteria.profile
    liked, disliked = (subgraphs(snapshot, flow, nodes) for nodes in marks)
    if method != "content":
        relations = snapshot.graph.relations
        profile = reformulate_rates(profile, relations, liked, disliked, schema=profiles.schema())
    if method == "default":
        gains = _tuned_gains(criteria, liked, disliked, vocabulary)
        downweighted = _words_lacking(criteria, marks[0])
    else:
        gains = {} if method == "structure" else _printed_gains(criteria, liked, disliked, vocabulary)
        downweighted = set()
    added = {vocabulary.word(stem): gain for stem, gain in gains.items()}
    return replace(criteria, profile=profile, feedback=Feedback(*marks, added, downweighted))


def _printed_gains(
    criteria: Criteria, liked: list[Explanation], disliked: list[Explanation], vocabulary: Vocabulary
) -> dict[str, float]:
    """Five terms, with C_d = C_e = 0.5. All the terms of an object weigh alike."""

    def terms_of(node: int) -> dict[str, float]:
        return {stem: 1 + _TIE_BREAK * weight for stem, weight in vocabulary.tf_idf(node).items()}

    return reformulate_query({}, liked, disliked, _of_topics(criteria, terms_of), criteria.profile.damping)


def _tuned_gains(
    criteria: Criteria, liked: list[Explanation], disliked: list[Explanation], vocabulary: Vocabulary
) -> dict[str, float]:
    terms_of, damping = _of_topics(criteria, vocabulary.weights), criteria.profile.damping
    gains = reformulate_query(
        {}, liked, disliked, terms_of, damping, words=_ADDED_WORDS, expansion=1, decay=_DECAY
    )
    return {stem: gain**_EMPHASIS for stem, gain in gains.items() if gain >= _MIN_GAIN}


def _of_topics(criteria: Criteria, terms_of: TermsOf) -> TermsOf:
    """Pages and tags have terms. The name of a person, folder, year or venue is no topic."""
    snapshot, graph = criteria.snapshot, criteria.snapshot.graph
    return lambda node: (
        terms_of(node) if snapshot.is_page[node] or graph.type_names[graph.types[node]] == "tag" else {}
    )


def _words_lacking(criteria: Criteria, relevant: Sequence[int]) -> set[str]:
    """The typed words that no relevant hit holds."""
    held = criteria.query.term_matrix(np.array(relevant, int)).sum(axis=0)
    return {word.text for at, word in enumerate(criteria.query.words) if relevant and not held[at]}
