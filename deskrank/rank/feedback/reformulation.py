"""Relevance feedback by content and by structure (Varadarajan 2009, §5.2.2).

The thesis gives one relevant object. Here each marked object has one vote, whatever its authority, and
the irrelevant ones vote against, as in Rocchio's method.
"""

from collections import defaultdict
from collections.abc import Callable, Collection, Hashable, Iterable, Mapping, Sequence
from dataclasses import replace
from heapq import nlargest
from statistics import fmean
from typing import TypeAlias, TypeVar

import numpy as np

from deskrank.arrays import top_k
from deskrank.graph.explanation import Explanation
from deskrank.graph.rates import Profile, Rate
from deskrank.graph.typed import Relation, is_forward, relation_of

Key = TypeVar("Key", bound=Hashable)
TermsOf: TypeAlias = Callable[[int], Mapping[str, float]]
_EdgeType: TypeAlias = tuple[str, int]  # a link type, and 1 if backward

_IRRELEVANT_WEIGHT = 0.5  # what the irrelevant objects weigh, beside the relevant ones
_MAX_NODES = 20  # whose terms are read for one explanation; the rest pass on next to nothing


def term_weights(
    explanation: Explanation, terms_of: TermsOf, damping: float, decay: float = 0.5
) -> dict[str, float]:
    """Weigh the terms of an explaining subgraph (eq. 16), with `decay` as C_d.

    `terms_of` weighs a node's terms: all 1 as printed, or by tf-idf to tell a long text's terms apart.
    A target that no link feeds would have no terms at all, so it is given the weight 1.
    """
    nodes, flows = explanation.nodes, explanation.flows
    passed = np.bincount(np.searchsorted(nodes, explanation.sources), flows, len(nodes)).astype(float)
    inflow = flows[explanation.targets == explanation.target].sum()
    passed[nodes == explanation.target] = damping * inflow or 1
    passed *= decay**explanation.distances
    weights: dict[str, float] = defaultdict(float)
    for position in top_k(passed, _MAX_NODES):
        for term, weight in terms_of(int(nodes[position])).items():
            weights[term] += weight * float(passed[position])
    return dict(weights)


def reformulate_query(
    query: Mapping[str, float],
    relevant: Sequence[Explanation],
    irrelevant: Sequence[Explanation],
    terms_of: TermsOf,
    damping: float,
    *,
    words: int = 5,
    expansion: float = 0.5,
    decay: float = 0.5,
    against: float = _IRRELEVANT_WEIGHT,
) -> dict[str, float]:
    """The new weight of every term (eq. 17), with `words` as s and `expansion` as C_e.

    The best term gains C_e times the query's mean weight. A term of the query that the votes go against
    loses up to that part of its own.
    """
    votes = _net_votes(
        relevant, irrelevant, lambda marked: term_weights(marked, terms_of, damping, decay), against
    )
    weights = {term: weight * (1 + expansion * min(votes.get(term, 0), 0)) for term, weight in query.items()}
    favoured = nlargest(words, sorted(term for term in votes if votes[term] > 0), key=votes.__getitem__)
    gain = expansion * fmean(query.values() or [1])
    for term in favoured:
        weights[term] = weights.get(term, 0) + gain * votes[term] / votes[favoured[0]]
    return {term: weight for term, weight in weights.items() if weight > 0}


def reformulate_rates(
    profile: Profile,
    relations: Sequence[Relation],
    relevant: Sequence[Explanation],
    irrelevant: Sequence[Explanation],
    *,
    adjustment: float = 0.5,
    schema: Mapping[str, Sequence[str]] | None = None,
) -> Profile:
    """Adjust the rates (eq. 18), with `adjustment` as C_f, and normalise them as the thesis's example does.

    Flows count as parts of the largest. Then one factor scales the rates, so that no type passes on more
    than it has: in the graph's `relations`, and in the `schema` that `Profile.check` will be given. Links
    that the marked objects' authority can never cross keep their rates.
    """
    votes = _net_votes(relevant, irrelevant, lambda marked: _flow_by_edge_type(marked, relations))
    if not votes:
        return profile
    declared = [Relation(link, *types) for link, types in (schema or {}).items()]
    all_relations = [*relations, *declared]
    rates = {(link, back): profile.rate(link)[back] for link, _, _ in all_relations for back in (0, 1)}
    involved = _reachable_edge_types(votes, rates, all_relations)
    # Start from the rates in force, which `Profile.rates_by_kind` may have scaled down.
    sums = _outgoing_sums(rates, relations)
    for edge_type in involved:
        rates[edge_type] *= (1 + adjustment * votes.get(edge_type, 0)) / max(sums.get(edge_type, 1), 1)
    new_sums = [*_outgoing_sums(rates, relations).items(), *_outgoing_sums(rates, declared).items()]
    excess = max(1, *(total for edge_type, total in new_sums if edge_type in involved))
    rates |= {edge_type: rates[edge_type] / excess for edge_type in involved}
    changed = {link: Rate(rates[link, 0], rates[link, 1]) for link, _ in sorted(involved)}
    return replace(profile, rates={**profile.rates, **changed})


def _reachable_edge_types(
    voted: Collection[_EdgeType], rates: Mapping[_EdgeType, float], relations: Sequence[Relation]
) -> set[_EdgeType]:
    """The edge types that leave a voted one's node type, or any type that authority reaches from there."""
    steps = [((link, back), ends[back], ends[1 - back]) for link, *ends in relations for back in (0, 1)]
    types = {start for edge_type, start, _ in steps if edge_type in voted}
    while further := {end for edge_type, start, end in steps if start in types and rates[edge_type]} - types:
        types |= further
    return {edge_type for edge_type, start, _ in steps if start in types}


def _flow_by_edge_type(explanation: Explanation, relations: Sequence[Relation]) -> dict[_EdgeType, float]:
    flows: dict[_EdgeType, float] = defaultdict(float)
    for kind, flow in zip(explanation.kinds.tolist(), explanation.flows.tolist(), strict=True):
        flows[relations[relation_of(kind)].link, int(not is_forward(kind))] += flow
    return flows


def _outgoing_sums(rates: Mapping[_EdgeType, float], relations: Iterable[Relation]) -> dict[_EdgeType, float]:
    """For each edge type, the largest sum of rates among the node types that it leaves."""
    leaving: dict[str, list[_EdgeType]] = defaultdict(list)
    for link, source, target in relations:
        leaving[source].append((link, 0))
        leaving[target].append((link, 1))
    sums = sorted((sum(rates[each] for each in group), group) for group in leaving.values())
    return {edge_type: total for total, group in sums for edge_type in group}


def _net_votes(
    relevant: Sequence[Explanation],
    irrelevant: Sequence[Explanation],
    weigh: Callable[[Explanation], Mapping[Key, float]],
    against: float = _IRRELEVANT_WEIGHT,
) -> dict[Key, float]:
    """The net vote for each key, from -1 to 1."""
    votes: dict[Key, float] = defaultdict(float)
    for group, vote in ((relevant, 1.0), (irrelevant, -against)):
        for explanation in group:
            for key, weight in _max_normalized(weigh(explanation)).items():
                votes[key] += vote * weight / len(group)
    return _max_normalized(votes)


def _max_normalized(weights: Mapping[Key, float]) -> dict[Key, float]:
    largest = max(map(abs, weights.values()), default=0)
    return {key: weight / largest for key, weight in weights.items() if weight}
