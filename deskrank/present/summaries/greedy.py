"""The summary for keywords: a stretch of the best section, and other places only for what they add.

It grows one sentence at a time within a budget of characters, where the thesis (§5.1.2) finds a tree of
any size. Sentences connect as in the page graph: by shared rare words (eq. 3) and by adjacency (eq. 4).
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cache, cached_property
from itertools import chain, pairwise
from math import sqrt
from operator import attrgetter
from typing import NamedTuple

from crawler.model import Kind
from crawler.sections import TITLES, Section
from deskrank.present.summaries.sentences import (
    SHORTEST_CLIP,
    WORTH,
    Sentence,
    SentenceSplitter,
    Span,
    clipped,
)
from deskrank.query.query_term import QueryTerm, highlights

# What a sentence gains from one that is chosen, as parts of the best sentence's worth:
_SHARING = 0.35  # if they share rare words
_NAMED = 0.4  # if that one names its passage's subject
_FOLLOWING = 0.1  # if it comes next

_FULL_SHARING, _FULL_NAMING = 8, 5  # the summed idf that earns the whole gain
_SAME = 0.8  # the share of its words that makes a sentence a repeat

# What a sentence gains, as parts of the worth of the query words in question:
_IN_ITS_PASSAGE = 0.2  # for the words around it, and for its own if it opens the passage
_IN_ITS_SUBJECT = 0.25  # for those among its passage's first words
_DEFINING = 0.7  # for those in the heading or term that it follows
_AGAIN = 0.1  # for those that are already shown

_SHORT, _LENGTH_POWER = 80, 0.35  # past this many characters, length counts against a sentence
_LEAST_ROOM = 12  # characters: less is not worth filling
_KEPT_FREE = 100  # characters for each word that is yet to be shown
_QUESTION_WORDS = 4  # with this many, the answer may lie in a sentence that holds none of them
ONE_STRETCH = 300  # characters; with more, a question's summary may gather evidence from several places
_MUCH = 0.4  # the share of a question that another section must add where there is less room
_LEAST_VALUE = 0.03  # of the first sentence's: room that is left is not filled with less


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


class CoherenceRules:
    """Tells which `candidates`, given in reading order, make sense in a summary without adding a word."""

    def __init__(
        self, candidates: Sequence[Sentence], is_repeat: Callable[[Sentence], bool], *, is_question: bool
    ) -> None:
        self.required_next: Sentence | None = None
        """What the sentence last taken introduces."""
        self._taken: set[Sentence] = set()
        self._is_repeat = is_repeat
        self.adjoining: set[Sentence] = set()
        """Those not taken that stand right before or after one that is."""
        self._next = {one: other for one, other in pairwise(candidates) if _continues(one, other)}
        # Headings in a row all lead to the text below.
        for one, other in reversed(list(pairwise(candidates))):
            if one.kind == other.kind == Kind.HEADING and other in self._next and _is_next(one, other):
                self._next[one] = self._next[other]
        self._previous = {other: one for one, other in self._next.items()}
        self._openings = {sentence.span.position: sentence for sentence in reversed(candidates)}
        matching = [sentence for sentence in candidates if sentence.matched]
        # Where prose speaks of the words, stray lines of code and link texts only pad.
        if any(sentence.kind == Kind.PROSE for sentence in matching):
            matching = [sentence for sentence in matching if sentence.kind not in (Kind.CODE, Kind.LINKS)]
        self._fitting = set(matching or candidates)
        self._fitting.update(self._next[s] for s in matching if s.kind == Kind.HEADING and s in self._next)
        if is_question:
            self._fitting.update(sentence for sentence in candidates if sentence.stands_alone)

    def admits(self, sentence: Sentence, room: int) -> bool:
        """Returns whether the sentence makes sense here. One that introduces another needs room for both."""
        if sentence.size > room or sentence not in self._fitting or sentence.kind == Kind.HEADING:
            return False
        if self._is_repeat(sentence):
            return False
        if not sentence.span.introduces:
            return True
        following = self._following(sentence)
        return following is not None and (following in self._taken or sentence.size + following.size < room)

    def take(self, chosen: Sentence) -> None:
        """Adds a sentence, which gives context to the next one and to the one that opens its passage."""
        self._taken.add(chosen)
        self.adjoining.update([one for one, other in self._next.items() if other is chosen])
        self.adjoining.update([other for other, one in self._previous.items() if one is chosen])
        self.adjoining -= self._taken
        following, position = self._following(chosen), chosen.span.position
        self.required_next = following if chosen.span.introduces and following not in self._taken else None
        nearby = self._openings[position], following or chosen
        goes_on = chosen.kind == Kind.PROSE  # after code or a row, the next passage is another subject
        self._fitting.update(s for s in nearby if s.stands_alone and (goes_on or s.span.position == position))

    def _following(self, sentence: Sentence) -> Sentence | None:
        following = self._next.get(sentence)
        return (
            None if following and following not in self._taken and self._is_repeat(following) else following
        )


def _is_next(one: Sentence, other: Sentence) -> bool:
    return other.span.position - one.span.position <= 1


def _continues(one: Sentence, other: Sentence) -> bool:
    if other.span.position == one.span.position:
        between = one.span.passage.text[one.span.end : other.span.start]
    else:
        between = one.span.passage.text[one.span.end :]
    if between.strip() or not _is_next(one, other) or other.kind == Kind.HEADING:
        return False
    # The first line of a long listing is seldom what a sentence leads up to.
    return other.kind != Kind.CODE or bool(other.matched) or other.span.end == len(other.span.passage.text)


def summarize(
    split: Sequence[tuple[Section, list[Sentence]]],
    splitter: SentenceSplitter,
    idf: Callable[[str], float],
    budget: int,
    *,
    is_question: bool,
) -> list[Span]:
    """Returns spans in reading order, of at most `budget` characters. The sections come best first."""
    words, (best_section, best_sentences) = splitter.words, split[0]
    in_order = sorted(split, key=lambda each: each[0].first)
    candidates = [sentence for _, sentences in in_order for sentence in sentences]
    selection = _Selection(
        candidates, best_sentences, words, idf, is_question=is_question, is_roomy=budget > ONE_STRETCH
    )
    in_headings = splitter.matched_by(" ".join(best_section.headings))
    spans = []
    while best := selection.best(budget, in_headings):
        span = best.span
        if best.size > budget:
            rarest = [words[at] for at in selection.new_words(best)[:1]]
            first, last = next(iter(highlights(span.text, rarest, splitter.analyzer)), (0, 0))
            span = clipped(span, first, last, budget)
        spans.append(span)
        budget -= best.size + 1
        if budget < _LEAST_ROOM:
            break
        selection.take(best)
    return sorted(spans)


class _Selection:
    """The sentences that are still open, and what each would be worth beside those taken."""

    def __init__(
        self,
        candidates: list[Sentence],
        best_section: list[Sentence],
        words: Sequence[QueryTerm],
        idf: Callable[[str], float],
        *,
        is_question: bool,
        is_roomy: bool,
    ) -> None:
        self._is_question = is_question or len(words) >= _QUESTION_WORDS
        self._words, self._candidates, self._best_section = words, candidates, set(best_section)
        self._may_scatter = self._is_question and is_roomy
        self._passages: dict[int, list[Sentence]] = defaultdict(list)
        for sentence in candidates:
            self._passages[sentence.span.position].append(sentence)
        self._associations = Associations(self._passages, words, idf)
        self._rules = CoherenceRules(candidates, self._associations.is_repeat, is_question=self._is_question)
        self._order = {sentence: order for order, sentence in enumerate(candidates)}
        self._open = list(candidates)
        # A word that is all over the page says less about where the answer is.
        counts = Counter([at for sentence in candidates for at in sentence.matched])
        worth = [sqrt(word.weight / max(counts[at], 1)) for at, word in enumerate(words)]
        best = max([sum([worth[at] for at in matched]) for matched in {s.matched for s in candidates}]) or 1
        self._worth = [value / best for value in worth]
        self._unshown = set(counts)
        self._merits: dict[Sentence, float] = {}
        self._first_value = 0.0

    def new_words(self, sentence: Sentence) -> list[int]:
        return sorted(self._unshown.intersection(sentence.matched), key=lambda at: -self._worth[at])

    def best(self, room: int, in_headings: frozenset[int]) -> Sentence | None:
        """Returns the sentence to take next. A long one is clipped, but never just to repeat a word."""
        is_first, unshown = not self._first_value, self._unshown
        may_clip = room >= SHORTEST_CLIP or (is_first and room > 2)
        if required_next := self._rules.required_next:
            # It comes next, unless that would leave no room for a word that is not yet shown.
            kept_free = _KEPT_FREE * len(unshown.difference(required_next.matched))
            if required_next.size + kept_free <= room or (may_clip and not unshown):
                return required_next
        fitting = self._open if may_clip else [s for s in self._open if s.size <= room]
        if is_first:  # the best section's words may all be in its heading, or it may have matched by meaning
            opening = [s for s in fitting if s in self._best_section]
            offered = [s for s in opening if s.matched] or opening
        else:
            offered = [
                s for s in fitting if not unshown.isdisjoint(s.matched) and self._belongs(s, in_headings)
            ]
            adjoining = (
                fitting if self._may_scatter else sorted(self._rules.adjoining, key=self._order.__getitem__)
            )
            offered += [s for s in adjoining if unshown.isdisjoint(s.matched) and self._rules.admits(s, room)]
        best = max(offered, key=self._value, default=None)
        if best is None:
            return None
        value = self._value(best)
        if value < _LEAST_VALUE * self._first_value and unshown.isdisjoint(best.matched):
            return None
        self._first_value = self._first_value or value or 1e-9
        return best

    def take(self, chosen: Sentence) -> None:
        self._open.remove(chosen)
        self._unshown.difference_update(chosen.matched)
        self._rules.take(chosen)
        following = next(iter(self._candidates[self._order[chosen] + 1 :]), None)
        self._associations.add(Choice(chosen, following, self._rules.required_next, frozenset(self._unshown)))

    def _belongs(self, sentence: Sentence, in_headings: frozenset[int]) -> bool:
        """Returns whether a sentence continues a stretch, or adds enough of the query to start another."""
        if self._may_scatter or sentence in self._rules.adjoining or sentence in self._best_section:
            return True
        new = (self._unshown & sentence.matched) - in_headings
        share = sum([self._words[at].weight for at in new]) / (
            sum([word.weight for word in self._words]) or 1
        )
        return share >= _MUCH if self._is_question else share > 0

    def _value(self, sentence: Sentence) -> float:
        if sentence not in self._merits:
            self._merits[sentence] = self._merit_of_place(sentence)
        gain = self._merits[sentence] + self._associations.gain(sentence)
        for at in sentence.matched:
            gain += self._worth[at] if at in self._unshown else _AGAIN * self._worth[at]
        if sentence.kind == Kind.PROSE and not sentence.stands_alone:
            gain /= 2
        return float(WORTH[sentence.kind] * gain / max(sentence.size, _SHORT) ** _LENGTH_POWER)

    def _merit_of_place(self, sentence: Sentence) -> float:
        position = sentence.span.position
        passage = self._passages[position]
        around, subject = {at for each in passage for at in each.matched}, passage[0].subject
        in_subject = [at for at in around if not subject.isdisjoint(self._words[at].stems)]
        nearby = self._worth_of(around)
        merit = _IN_ITS_PASSAGE * (nearby - self._worth_of(sentence.matched))
        merit += _IN_ITS_SUBJECT * self._worth_of(in_subject)
        if sentence is passage[0]:
            # With nothing else to go by, the opening of the page.
            merit += _IN_ITS_PASSAGE * nearby + 0.01 / (1 + self._order[sentence])
            for above in self._passages.get(position - 1, ()):
                if above.kind in TITLES:
                    merit += _DEFINING * self._worth_of(above.matched)
        return merit

    def _worth_of(self, words: Iterable[int]) -> float:
        return sum(map(self._worth.__getitem__, words))
