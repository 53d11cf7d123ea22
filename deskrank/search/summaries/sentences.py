"""The sentences of one stored document that bear on a query: the nodes of its page graph."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import accumulate, islice, pairwise
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from crawler.model import Kind
from crawler.sentences import sentences
from deskrank.arrays import IntArray, top_k
from deskrank.index.storage.body import Body
from deskrank.search.summaries.shortlist import Sketch
from deskrank.text.analyzer import Analyzer
from deskrank.text.query_term import QueryTerm

# What a match is worth to a reader, by the kind of passage that holds it.
WORTH: dict[int, float] = {
    Kind.PROSE: 1.0,
    Kind.TERM: 1.2,
    Kind.ROW: 1.0,
    Kind.CODE: 0.55,
    Kind.HEADING: 0.35,
    Kind.LINKS: 0.3,
}
_WORTH_BY_CODE = np.array([WORTH[kind] for kind in Kind], np.float32)
_SENTENCE_END = re.compile(r"[.!?…:;。！？；।॥؟۔።။][\"'”’)\]」』）]*\s*$")
_WRAPPED = re.compile(r"\s*[^\W\d]")  # after a line break: a word, and not the mark of a list's next item
_MOST_CHECKED = 60  # passages that are analysed in search of one that truly holds a word
_LONGEST_LEAD_IN = 2  # passages, such as a heading and then a term
_FEW_WORDS = 5  # a sentence with fewer says little
_SHORT_CODE = 140  # a block of code up to this size is shown whole or not at all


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
    introduces: bool  # it makes sense only with what follows it

    @property
    def stands_alone(self) -> bool:
        return self.kind in (Kind.PROSE, Kind.ROW) and self.stems.count(" ") > _FEW_WORDS


class Page:
    def __init__(self, body: Body, menus: Sequence[int], analyzer: Analyzer, longest: int) -> None:
        self.body, self.analyzer = body, analyzer
        self._menus, self._longest = menus, longest
        self._has_lines = body.count > 0 and body.passage(0, "").line > 0
        self.sketch = Sketch(body)

    def sentences(
        self, words: Sequence[QueryTerm], shortlist: list[int], *, every: bool = True
    ) -> list[Sentence]:
        """In reading order. Without `every`, those far from any of the words are not analysed."""
        positions = list(shortlist)
        found = [sentence for position in positions for sentence in self._analyzed(position, words, every)]
        for at, word in enumerate(words):
            # Words that only resemble it may have crowded it out.
            if len(positions) < self.body.count and not any(at in sentence.held for sentence in found):
                suspects = islice(self.sketch.spellings(word), _MOST_CHECKED)
                position = next((p for p in suspects if p not in positions and self.holds(p, [word])), None)
                if position is not None:
                    positions.append(position)
                    found = sorted([*found, *self._analyzed(position, words, every)], key=attrgetter("span"))
        return found

    def _analyzed(self, position: int, words: Sequence[QueryTerm], every: bool) -> Iterator[Sentence]:
        text, kind = self.sketch.text_of(position), self.body.kinds[position]
        units = self._units(position, text, kind)
        for span in units if every else self._near_words(list(units), words):
            stems, forms = self.analyzer.stems_and_forms(unit := text[span.start : span.end])
            if stems != " ":
                held = [at for at, word in enumerate(words) if word.is_in(stems, forms)]
                size = len(unit) if kind == Kind.CODE else len(" ".join(unit.split()))
                size += span.cut_start + span.cut_end
                terms = frozenset(stems.split()) - self.analyzer.stop_words
                yield Sentence(span, kind, size, stems, held, terms, _introduces(unit, kind))

    def _near_words(self, units: list[Span], words: Sequence[QueryTerm]) -> list[Span]:
        """A passage's first unit, those that may hold a word, and the one after each of these."""
        if len(units) <= 2:
            return units
        may_hold = [True, *(self.sketch.may_hold(u.position, u.start, u.end, words) for u in units[1:])]
        return [unit for at, unit in enumerate(units) if may_hold[at] or may_hold[at - 1]]

    def holds(self, position: int, words: Sequence[QueryTerm]) -> bool:
        """Whether a passage that is no menu holds any of the words."""
        stems, forms = self.analyzer.stems_and_forms(self.sketch.text_of(position))
        return position not in self._menus and any(word.is_in(stems, forms) for word in words)

    def shortlist(self, words: Sequence[QueryTerm], passages: int) -> list[int]:
        """The positions of about this many of the likeliest passages."""
        count, kinds = self.body.count, self.body.kinds
        if count <= passages:
            return [position for position in range(count) if position not in self._menus]
        lead = max(kinds.find(Kind.PROSE), 0)
        chosen = self._likeliest(words, passages, lead) or set(range(lead, lead + passages))
        for position in list(chosen):
            for at in range(position, min(position + _LONGEST_LEAD_IN, count)):
                if not _introduces(self.sketch.text_of(at), kinds[at]):
                    break
                chosen.add(at + 1)
        return sorted(position for position in chosen.difference(self._menus) if position < count)

    def _likeliest(self, words: Sequence[QueryTerm], passages: int, lead: int) -> set[int]:
        """Of those with evidence: the best in all, the best for each word, a heading and the lead."""
        evidence = self.sketch.evidence(words)
        evidence[:, self._menus] = 0
        suspects = np.flatnonzero(evidence.any(axis=0))
        if not len(suspects):
            return set()
        evidence, kinds = evidence[:, suspects], np.frombuffer(self.body.kinds, np.uint8)[suspects]
        scores = np.array([word.weight for word in words], np.float32) @ evidence
        evidence *= (worth := _WORTH_BY_CODE[kinds])
        heading = np.argmax(scores * (1 + (kinds == Kind.HEADING)))
        chosen: list[IntArray] = [
            top_k(scores * worth, passages),
            evidence.argmax(axis=1),
            np.array([heading]),
            np.flatnonzero(suspects == lead),
        ]
        return set(suspects[np.concatenate(chosen)].tolist())

    def _units(self, position: int, text: str, kind: int) -> Iterator[Span]:
        has_short_lines = kind == Kind.PROSE and self._has_lines and len(text) < 50 * text.count("\n")
        if has_short_lines or (kind == Kind.CODE and len(text) > _SHORT_CODE):
            ends = accumulate(map(len, text.splitlines(keepends=True)), initial=0)
            yield from (Span(position, text, start, end) for start, end in pairwise(ends))
        elif kind == Kind.CODE or len(text) <= (60 if kind == Kind.PROSE else self._longest):
            yield Span(position, text, 0, len(text))
        else:
            is_cut = False
            for start, end in sentences(text, self._longest):
                was_cut = is_cut
                is_cut = end < len(text) and not _ends_sentence(text, start, end)
                yield Span(position, text, start, end, was_cut, is_cut)


def _ends_sentence(text: str, start: int, end: int) -> bool:
    ends_item = text[end - 1] == "\n" and not _WRAPPED.match(text, end)
    return ends_item or bool(_SENTENCE_END.search(text, max(start, end - 8), end))


def _introduces(text: str, kind: int) -> bool:
    return kind in (Kind.HEADING, Kind.TERM) or (kind == Kind.PROSE and text.rstrip().endswith((":", "：")))
