"""The default summary: the sentences that cover the query's rare words, and those that connect them.

It grows one sentence at a time within a budget of characters, where the thesis (§5.1.2) finds a tree of
any size. Connection is the page graph's: shared rare words (eq. 3) and adjacency (eq. 4).
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from crawler.model import Kind
from crawler.sentences import sentences
from deskrank.answers.shortlist import Sketch
from deskrank.arrays import top_k
from deskrank.index.body import Body
from deskrank.text.analyzer import Analyzer
from deskrank.text.sought import Sought, highlights

P = dict(
    again=0.3,
    shared=0.5,
    follows=0.25,
    opens=0.1,
    around=0.3,
    length=0.3,
    pair=0.3,
    local=0.5,
    floor=80,
    defined=0.6,
    extra=0,
)
_WORTH = {
    Kind.PROSE: 1.0,
    Kind.TERM: 1.2,
    Kind.ROW: 1.0,
    Kind.CODE: 0.55,
    Kind.HEADING: 0.35,
    Kind.LINKS: 0.3,
}
_WORTH_BY_CODE = np.array([_WORTH[kind] for kind in Kind], np.float32)
_SHORTEST_CLIP = 60
_SAME = 0.8  # the share of their words that makes two sentences one


class Span(NamedTuple):
    """Part of a passage. An end that is cut in mid-sentence is shown with an ellipsis."""

    position: int
    passage: str
    start: int
    end: int
    cut_start: bool = False
    cut_end: bool = False


@dataclass(eq=False, slots=True)
class Sentence:
    span: Span
    kind: int
    size: int
    stems: str  # with a space in front
    held: list[int]  # indexes into the query's words
    terms: frozenset[str]
    merit: float = 0.0  # besides the words that it holds


class Page:
    """The sentences of one document that bear on a query."""

    def __init__(self, body: Body, menus: Sequence[int], analyzer: Analyzer, longest: int) -> None:
        self.body, self.analyzer = body, analyzer
        self._menus, self._longest = menus, longest
        self.sketch = Sketch(body)

    def sentences(self, words: Sequence[Sought], passages: int) -> list[Sentence]:
        """In reading order, from about this many of the likeliest passages."""
        found = []
        for position in self._shortlist(words, passages):
            text, kind = self.sketch.text_of(position), self.body.kinds[position]
            for start, end in self._units(text, kind):
                stems, forms, _ = self.analyzer.terms(unit := text[start:end])
                if stems:
                    stems, forms = " " + stems, " " + forms
                    held = [at for at, word in enumerate(words) if word.is_in(stems, forms)]
                    size = len(unit) if kind == Kind.CODE else len(" ".join(unit.split()))
                    terms = frozenset(stems.split()) - self.analyzer.stop_words
                    found.append(Sentence(Span(position, text, start, end), kind, size, stems, held, terms))
        return found

    def _shortlist(self, words: Sequence[Sought], passages: int) -> list[int]:
        count, kinds = self.body.count, self.body.kinds
        if count <= passages:
            return [position for position in range(count) if position not in self._menus]
        evidence = self.sketch.evidence(words) * _WORTH_BY_CODE[np.frombuffer(kinds, np.uint8)]
        evidence[:, self._menus] = 0
        scores = np.array([word.weight for word in words], np.float32) @ evidence
        chosen = {*top_k(scores, passages).tolist(), *evidence.argmax(axis=1).tolist()}
        chosen = {position for position in chosen if scores[position] > 0}
        chosen |= {position + 1 for position in chosen if kinds[position] in (Kind.HEADING, Kind.TERM)}
        if len(chosen) < passages:
            lead = max(kinds.find(Kind.PROSE), 0)
            chosen.update(range(lead, lead + passages - len(chosen)))
        return sorted(position for position in chosen.difference(self._menus) if position < count)

    def _units(self, text: str, kind: int) -> list[tuple[int, int]]:
        if kind == Kind.CODE or (kind == Kind.PROSE and len(text) < 50 * text.count("\n")):  # short lines
            ends = np.cumsum([len(line) for line in text.splitlines(keepends=True)]).tolist()
            return list(zip([0, *ends], ends, strict=False))
        if len(text) <= (60 if kind == Kind.PROSE else self._longest):
            return [(0, len(text))]
        return list(sentences(text, self._longest))


def summarize(page: Page, words: Sequence[Sought], rarity: Callable[[str], float], budget: int) -> list[Span]:
    """Spans in reading order, which hold at most `budget` characters with their ellipses."""
    candidates = page.sentences(words, 3 + budget // 100 + len(words) // 2 + int(P["extra"]))
    selection = _Selection(candidates, words, rarity)
    spans = []
    while best := selection.best(budget):
        span = best.span
        if best.size > budget:
            span = _clipped(span, [words[at] for at in selection.new_words(best)], page.analyzer, budget)
        spans.append(span)
        budget -= best.size + 1
        selection.take(best)
    return sorted(spans)


class _Selection:
    def __init__(
        self, candidates: list[Sentence], words: Sequence[Sought], rarity: Callable[[str], float]
    ) -> None:
        self._candidates, self._rarity = candidates, rarity
        self._open = dict(zip(candidates, range(len(candidates)), strict=True))
        self._covered: set[int] = set()
        self._known = {stem for word in words for run in word.stems for stem in run.split()}
        self._empty = True
        # A word that is all over the page says less about where the answer is.
        counts = [sum(at in sentence.held for sentence in candidates) for at in range(len(words))]
        weights = [
            word.weight / max(count, 1) ** P["local"] for word, count in zip(words, counts, strict=True)
        ]
        self._worth = [weight / max(weights) for weight in weights]
        self._first_worth = list(self._worth)
        self._weigh_context(words)

    def _weigh_context(self, words: Sequence[Sought]) -> None:
        around: dict[int, set[int]] = {}
        for sentence in self._candidates:
            around.setdefault(sentence.span.position, set()).update(sentence.held)
        worth = self._worth
        for order, sentence in enumerate(self._candidates):
            held = sentence.held
            nearby = sum(worth[at] for at in around[sentence.span.position])
            sentence.merit = P["around"] * (nearby - sum(worth[at] for at in held))
            if sentence.span.start == 0:
                sentence.merit += P["opens"] * nearby
                before = self._candidates[order - 1]
                if (
                    before.kind in (Kind.HEADING, Kind.TERM)
                    and before.span.position + 1 == sentence.span.position
                ):
                    sentence.merit += P["defined"] * sum(worth[at] for at in before.held)
            for at in held:
                if at + 1 in held and words[at].stems and words[at + 1].stems:
                    side_by_side = f" {words[at].stems[0]} {words[at + 1].stems[0]} " in sentence.stems
                    sentence.merit += side_by_side * P["pair"] * (worth[at] + worth[at + 1])
            sentence.merit += 0.01 / (1 + order)  # with nothing else to go by, the opening

    def new_words(self, sentence: Sentence) -> list[int]:
        return sorted(
            (at for at in sentence.held if at not in self._covered), key=lambda at: -self._worth[at]
        )

    def best(self, room: int) -> Sentence | None:
        """A sentence too long for the room is clipped, but only for the sake of a word not yet shown."""
        may_clip = room >= _SHORTEST_CLIP or (self._empty and room > 2)
        fitting = [
            sentence
            for sentence in self._open
            if sentence.size <= room
            or (may_clip and (self._empty or not self._covered.issuperset(sentence.held)))
        ]
        best = max(fitting, key=self._value, default=None)
        # Context is worth its room only if a word that the page holds can still be shown.
        if best and not best.held and not self._covered and room - best.size < 2 * _SHORTEST_CLIP:
            return max((s for s in fitting if s.held), key=self._value, default=best)
        return best

    def _value(self, sentence: Sentence) -> float:
        gain = sentence.merit + sum(self._worth[at] for at in sentence.held)
        return _WORTH[sentence.kind] * gain / max(sentence.size, P["floor"]) ** P["length"]

    def take(self, chosen: Sentence) -> None:
        order = self._open.pop(chosen)
        self._empty = False
        self._covered.update(chosen.held)
        for at in chosen.held:
            self._worth[at] *= P["again"]
        fresh = chosen.terms - self._known
        self._known |= fresh
        strength = min(sum(self._first_worth[at] for at in chosen.held), 1)
        for other, place in list(self._open.items()):
            common = chosen.terms & other.terms
            if len(common) >= _SAME * len(other.terms) and (other.terms or other.stems == chosen.stems):
                del self._open[other]
                continue
            distance = other.span.position - chosen.span.position
            if place == order + 1 and distance <= 1:
                other.merit += (
                    P["follows"]
                    * max(strength, 0.1)
                    * (1 if distance == 0 or chosen.kind != Kind.PROSE else 0.3)
                )
            elif shared := common & fresh:
                other.merit += P["shared"] * strength * min(sum(map(self._rarity, shared)) / 10, 1)


def _clipped(span: Span, words: Sequence[Sought], analyzer: Analyzer, room: int) -> Span:
    """The part of a long sentence around the best of these words, cut between words where there are any."""
    text = span.passage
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
    return Span(span.position, text, start, end, start > span.start, end < span.end)
