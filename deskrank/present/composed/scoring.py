"""The default composed page: a few linked documents that cover a query together.

The thesis (§5.1.3) demands every word, which a whole question never offers. Here a set of pages scores by
how well it covers each word, and gains for a link between them and for each title that the query names.
It must do far better than the best single page to come before it.
"""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations
from math import ceil
from typing import NamedTuple

import numpy as np

from deskrank.arrays import BoolArray, FloatArray, IntArray, top_k

_LINK_BONUS = 0.35  # what the strongest link adds, as a part of the words' cover
_BOTH_NAMED_STRENGTH = 0.6  # of the stand-in link between two unlinked pages that the query names
_TITLE_BONUS, _TITLE_POWER = 0.17, 0.35  # for the share of the query that is a member's title
_SIZE_FACTORS = {1: 1.0, 2: 0.81, 3: 0.65}
_MIN_TOTAL_RELEVANCE = 0.7  # a page that ranks lower holds all the words by chance, as release notes do
# A set starts from a page that ranks this well alone, or less well if the query names a member.
MIN_RELEVANCE, _MIN_RELEVANCE_IF_NAMED = 0.85, 0.5
_UNANCHORED_FACTOR = 0.85  # for any other set
_PAIRS_TO_EXTEND = 40  # pairs that are offered a third page
_REPEAT_DISCOUNT = 0.85  # an answer's factor for each time that one of its pages is already shown
_MAX_REPEATS = 3  # of one page, in each ten answers
_MIN_BRIDGE_STRENGTH = 0.35  # the strength of the two links of a page that only connects others


class PageLink(NamedTuple):
    arc: int
    strength: float  # up to 1
    sources: tuple[int, ...] = ()  # which of its two pages link to the other


class Composed(NamedTuple):
    members: tuple[int, ...]  # the candidates' positions
    arcs: tuple[int, ...]
    score: float


@dataclass(frozen=True, eq=False)
class Candidates:
    weights: FloatArray  # per word, summing to 1
    relevance: FloatArray  # per page: its score as a plain hit, up to 1, or 0 if it is no answer alone
    strengths: FloatArray  # per page and word: up to about 1, and 0 if the page lacks the word
    named: BoolArray  # per page and word: the word is part of the page's title, which the query names whole
    links: Mapping[tuple[int, int], PageLink]  # each pair once, the lower position first
    bridges: BoolArray  # per page: it has so few links that passing through it means something
    is_question: bool

    @cached_property
    def matched(self) -> BoolArray:
        return self.strengths > 0

    @cached_property
    def is_named(self) -> BoolArray:
        return np.array(self.named.any(axis=1))

    @cached_property
    def coverage(self) -> FloatArray:
        return self.strengths @ self.weights

    @cached_property
    def adjacent(self) -> dict[int, dict[int, PageLink]]:
        adjacent: dict[int, dict[int, PageLink]] = {}
        for (one, other), link in self.links.items():
            adjacent.setdefault(one, {})[other] = adjacent.setdefault(other, {})[one] = link
        return adjacent


def single_pages(candidates: Candidates) -> list[Composed]:
    """Returns the single pages in the order of the plain hits, scaled to the best cover by one page."""
    pages = top_k(candidates.relevance, int(np.count_nonzero(candidates.relevance)))
    relevance, alone = candidates.relevance[pages], pages[:, None]
    best = _scores(candidates, alone, 0.0).max(initial=0) or 1
    bonuses = np.where(relevance >= _MIN_TOTAL_RELEVANCE, _totality_bonus(candidates, alone), 0)
    # A page has the bonus of any that it outranks.
    scores = best * relevance + np.maximum.accumulate(bonuses[::-1])[::-1]
    return [Composed((page,), (), score) for page, score in zip(pages.tolist(), scores.tolist(), strict=True)]


def sets_of_pages(candidates: Candidates) -> list[Composed]:
    """Returns the sets of two or three pages, best first."""
    pairs = sorted(_pairs(candidates), key=lambda pair: -pair.score)
    return sorted([*pairs, *_triples(candidates, pairs[:_PAIRS_TO_EXTEND])], key=lambda each: -each.score)


def _is_anchored(candidates: Candidates, members: IntArray) -> BoolArray:
    """Returns which sets, each a row of `members`, have a page that is a good answer alone."""
    is_named = candidates.is_named[members].any(axis=1)
    least = np.where(is_named, _MIN_RELEVANCE_IF_NAMED, MIN_RELEVANCE) * candidates.relevance.max(initial=0)
    return np.array(candidates.relevance[members].max(axis=1) >= least)


def _scores(candidates: Candidates, members: IntArray, links: FloatArray | float) -> FloatArray:
    """Scores many sets of pages of one size, each a row of `members`, given their links' strength."""
    weights, size = candidates.weights, members.shape[1]
    covered = candidates.strengths[members].max(axis=1) @ weights
    names = candidates.named[members]
    first = names[:, 0] @ weights
    others = (names.any(axis=1) @ weights - first).clip(0)
    named = first**_TITLE_POWER + others**_TITLE_POWER
    scores: FloatArray = (covered * (1 + _LINK_BONUS * links) + _TITLE_BONUS * named) * _SIZE_FACTORS[size]
    return scores


def _set_scores(candidates: Candidates, members: IntArray, links: FloatArray) -> FloatArray:
    scores = _scores(candidates, members, links)
    anchored = scores + _totality_bonus(candidates, members)
    return np.where(_is_anchored(candidates, members), anchored, _UNANCHORED_FACTOR * scores)


def _totality_bonus(candidates: Candidates, members: IntArray) -> FloatArray:
    """Returns the bonus for covering a few keywords. As in the thesis, small total answers come first.

    Pages that the query names one by one count as a single page.
    """
    is_total = candidates.matched[members].sum(axis=1).all(axis=1) & (not candidates.is_question)
    sizes = np.where(candidates.is_named[members].all(axis=1), 1, members.shape[1])
    return np.where(is_total, 2.0 * (4 - sizes), 0)


def _pairs(candidates: Candidates) -> Iterator[Composed]:
    named = candidates.named
    # Two pages with no link stand side by side only when the query names each, in different words.
    pairs = {
        (a, b): PageLink(-1, _BOTH_NAMED_STRENGTH)
        for a, b in combinations(np.flatnonzero(candidates.is_named).tolist(), 2)
        if (named[a] & ~named[b]).any() and (named[b] & ~named[a]).any()
    }
    pairs |= candidates.links
    if not pairs:
        return
    members, links = np.array(list(pairs)), list(pairs.values())
    scores = _set_scores(candidates, members, np.array([link.strength for link in links]))
    for at in np.flatnonzero(_is_minimal_pair(candidates, members)).tolist():
        yield _composed(candidates, members[at].tolist(), [links[at].arc], scores[at])


def _is_minimal_pair(candidates: Candidates, members: IntArray) -> BoolArray:
    """Returns whether a pair needs both pages. A question's answer may be on the one that adds no word."""
    one, other = candidates.matched[members[:, 0]], candidates.matched[members[:, 1]]
    if candidates.is_question:
        return np.logical_and(one.any(axis=1), other.any(axis=1))
    both_named = candidates.is_named[members].all(axis=1)
    return np.logical_or(both_named, (one & ~other).any(axis=1) & (other & ~one).any(axis=1))


def _triples(candidates: Candidates, pairs: list[Composed]) -> Iterator[Composed]:
    matched, adjacent = candidates.matched, candidates.adjacent
    chains = [
        ((end, middle, third), adjacent[middle][end], link)
        for pair in pairs
        if pair.arcs
        for end, middle in (pair.members, pair.members[::-1])
        for third, link in adjacent[middle].items()
    ]
    for middle in np.flatnonzero(candidates.bridges).tolist():
        ends = [end for end in adjacent.get(middle, ()) if candidates.coverage[end]]
        chains += [
            ((a, middle, b), adjacent[middle][a], adjacent[middle][b])
            for a, b in combinations(ends, 2)
            if b not in adjacent[a]
        ]
    if not chains:
        return
    members = np.array([chain[0] for chain in chains])
    first, middles, last = (matched[members[:, column]] for column in range(3))
    minimal = (first & ~middles & ~last).any(axis=1) & (last & ~middles & ~first).any(axis=1)
    strengths = np.array([one.strength * other.strength for _, one, other in chains])
    scores = _set_scores(candidates, members, strengths)
    adds_word = (middles & ~first & ~last).any(axis=1)
    for at in np.flatnonzero(minimal).tolist():
        pages, one, other = chains[at]
        if adds_word[at] or _is_bridge(candidates, pages[1], one, other):
            yield _composed(candidates, list(pages), [one.arc, other.arc], scores[at])


def _is_bridge(candidates: Candidates, page: int, one: PageLink, other: PageLink) -> bool:
    """Returns whether a page that adds no word joins two others strongly, and not by its links alone."""
    is_linked_to = bool({*one.sources, *other.sources} - {page})
    return (
        bool(candidates.bridges[page])
        and is_linked_to
        and one.strength * other.strength >= _MIN_BRIDGE_STRENGTH
    )


def _composed(candidates: Candidates, chain: list[int], arcs: list[int], score: float) -> Composed:
    """Returns the answer for a chain of pages, turned to read from its better end."""
    if candidates.coverage[chain[-1]] > candidates.coverage[chain[0]]:
        chain, arcs = chain[::-1], arcs[::-1]
    return Composed(tuple(chain), tuple(arc for arc in arcs if arc >= 0), float(score))


def diversify(answers: list[Composed], k: int) -> list[Composed]:
    """Returns the k best, each discounted for the pages that better ones have shown."""
    max_repeats = _MAX_REPEATS * ceil(k / 10)
    shown: Counter[int] = Counter()
    chosen: list[Composed] = []
    while answers and len(chosen) < k:
        repeats = [sum(shown[page] for page in answer.members) for answer in answers]
        discounted = [answer.score * _REPEAT_DISCOUNT**n for answer, n in zip(answers, repeats, strict=True)]
        best = answers[discounted.index(max(discounted))]
        chosen.append(best._replace(score=max(discounted)))
        shown.update(best.members)
        pages = set(best.members)
        spent = {page for page in pages if shown[page] >= max_repeats}
        answers = [
            answer
            for answer in answers
            if len(pages.intersection(answer.members)) < min(2, len(answer.members))
            and spent.isdisjoint(answer.members)
        ]
    return chosen
