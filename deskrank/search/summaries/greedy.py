"""The default summary: a stretch of the best section, and other places only for what they add.

It grows one sentence at a time within a budget of characters, where the thesis (§5.1.2) finds a tree of
any size. Connection is the page graph's: shared rare words (eq. 3) and adjacency (eq. 4).
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from functools import cached_property
from itertools import chain
from math import sqrt
from operator import attrgetter

from crawler.model import Kind
from crawler.sections import ASIDES, TITLES, Section
from deskrank.search.summaries.coherence import CoherenceRules
from deskrank.search.summaries.sentences import Sentence, SentenceSplitter, Span
from deskrank.text.analyzer import Analyzer
from deskrank.text.query_term import QueryTerm, highlights

# What a match is worth to a reader, by the kind of passage that holds it.
_WORTH = {
    Kind.PROSE: 1.0,
    Kind.TERM: 1.2,
    Kind.ROW: 1.0,
    Kind.CODE: 0.55,
    Kind.HEADING: 0.35,
    Kind.LINKS: 0.3,
    Kind.QUOTE: 0.1,
    Kind.BOILERPLATE: 0.05,
}
# What a sentence gains, as parts of the worth of the query words in question:
_IN_ITS_PASSAGE = 0.2  # for the words around it, and for its own if it opens the passage
_IN_ITS_SUBJECT = 0.25  # for those among its passage's first words
_DEFINING = 0.7  # for those in the heading or term that it follows
_AGAIN = 0.1  # for those that are already shown
# And from a sentence that is chosen, as parts of the best sentence's worth:
_SHARING = 0.35  # if they share rare words
_NAMED = 0.4  # if that one names its passage's subject
_FOLLOWING = 0.1  # if it comes next

_SUBJECT_WORDS = 5
_FULL_SHARING, _FULL_NAMING = 8, 5  # the summed idf that earns the whole gain
_SHORT, _LENGTH_POWER = 80, 0.35  # past this many characters, length counts against a sentence
_SHORTEST_CLIP = 60
_LEAST_ROOM = 12  # characters: less is not worth filling
_KEPT_FREE = 100  # characters for each word that is yet to be shown
_QUESTION_WORDS = 4  # with this many, the answer may lie in a sentence that holds none of them
ONE_STRETCH = 300  # characters; with more, a question's summary may gather evidence from several places
_MUCH = 0.4  # the share of a question that another section must add where there is less room
_SAME = 0.8  # the share of its words that makes a sentence a repeat
_LEAST_VALUE = 0.03  # of the first sentence's: room that is left is not filled with less


def summarize(
    sections: Sequence[Section],
    splitter: SentenceSplitter,
    idf: Callable[[str], float],
    budget: int,
    *,
    is_question: bool,
) -> list[Span]:
    """Spans in reading order, of at most `budget` characters with ellipses. Sections come best first."""
    split = _without_asides([(section, splitter.split(section)) for section in sections])
    if not split:
        return []
    words, (best_section, best_sentences) = splitter.words, split[0]
    candidates = sorted((s for _, sentences in split for s in sentences), key=attrgetter("span"))
    selection = _Selection(
        candidates, best_sentences, words, idf, is_question=is_question, is_roomy=budget > ONE_STRETCH
    )
    in_headings = splitter.held_by(" ".join(best_section.headings))
    spans = []
    while best := selection.best(budget, in_headings):
        span = best.span
        if best.size > budget:
            span = _clipped(span, [words[at] for at in selection.new_words(best)], splitter.analyzer, budget)
        spans.append(span)
        budget -= best.size + 1
        if budget < _LEAST_ROOM:
            break
        selection.take(best)
    return sorted(spans)


def _without_asides(split: list[tuple[Section, list[Sentence]]]) -> list[tuple[Section, list[Sentence]]]:
    """Without quotes and boilerplate, unless only they hold any of the words. Empty sections go too."""
    matching = {s.kind for _, sentences in split for s in sentences if s.held}
    kinds = matching or {s.kind for _, sentences in split for s in sentences}
    if kinds.difference(ASIDES):
        split = [(section, [s for s in sentences if s.kind not in ASIDES]) for section, sentences in split]
    return [(section, sentences) for section, sentences in split if sentences]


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
        self._weights = [word.weight for word in words]
        self._may_scatter = self._is_question and is_roomy
        self._idf, self._rules = idf, CoherenceRules(candidates, is_question=self._is_question)
        self._best_section = set(best_section)
        self._open = {sentence: order for order, sentence in enumerate(candidates)}
        self._asked = {stem for word in words for run in word.stems for stem in run.split()}
        self._passages: dict[int, list[Sentence]] = defaultdict(list)
        for sentence in candidates:
            self._passages[sentence.span.position].append(sentence)
        self._subjects = {
            position: first.terms.intersection(first.stems[:_SUBJECT_WORDS])
            for position, (first, *_) in self._passages.items()
        }
        # A word that is all over the page says less about where the answer is.
        counts = Counter(at for sentence in candidates for at in sentence.held)
        worth = [sqrt(word.weight / max(counts[at], 1)) for at, word in enumerate(words)]
        best = max((sum(worth[at] for at in sentence.held) for sentence in candidates), default=0) or 1
        self._worth = [value / best for value in worth]
        self._unshown = set(counts)
        self._merits = self._merits_of_place(words)
        self._associations: dict[Sentence, float] = defaultdict(float)
        self._first_value = 0.0

    def _merits_of_place(self, words: Sequence[QueryTerm]) -> dict[Sentence, float]:
        merits, worth = {}, self._worth
        for position, sentences in self._passages.items():
            around = {at for sentence in sentences for at in sentence.held}
            nearby = sum(worth[at] for at in around)
            subject = sum(
                worth[at] for at in around if self._subjects[position].intersection(words[at].stems)
            )
            for sentence in sentences:
                own = sum(worth[at] for at in sentence.held)
                merits[sentence] = _IN_ITS_PASSAGE * (nearby - own) + _IN_ITS_SUBJECT * subject
            # With nothing else to go by, the opening of the page.
            merits[sentences[0]] += _IN_ITS_PASSAGE * nearby + 0.01 / (1 + self._open[sentences[0]])
            for above in self._passages.get(position - 1, ()):
                if above.kind in TITLES:
                    merits[sentences[0]] += _DEFINING * sum(worth[at] for at in above.held)
        return merits

    def new_words(self, sentence: Sentence) -> list[int]:
        return sorted(self._unshown.intersection(sentence.held), key=lambda at: -self._worth[at])

    def best(self, room: int, in_headings: frozenset[int]) -> Sentence | None:
        """The sentence to take next. One that is too long is clipped, but never just to repeat a word."""
        is_first, unshown = not self._first_value, self._unshown
        may_clip = room >= _SHORTEST_CLIP or (is_first and room > 2)
        if required_next := self._rules.required_next:
            # It comes next, unless that would leave no room for a word that is not yet shown.
            kept_free = _KEPT_FREE * len(unshown.difference(required_next.held))
            if required_next.size + kept_free <= room or (may_clip and not unshown):
                return required_next
        offered = [s for s in self._open if not unshown.isdisjoint(s.held) and (may_clip or s.size <= room)]
        if not is_first:
            offered += [s for s in self._open if unshown.isdisjoint(s.held) and self._rules.admits(s, room)]
            offered = [s for s in offered if self._belongs(s, in_headings)]
        else:  # the best section's words may all be in its heading, or it may have matched by meaning
            opening = [s for s in self._open if s in self._best_section and (may_clip or s.size <= room)]
            offered = [s for s in offered if s in self._best_section] or opening
        best = max(offered, key=self._value, default=None)
        if best is None:
            return None
        value = self._value(best)
        if value < _LEAST_VALUE * self._first_value and unshown.isdisjoint(best.held):
            return None
        self._first_value = self._first_value or value or 1e-9
        return best

    def _belongs(self, sentence: Sentence, in_headings: frozenset[int]) -> bool:
        """Whether it continues a stretch, or adds enough of the query to start another."""
        if self._may_scatter or self._rules.adjoins(sentence):
            return True
        new = self._unshown & sentence.held
        if sentence in self._best_section:
            return bool(new)
        share = sum(self._weights[at] for at in new - in_headings) / (sum(self._weights) or 1)
        return share >= _MUCH if self._is_question else share > 0

    def _value(self, sentence: Sentence) -> float:
        gain = self._merits[sentence] + self._associations[sentence]
        for at in sentence.held:
            gain += self._worth[at] if at in self._unshown else _AGAIN * self._worth[at]
        if sentence.kind == Kind.PROSE and not sentence.stands_alone:
            gain /= 2
        return float(_WORTH[sentence.kind] * gain / max(sentence.size, _SHORT) ** _LENGTH_POWER)

    def take(self, chosen: Sentence) -> None:
        order, position = self._open.pop(chosen), chosen.span.position
        self._unshown.difference_update(chosen.held)
        self._rules.take(chosen)
        bridges = self._bridges(chosen)
        naming = {
            at: sum(bridges[term] for term in terms if term in bridges)
            for at, terms in self._subjects.items()
        }
        for other, place in list(self._open.items()):
            common = chosen.terms & other.terms
            is_repeat = (
                len(common) >= _SAME * len(other.terms) if other.terms else other.stems == chosen.stems
            )
            if is_repeat and other is not self._rules.required_next and self._unshown.isdisjoint(other.held):
                del self._open[other]
                self._rules.drop(other)
                continue
            association = 0.0
            if place == order + 1 and other.span.position - position <= (
                chosen.kind != Kind.PROSE or not chosen.held
            ):
                association = _FOLLOWING
            elif bridges and other.span.position != position:
                shared = sum([bridges.get(term, 0) for term in common])
                named = naming[other.span.position]
                association = _SHARING * min(shared / _FULL_SHARING, 1) + _NAMED * min(
                    named / _FULL_NAMING, 1
                )
            self._associations[other] = max(self._associations[other], association)

    def _bridges(self, chosen: Sentence) -> dict[str, float]:
        """Its words that lead to other passages, each worth more the fewer it leads to.

        Only a query of several words can have an answer in several places.
        """
        if not chosen.held or len(self._worth) < 2:
            return {}
        # Each is in the chosen one's own passage too.
        others = {term: self._spread[term] - 1 for term in chosen.terms - self._asked}
        return {term: self._idf(term) / sqrt(count) for term, count in others.items() if count}

    @cached_property
    def _spread(self) -> Counter[str]:
        """How many passages hold each term."""
        passages = (
            frozenset[str]().union(*(s.terms for s in sentences)) for sentences in self._passages.values()
        )
        return Counter(chain.from_iterable(passages))


def _clipped(span: Span, words: Sequence[QueryTerm], analyzer: Analyzer, room: int) -> Span:
    """The part of a long sentence around the best of these words, cut between words where there are any."""
    text = span.passage.text
    marks = highlights(text[span.start : span.end], words[:1], analyzer)
    first, last = (span.start + offset for offset in marks[0]) if marks else (span.start, span.start)
    room -= 2
    start = span.start
    if last - start > room * 0.8:
        start = max(start, min(first - max(room - (last - first), 0) // 3, span.end - room))
        start = text.find(" ", start, first) + 1 or start
    end = min(span.end, start + room)
    if end < span.end:
        end = max(text.rfind(" ", max(last, start + 1), end + 1), 0) or end
    cut_start, cut_end = start > span.start or span.cut_start, end < span.end or span.cut_end
    return span._replace(start=start, end=end, cut_start=cut_start, cut_end=cut_end)
