"""Reads a query as names: stretches of adjacent words that one object holds.

Costs are in nats: about −log of the chance that someone who means an object types these words for it.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from deskrank.arrays import BoolArray, FloatArray, IntArray, positions_in
from deskrank.papers.trees.model import Keyword, Network

NAME_COST = 2.0  # each name after the first
OUTSIDE_TITLE_COST = 1.5  # a word that the title lacks
PARTIAL_TITLE_COST = 2.0
WORST_MATCH_COST = 0.5  # a word with the worst text score


class Name(NamedTuple):
    """The words start:end of a query, the nodes that hold them all, and the cost of meaning each."""

    start: int
    end: int
    nodes: IntArray  # sorted
    costs: FloatArray


class _Segment(NamedTuple):
    """Columns over the nodes that hold a stretch of words."""

    nodes: IntArray
    costs: FloatArray
    titled: BoolArray  # every word is in the title
    is_phrase: BoolArray  # the words stand side by side


def find_names(network: Network, keywords: Sequence[Keyword]) -> Iterator[Name]:
    """Yields every run of the query's words that some node contains, with each such node's cost."""
    for start, first in enumerate(keywords):
        every = np.ones(len(first.nodes), bool)
        segment = _extend(network, _Segment(first.nodes, np.zeros(len(every)), every, every), first, None)
        for end in range(start + 1, len(keywords) + 1):
            if not len(segment.nodes):
                break
            name = _name(network, keywords, start, end, segment)
            if end < len(keywords):
                segment = _extend(network, segment, keywords[end], keywords[end - 1])
                # Where a phrase always goes on, its beginning adds nothing. This keeps pasted text cheap.
                if np.isin(name.nodes, segment.nodes[segment.is_phrase]).all():
                    continue
            if len(name.nodes):
                yield name


def _extend(network: Network, segment: _Segment, keyword: Keyword, previous: Keyword | None) -> _Segment:
    """Adds a word. It is one draw from the words of its field, unless it follows the previous word there."""
    places = positions_in(keyword.nodes, segment.nodes)
    matched = places >= 0
    nodes, places, is_phrase = segment.nodes[matched], places[matched], segment.is_phrase[matched]
    in_title = keyword.in_title[places]
    lengths = np.where(in_title, network.title_lengths[nodes], network.lengths[nodes])
    costs = np.log(np.maximum(lengths, 1), dtype=float)
    if previous:
        follows = positions_in(previous.beside_next, nodes) >= 0
        costs[follows] = 0
        is_phrase &= follows
    if not keyword.is_stop:
        costs += np.where(in_title, 0, OUTSIDE_TITLE_COST) + WORST_MATCH_COST * keyword.score_gap[places]
    return _Segment(nodes, segment.costs[matched] + costs, segment.titled[matched] & in_title, is_phrase)


def _name(network: Network, keywords: Sequence[Keyword], start: int, end: int, segment: _Segment) -> Name:
    whole = segment.titled & (network.title_lengths[segment.nodes] == end - start)
    # A whole title is the likeliest name, however long it is: its first draw is free.
    costs = segment.costs + np.where(whole, -np.log(end - start), PARTIAL_TITLE_COST)
    kept = whole if all(keyword.is_stop for keyword in keywords[start:end]) else np.ones(len(whole), bool)
    if keywords[start].is_stop or keywords[end - 1].is_stop:
        kept = kept & segment.is_phrase
    return Name(start, end, segment.nodes[kept], np.maximum(costs[kept], 0))
