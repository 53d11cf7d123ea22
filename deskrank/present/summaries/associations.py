"""What the sentences of a summary so far mean for each other one: it repeats them, or follows from them.

Connection is the page graph's: shared rare words (Varadarajan 2009, eq. 3) and adjacency (eq. 4). A sentence
is compared only when it is asked about, since most never come into question.
"""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from functools import cache, cached_property
from itertools import chain
from math import sqrt
from operator import attrgetter
from typing import NamedTuple

from crawler.model import Kind
from deskrank.present.summaries.sentences import Sentence
from deskrank.query.query_term import QueryTerm

# What a sentence gains from one that is chosen, as parts of the best sentence's worth:
_SHARING = 0.35  # if they share rare words
_NAMED = 0.4  # if that one names its passage's subject
_FOLLOWING = 0.1  # if it comes next

_FULL_SHARING, _FULL_NAMING = 8, 5  # the summed idf that earns the whole gain
_SAME = 0.8  # the share of its words that makes a sentence a repeat


class Choice(NamedTuple):
    sentence: Sentence
    next_in_order: Sentence | None
    required_next: Sentence | None
    unshown: frozenset[int]  # the query's words that the summary still lacked after it


class Associations:
    """Tells what repeats or follows from a summary. `passages` has the candidates by their positions."""

    def __init__(
        self,
        passages: Mapping[int, Sequence[Sentence]],
        words: Sequence[QueryTerm],
        idf: Callable[[str], float],
    ) -> None:
        self._passages, self._words, self._idf = passages, words, idf
        self._terms: Callable[[Sentence], frozenset[str]] = cache(attrgetter("terms"))
        self._choices: list[Choice] = []
        self._bridges: dict[Sentence, dict[str, float]] = {}
        # By sentence: how many of the choices it was compared with, and what came of that.
        self._repeats: dict[Sentence, tuple[int, bool]] = {}
        self._gains: dict[Sentence, tuple[int, float]] = {}

    def add(self, choice: Choice) -> None:
        self._choices.append(choice)

    def is_repeat(self, other: Sentence) -> bool:
        seen, found = self._repeats.get(other, (0, False))
        found = found or any(self._is_repeat_of(choice, other) for choice in self._choices[seen:])
        self._repeats[other] = len(self._choices), found
        return found

    def gain(self, other: Sentence) -> float:
        seen, gain = self._gains.get(other, (0, 0.0))
        for choice in self._choices[seen:]:
            gain = max(gain, self._gain_from(choice, other))
        self._gains[other] = len(self._choices), gain
        return gain

    def _is_repeat_of(self, choice: Choice, other: Sentence) -> bool:
        if other is choice.required_next or not choice.unshown.isdisjoint(other.matched):
            return False
        if terms := self._terms(other):
            return len(terms & self._terms(choice.sentence)) >= _SAME * len(terms)
        return other.stems == choice.sentence.stems

    def _gain_from(self, choice: Choice, other: Sentence) -> float:
        chosen, position = choice.sentence, other.span.position
        apart = position - chosen.span.position
        if other is choice.next_in_order and apart <= (chosen.kind != Kind.PROSE or not chosen.matched):
            return _FOLLOWING
        # Only a query of several words can have an answer in several places.
        if not apart or not chosen.matched or len(self._words) < 2:
            return 0.0
        bridges = self._bridges_of(chosen)
        shared = sum([bridges[term] for term in self._terms(other) if term in bridges])
        named = sum([bridges[term] for term in self._passages[position][0].subject if term in bridges])
        return _SHARING * min(shared / _FULL_SHARING, 1) + _NAMED * min(named / _FULL_NAMING, 1)

    def _bridges_of(self, chosen: Sentence) -> dict[str, float]:
        """Returns the sentence's words that lead to other passages, each worth more the fewer it leads to."""
        if chosen not in self._bridges:
            asked = {stem for word in self._words for run in word.stems for stem in run.split()}
            # Each is in the chosen one's own passage too.
            others = {term: self._spread[term] - 1 for term in self._terms(chosen) - asked}
            self._bridges[chosen] = {term: self._idf(term) / sqrt(n) for term, n in others.items() if n}
        return self._bridges[chosen]

    @cached_property
    def _spread(self) -> Counter[str]:
        """Returns how many passages contain each stem."""
        passages = (set[str]().union(*[s.stems for s in sentences]) for sentences in self._passages.values())
        return Counter(chain.from_iterable(passages))
