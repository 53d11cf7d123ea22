"""The sentences of one stored document that bear on a query: the nodes of its page graph."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from crawler.model import Kind
from crawler.sentences import sentences
from deskrank.answers.shortlist import Sketch
from deskrank.arrays import top_k
from deskrank.index.body import Body
from deskrank.text.analyzer import Analyzer
from deskrank.text.sought import Sought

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


class Page:
    def __init__(self, body: Body, menus: Sequence[int], analyzer: Analyzer, longest: int) -> None:
        self.body, self.analyzer = body, analyzer
        self._menus, self._longest = menus, longest
        self._has_lines = body.count > 0 and body.passage(0, "").line > 0
        self.sketch = Sketch(body)

    def sentences(self, words: Sequence[Sought], passages: int) -> list[Sentence]:
        """In reading order, from about this many of the likeliest passages."""
        found = []
        for position in self._shortlist(words, passages):
            text, kind = self.sketch.text_of(position), self.body.kinds[position]
            for start, end in self._units(text, kind):
                stems, forms = self.analyzer.stems_and_forms(unit := text[start:end])
                if stems != " ":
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
        if kind == Kind.CODE or (
            kind == Kind.PROSE and len(text) < 50 * text.count("\n") and self._has_lines
        ):  # short lines
            ends = np.cumsum([len(line) for line in text.splitlines(keepends=True)]).tolist()
            return list(zip([0, *ends], ends, strict=False))
        if len(text) <= (60 if kind == Kind.PROSE else self._longest):
            return [(0, len(text))]
        return list(sentences(text, self._longest))
