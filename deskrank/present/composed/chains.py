"""Chains of two or three joined pages, and how they score beside single pages.

A single page scores its share of the best hit's score. A chain scores a weighted sum of `Features`, on
the same scale.
"""

from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from itertools import accumulate, combinations
from math import log10
from operator import mul
from typing import NamedTuple

import numpy as np

from deskrank.arrays import IntArray, max_normalize
from deskrank.graph.typed import is_forward
from deskrank.index.engines.matches import Boolean
from deskrank.present.composed.joins import Join, SharedNames, degrees, is_contents, links_from, page_count
from deskrank.present.composed.named import Words, named_by, typed_names
from deskrank.rank.context import RankContext, Ranking
from deskrank.rank.dense import meaning_of

SEEDS = 30  # the hits whose links are followed
_READ_SEEDS = 5  # and whose names are
_LINKS_PER_SEED = 30
_CONFIRMED = 60  # the best chains, whose names are checked and which are offered a third page
_BRIDGE_CONTENTS_LINKS = 3  # A list this short may be a member, but is no way from one page to another.
_MOST_BRIDGE_LINKS = 8
_SHORT_PAGE = 50  # words
_LEAST_RELEVANCE = 0.7  # A page that ranks lower has all the keywords by chance, as release notes do.


class Features(NamedTuple):
    size: float  # the number of members after the first
    best: float  # the score of its best member as a single page
    all_hits: float  # Every member is a plain hit too.
    gain: float  # the share of the query that it has, less the first hit's share
    needed: float  # the least share that one member alone has
    named: float  # the share of its members whose titles the query has
    length: float  # the logarithm of its longest member's length, since long pages have words by chance
    # The rest are those of its weakest `Join`.
    strength: float  # of its link or its name, whichever says more
    opens: float
    is_title: float


# `python -m evaluation.composed` fits these.
WEIGHTS = Features(
    size=-0.12,
    best=0.46,
    all_hits=0.1,
    gain=1.34,
    needed=0.77,
    named=0.29,
    length=-0.39,
    strength=0.48,
    opens=0.17,
    is_title=0.22,
)


class Chain(NamedTuple):
    members: tuple[int, ...]
    joins: tuple[Join, ...] = ()  # none for one page, or for two that the query names
    score: float = 0.0


class Chains:
    """Serves one query. `hits` is its ranking, best first, without regard to the words that it demands."""

    def __init__(self, context: RankContext, hits: Ranking) -> None:
        self._context, self._query, self._snapshot = context, context.query, context.snapshot
        self._is_question = self._query.is_question
        weights = [word.weight for word in self._query.words]
        self._share = cache(lambda words: sum(weights[at] for at in words) / sum(weights))
        self._typed_names = typed_names(self._query)
        self.words: dict[int, Words] = {}
        """What each page has of the query. Only a page that may be a member is here."""
        self._admit(hits.nodes.tolist())
        hits = hits.take(np.array([node in self.words for node in hits.nodes.tolist()], bool))
        self._relevance = dict(zip(hits.nodes.tolist(), max_normalize(hits.scores).tolist(), strict=True))
        self._seeds = np.array([node for node in self._relevance if self.words[node]][:SEEDS], int)
        self.named = named_by(self._query, self._seeds)

    def singles(self, nodes: IntArray) -> list[Chain]:
        """Scores these hits in their order. Each has the bonus of any that it outranks."""
        meaning = meaning_of(self._context)
        is_near = meaning.finds(nodes) if meaning else np.zeros(len(nodes), bool)
        found = zip(nodes.tolist(), is_near, strict=True)
        pages = [node for node, near in found if node in self._relevance and (near or self.words[node])]
        scores = [self._relevance[page] for page in pages]
        bonuses = [self._bonus([page]) * (self._relevance[page] >= _LEAST_RELEVANCE) for page in pages]
        bonuses = list(accumulate(bonuses[::-1], max))[::-1]
        return [Chain((page,), (), a + b) for page, a, b in zip(pages, scores, bonuses, strict=True)]

    def best(self, *, by_names: bool = True) -> list[Chain]:
        """Lists the best chains in which each member brings something, best first."""
        names = SharedNames(self._context, self.named)
        links = self._links(self._seeds)
        joins = list(links.values())
        joins += names.joins_from(self._seeds[:_READ_SEEDS], links.values()) if by_names else ()
        joins.sort(key=lambda join: join.place)  # This decides between chains that score alike.
        self._admit(join.target for join in joins)
        pairs = [Chain(join[:2], (_with_link(join, links),)) for join in joins if self.words.get(join.target)]
        pairs += [Chain(pair) for pair in combinations(self.named, 2) if self._are_named_apart(*pair)]
        pairs = [
            pair._replace(joins=tuple(filter(None, confirmed)))
            for pair in self._ranked(pairs)[:_CONFIRMED]
            if all(confirmed := list(map(names.confirmed, pair.joins)))
        ]
        chains = [*pairs, *(() if self._is_question else self._triples(list(links.values())))]
        best: dict[frozenset[int], Chain] = {}
        for chain in self._ranked(filter(self._is_minimal, chains)):
            best.setdefault(frozenset(chain.members), chain)
        return list(best.values())

    def adds(self, page: int, members: Sequence[int]) -> Words:
        """Gives the words that only this member has, or else those of its title that the query names."""
        return self._only_in(page, members) or self.named.get(page, Words())

    def has_all(self, members: Iterable[int]) -> bool:
        return len(self._words_in(members)) == len(self._query.words)

    def features(self, chain: Chain) -> Features:
        members, joins = chain.members, chain.joins or (Join(0, 0),)
        relevances = [self._relevance.get(page, 0) for page in members]
        return Features(
            size=len(members) - 1,
            best=max(relevances),
            all_hits=min(relevances) > 0,
            gain=self._share(self._words_in(members)) - self._share(self.words[int(self._seeds[0])]),
            needed=min(self._share(self._only_in(page, members)) for page in members),
            named=sum(page in self.named for page in members) / len(members),
            length=log10(max(self._snapshot.word_counts[list(members)].max() / _SHORT_PAGE, 1)),
            strength=min(max(join.link, join.rarity) for join in joins),
            opens=min(join.opens for join in joins),
            is_title=min(join.is_title for join in joins),
        )

    def _ranked(self, chains: Iterable[Chain]) -> list[Chain]:
        def score(chain: Chain) -> float:
            return float(sum(map(mul, WEIGHTS, self.features(chain)))) + self._bonus(chain.members)

        return sorted((each._replace(score=score(each)) for each in chains), key=lambda each: -each.score)

    def _bonus(self, members: Sequence[int]) -> float:
        """Puts first what has all of a few keywords, and fewer pages first, as in the thesis (§5.1.3).

        Pages that the query names one by one count as one page.
        """
        if self._is_question or not self.has_all(members):
            return 0
        return 2 * (4 - (1 if all(page in self.named for page in members) else len(members)))

    def _is_minimal(self, chain: Chain) -> bool:
        """Tells whether both ends add words. A question's answer may be on a page that adds only a name."""
        is_subject = self._is_question and any(join.opens or join.is_title for join in chain.joins)
        return is_subject or all(
            self.adds(end, chain.members) for end in (chain.members[0], chain.members[-1])
        )

    def _triples(self, links: list[Join]) -> Iterator[Chain]:
        """Follows the strongest links one link further, through a page that adds a word or has few links."""
        links = [link for link in links if link.target in self.words and not self.has_all(link[:2])]
        middles = np.array([link.target for link in links], int)
        # In a small folder a hub has few links too, but they join it to half of all pages.
        most = min(_MOST_BRIDGE_LINKS, max(page_count(self._snapshot) // 2, 2))
        is_bridge = degrees(self._snapshot, middles) <= most
        is_bridge &= ~is_contents(self._snapshot, middles, _BRIDGE_CONTENTS_LINKS)
        bridges = set(middles[is_bridge].tolist())
        links = [link for link in links if link.target in bridges or self._only_in(link.target, link[:2])]
        links = sorted(links, key=lambda link: -link.link)[:_CONFIRMED]
        onward: dict[int, list[Join]] = {link.target: [] for link in links}
        for link in self._links(np.array(list(onward), int)).values():
            onward[link.source].append(link)
        self._admit(link.target for each in onward.values() for link in each)
        for first in links:
            for second in onward[first.target]:
                members = first.source, first.target, second.target
                if second.target not in self.words or not self.has_all(members):
                    continue
                is_way = first.target in bridges and self._is_linked_to(first, second)
                if is_way or self._only_in(first.target, members):
                    yield Chain(members, (first, second))

    def _is_linked_to(self, first: Join, second: Join) -> bool:
        """Tells whether an end links to the middle. A page that only lists two others relates nothing."""
        kinds = self._snapshot.graph.kinds
        return bool(is_forward(kinds[first.arc]) or not is_forward(kinds[second.arc]))

    def _links(self, nodes: IntArray) -> dict[tuple[int, int], Join]:
        links = links_from(self._snapshot, nodes, _LINKS_PER_SEED * len(nodes))
        return {(link.source, link.target): link for link in links}

    def _admit(self, pages: Iterable[int]) -> None:
        """Looks up the words of those pages that meet the query's filters and are no lists of contents."""
        snapshot, nodes = self._snapshot, np.array(sorted(set(pages) - self.words.keys()), int)
        if self._query.filters:
            nodes, _ = snapshot.search(Boolean(must=[snapshot.among(nodes), *self._query.filters]))
        nodes = nodes[snapshot.is_page[nodes] & ~is_contents(snapshot, nodes)]
        for node, row in zip(nodes.tolist(), self._query.term_matrix(nodes).tolist(), strict=True):
            words = Words(at for at, has in enumerate(row) if has)
            self.words[node] = words.difference(*(name for name in self._typed_names if not name <= words))

    def _words_in(self, members: Iterable[int]) -> Words:
        return Words().union(*(self.words[page] for page in members))

    def _only_in(self, page: int, members: Sequence[int]) -> Words:
        return self.words[page] - self._words_in(other for other in members if other != page)

    def _are_named_apart(self, one: int, other: int) -> bool:
        return bool(self.named[one] - self.named[other] and self.named[other] - self.named[one])


def _with_link(join: Join, links: dict[tuple[int, int], Join]) -> Join:
    link = links.get((join.source, join.target), join)
    return join._replace(arc=link.arc, link=link.link)
