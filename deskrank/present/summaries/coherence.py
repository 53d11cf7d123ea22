"""Which sentences make sense in a summary that has no need of their words, given those already in it."""

from collections.abc import Callable, Sequence
from itertools import pairwise

from crawler.model import Kind
from deskrank.present.summaries.sentences import Sentence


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
        if not sentence.introduces:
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
        self.required_next = following if chosen.introduces and following not in self._taken else None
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
