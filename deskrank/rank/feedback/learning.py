"""Reformulates a query from the hits that were marked (Varadarajan 2009, §5.2.2)."""

from collections.abc import Sequence
from dataclasses import replace

from deskrank import profiles
from deskrank.graph.explanation import Explanation
from deskrank.rank.context import Feedback, Flow, RankContext
from deskrank.rank.explain import subgraphs
from deskrank.rank.feedback.reformulation import TermsOf, reformulate_query, reformulate_rates
from deskrank.rank.feedback.vocabulary import Vocabulary

_ADDED_WORDS = 60
_DECAY = 0.2  # C_d of eq. 16
_AGAINST = 0.25  # An irrelevant hit counts this much against its words, as is usual in Rocchio's method.
_MIN_GAIN = 0.05  # of the best word's
_EMPHASIS = 1.5  # the power of an added word's weight, so that the long tail adds little noise
_TIE_BREAK = 1e-6  # of tf-idf, among the terms that the printed method weighs alike


def learn(
    context: RankContext,
    flow: Flow | None,
    marks: tuple[Sequence[int], Sequence[int]],
    vocabulary: Vocabulary,
    method: str,
) -> RankContext:
    """The context with words added (eq. 16 and 17) and rates adjusted (eq. 18), as the method has it.

    `marks` are the relevant nodes and the irrelevant ones.
    """
    snapshot, profile = context.snapshot, context.profile
    liked, disliked = (subgraphs(snapshot, flow, nodes) for nodes in marks)
    if method != "content":
        relations = snapshot.graph.relations
        profile = reformulate_rates(profile, relations, liked, disliked, schema=profiles.schema())
    if method == "default":
        gains = _tuned_gains(context, liked, disliked, vocabulary)
    else:
        gains = {} if method == "structure" else _printed_gains(context, liked, disliked, vocabulary)
    added = {vocabulary.word(stem): gain for stem, gain in gains.items()}
    return replace(context, profile=profile, feedback=Feedback(*marks, added))


def _printed_gains(
    context: RankContext, liked: list[Explanation], disliked: list[Explanation], vocabulary: Vocabulary
) -> dict[str, float]:
    """Five terms, with C_d = C_e = 0.5. All the terms of an object weigh alike."""

    def terms_of(node: int) -> dict[str, float]:
        return {stem: 1 + _TIE_BREAK * weight for stem, weight in vocabulary.tf_idf(node).items()}

    return reformulate_query({}, liked, disliked, _of_topics(context, terms_of), context.profile.damping)


def _tuned_gains(
    context: RankContext, liked: list[Explanation], disliked: list[Explanation], vocabulary: Vocabulary
) -> dict[str, float]:
    terms_of, damping = _of_topics(context, vocabulary.weights), context.profile.damping
    gains = reformulate_query(
        {},
        liked,
        disliked,
        terms_of,
        damping,
        words=_ADDED_WORDS,
        expansion=1,
        decay=_DECAY,
        against=_AGAINST,
    )
    return {stem: gain**_EMPHASIS for stem, gain in gains.items() if gain >= _MIN_GAIN}


def _of_topics(context: RankContext, terms_of: TermsOf) -> TermsOf:
    """Pages and tags have terms. The name of a person, folder, year or venue is no topic."""
    snapshot, graph = context.snapshot, context.snapshot.graph
    return lambda node: (
        terms_of(node) if snapshot.is_page[node] or graph.type_names[graph.types[node]] == "tag" else {}
    )
