"""The default composed pages: a comparison, chains of joined pages, and the best single pages."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from math import ceil

import numpy as np

from deskrank.index.engines.terms import plain_title
from deskrank.present.composed.chains import SEEDS, Chain, Chains
from deskrank.present.composed.joins import Join, one_line
from deskrank.present.composed.sides import Side, about, sides_of
from deskrank.present.compositions import Answer, composition
from deskrank.present.folding import Folding
from deskrank.present.hits import Presenter
from deskrank.present.summaries.sentences import Span, clipped
from deskrank.present.summaries.summarize import excerpts
from deskrank.query.query_term import QueryTerm
from deskrank.rank.context import RankContext, Ranking
from deskrank.rank.score import rank
from deskrank.results import Composition, Edge, Hit

_LEAST_LACKED = 0.2  # of a question, before a chain may stand above its first hit
_REPEAT_DISCOUNT = 0.85  # an answer's factor for each time that one of its pages is already shown
_MOST_REPEATS = 3  # of one page, in each ten answers


class Composer:
    """Serves one query. `hits` is its ranking of single pages, best first."""

    def __init__(self, context: RankContext, hits: Ranking, presenter: Presenter) -> None:
        self._context, self._query, self._hits, self._presenter = context, context.query, hits, presenter

    def pages(self, k: int, folding: Folding | None) -> list[Composition]:
        """Gives the k best composed pages, of one to three members each."""
        answers = [*self._chains.singles(self._hits.nodes), *self._best_chains()]
        answers.sort(key=lambda answer: -answer.score)
        if self._sides:
            answers.insert(0, Chain(self._compared, (), answers[0].score if answers else 1))
        if folding:  # Answers may differ only in a copy, or in a message of one thread.
            best: dict[frozenset[int], Chain] = {}
            for answer in answers:
                best.setdefault(frozenset(map(folding.shown_as, answer.members)), answer)
            answers = [answer for shown, answer in best.items() if len(shown) == len(answer.members)]
        chosen = _diversified(answers, k)
        alone = [answer.members[0] for answer in chosen if len(answer.members) == 1]
        hits = dict(zip(alone, self._presenter.hits(np.array(alone, int)), strict=True))
        return [
            Composition(score=answer.score, members=(hits[answer.members[0]],), links=())
            if len(answer.members) == 1
            else self._composition(answer)
            for answer in chosen
        ]

    def better_than(self, first: Hit) -> Composition | None:
        """Gives the best composed page, if it answers better than the first hit or any other."""
        if self._sides:
            return self._composition(Chain(self._compared, (), 1))
        words = self._query.words
        lacked = sum(word.weight for word in words if word.text not in first.matched)
        if lacked <= _LEAST_LACKED * sum(word.weight for word in words) * self._query.is_question:
            return None
        chains, singles = self._chains, self._chains.singles(self._hits.nodes)
        for chain in self._best_chains() if singles else ():
            # Other pages would only hide the first hit, unless the query asks for them by name.
            is_asked_for = singles[0].members[0] in chain.members or chains.named.keys() >= set(chain.members)
            if chain.score > singles[0].score and is_asked_for and all(map(chains.words.get, chain.members)):
                return self._composition(chain)
        return None

    def has_all_words(self) -> bool:
        """Tells whether linked pages have every word. It reads no text, so a plain search can afford it."""
        return any(self._chains.has_all(chain.members) for chain in self._chains.best(by_names=False)[:1])

    @cached_property
    def _chains(self) -> Chains:
        hits = self._hits
        if self._query.demands:  # No one member need meet them.
            hits = rank(about(self._context, self._query.typed), max(SEEDS, len(hits)))
        return Chains(self._context, hits)

    @cached_property
    def _sides(self) -> Sequence[Side]:
        return sides_of(self._context, self._hits) or ()

    @property
    def _compared(self) -> tuple[int, ...]:
        return tuple(side.node for side in self._sides)

    def _best_chains(self) -> list[Chain]:
        chains = (chain for chain in self._chains.best() if chain.score > 0)
        return [chain for chain in chains if self._query.is_met_by(list(chain.members))]

    def _composition(self, chain: Chain) -> Composition:
        if chain.members == self._compared:
            members = [self._member(side.node, side.own, side.shared) for side in self._sides]
            return Composition(score=chain.score, members=tuple(members), links=(), comparison=True)
        members = [self._chain_member(page, chain) for page in chain.members]
        arcs = [join.arc for join in chain.joins if join.arc is not None]
        page = composition(
            self._query.snapshot.graph, Answer(list(chain.members), arcs, chain.score), members
        )
        if chain.joins and (sentence := chain.joins[0].sentence):  # Only a pair is joined by a name.
            edge = page.links[0] if arcs else Edge(source=members[0].id, target=members[1].id, type="name")
            return replace(page, links=(replace(edge, context=one_line(sentence.text)),))
        return replace(page, comparison=not chain.joins)

    def _chain_member(self, page: int, chain: Chain) -> Hit:
        """Summarises the first member for the whole query, and the others for what they add."""
        words, join = self._query.words, next((join for join in chain.joins if join.name), None)
        adds = [words[at] for at in sorted(self._chains.adds(page, chain.members))]
        more = [word for word in words if word not in adds] if page == chain.members[0] or not adds else []
        if join:
            weight = max(word.weight for word in words)
            more += [self._query.query_term(word)._replace(weight=weight) for word in join.name.split()]
        hit = self._member(page, adds, more, join if join and join.source == page else None)
        return hit if adds else replace(hit, adds=(join.name if join else plain_title(hit.title),))

    def _member(
        self, node: int, adds: list[QueryTerm], more: list[QueryTerm], join: Join | None = None
    ) -> Hit:
        """Makes a hit that is summarised for the words that it adds and some more, and shows the join."""
        nodes, context = np.array([node]), about(self._context, [*adds, *more])
        (hit,) = self._presenter.for_context(context).hits(nodes)
        if join and join.sentence and hit.summary and not _shows(hit, join.name):
            hit = self._quoting(context, node, join.sentence, join.name)
        has = zip(self._query.words, self._query.term_matrix(nodes)[0], strict=True)
        matched = tuple(word.text for word, is_there in has if is_there)
        return replace(hit, matched=matched, adds=tuple(dict.fromkeys(word.text for word in adds)))

    def _quoting(self, context: RankContext, node: int, sentence: Span, name: str) -> Hit:
        """Makes a hit that gives up to half of its summary to the sentence with the name."""
        (page,), budget = context.snapshot.objects([node]), self._presenter.budget
        start = max(sentence.text.find(name.split()[0]), 0)
        quote = clipped(sentence, start, start + len(name), budget // 2)
        (hit,) = self._presenter.for_context(context, budget - budget // 2).hits(np.array([node]))
        quoted = excerpts([quote], context.query.words, page.analyzer, is_web_page=page.is_web_page)
        summary = [*(each for each in hit.summary if each.text.strip("… ") not in sentence.text), *quoted]
        return replace(hit, summary=tuple(sorted(summary, key=lambda excerpt: excerpt.position)))


def _shows(hit: Hit, name: str) -> bool:
    return any(name.lower() in one_line(excerpt.text).lower() for excerpt in hit.summary)


def _diversified(answers: list[Chain], k: int) -> list[Chain]:
    """Chooses the k best, each discounted for the pages that better ones have shown."""
    most_repeats = _MOST_REPEATS * ceil(k / 10)
    shown: Counter[int] = Counter()
    chosen: list[Chain] = []

    def discounted(answer: Chain) -> float:
        return answer.score * _REPEAT_DISCOUNT ** sum(shown[page] for page in answer.members)

    while answers and len(chosen) < k:
        best = max(answers, key=discounted)
        chosen.append(best._replace(score=discounted(best)))
        shown.update(best.members)
        answers = [
            answer
            for answer in answers
            if len(set(best.members) & set(answer.members)) < min(2, len(answer.members))
            and all(shown[page] < most_repeats for page in answer.members)
        ]
    return chosen
