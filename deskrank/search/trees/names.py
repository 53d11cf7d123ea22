"""Reads a query as names: stretches of adjacent words that one object holds.

Costs are in nats: about −log of the chance that someone who means an object types these words for it.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from deskrank.arrays import BoolArray, FloatArray, IntArray, positions_in
from deskrank.search.trees.model import Keyword, Network

NAME = 2.0  # each name after the first
OUTSIDE_TITLE = 1.5  # a word that the title lacks
NOT_WHOLE_TITLE = 2.0
WEAKEST_MATCH = 0.5  # a word with the worst text score


class Name(NamedTuple):
    """The words start:end of a query, the nodes that hold them all, and the cost of meaning each."""

    start: int
    end: int
    nodes: IntArray  # sorted
    costs: FloatArray


class _Stretch(NamedTuple):
    """Columns over the nodes that hold a stretch of words."""

    nodes: IntArray
    costs: FloatArray
    titled: BoolArray  # every word is in the title
    unbroken: BoolArray  # the words stand side by side


def find_names(network: Network, keywords: Sequence[Keyword]) -> Iterator[Name]:
    for start, first in enumerate(keywords):
        every = np.ones(len(first.nodes), bool)
        stretch = _extend(network, _Stretch(first.nodes, np.zeros(len(every)), every, every), first, None)
        for end in range(start + 1, len(keywords) + 1):
            if not len(stretch.nodes):
                break
            name = _name(network, keywords, start, end, stretch)
            if end < len(keywords):
                stretch = _extend(network, stretch, keywords[end], keywords[end - 1])
                # Where a phrase always goes on, its beginning adds nothing. This keeps pasted text cheap.
                if np.isin(name.nodes, stretch.nodes[stretch.unbroken]).all():
                    continue
            if len(name.nodes):
                yield name


def _extend(network: Network, stretch: _Stretch, keyword: Keyword, previous: Keyword | None) -> _Stretch:
    """Add a word. It is one draw from the words of its field, unless it follows the previous word there."""
    places = positions_in(keyword.nodes, stretch.nodes)
    held = places >= 0
    nodes, places, unbroken = stretch.nodes[held], places[held], stretch.unbroken[held]
    in_title = keyword.in_title[places]
    lengths = np.where(in_title, network.title_lengths[nodes], network.lengths[nodes])
    costs = np.log(np.maximum(lengths, 1), dtype=float)
    if previous:
        follows = positions_in(previous.beside_next, nodes) >= 0
        costs[follows] = 0
        unbroken &= follows
    if not keyword.is_stop:
        costs += OUTSIDE_TITLE * ~in_title + WEAKEST_MATCH * keyword.weakness[places]
    return _Stretch(nodes, stretch.costs[held] + costs, stretch.titled[held] & in_title, unbroken)


def _name(network: Network, keywords: Sequence[Keyword], start: int, end: int, stretch: _Stretch) -> Name:
    whole = stretch.titled & (network.title_lengths[stretch.nodes] == end - start)
    # A whole title is the likeliest name, however long it is: its first draw is free.
    costs = stretch.costs + np.where(whole, -np.log(end - start), NOT_WHOLE_TITLE)
    kept = whole if all(keyword.is_stop for keyword in keywords[start:end]) else np.ones(len(whole), bool)
    if keywords[start].is_stop or keywords[end - 1].is_stop:
        kept = kept & stretch.unbroken
    return Name(start, end, stretch.nodes[kept], np.maximum(costs[kept], 0))
