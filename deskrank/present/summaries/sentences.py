"""The sentences of a section, and which of a query's words each holds: the nodes of a page graph."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise
from typing import NamedTuple

from crawler.model import Kind, Passage
from crawler.patterns import lazy_pattern
from crawler.sections import ASIDES, TITLES, Section
from crawler.sentences import sentences
from deskrank.analysis.analyzer import Analyzer
from deskrank.query.query_term import QueryTerm

_SENTENCE_END = lazy_pattern(r"[.!?…:;。！？；।॥؟۔።။][\"'”’)\]」』）]*\s*$")
_WRAPPED = lazy_pattern(r"\s*[^\W\d]")  # after a line break: a word, and not the mark of a list's next item
_READABLE = frozenset([Kind.PROSE, Kind.ROW])
_SUBJECT_WORDS = 5
FEW_WORDS = 5  # a sentence with fewer says little
_SHORT_PROSE = 60  # characters; this is one sentence
_SHORT_CODE = 140  # a block of code up to this size is shown whole or not at all
_SHORT_LINE = 50  # prose whose lines average less is a list, and was not wrapped
SHORTEST_CLIP = 60

# What a match is worth to a reader, by the kind of passage that holds it.
WORTH = {
    Kind.PROSE: 1.0,
    Kind.TERM: 1.2,
    Kind.ROW: 1.0,
    Kind.CODE: 0.55,
    Kind.HEADING: 0.35,
    Kind.LINKS: 0.3,
    Kind.QUOTE: 0.1,
    Kind.BOILERPLATE: 0.05,
}


class Span(NamedTuple):
    """Part of a passage. An end that is cut in mid-sentence is shown with an ellipsis."""

    position: int
    start: int
    end: int
    passage: Passage
    heading: str  # that it stands under
    cut_start: bool = False
    cut_end: bool = False
    value: tuple[int, int] | None = None  # where in the passage the value stands that was asked for

    @property
    def text(self) -> str:
        return self.passage.text[self.start : self.end]

    @property
    def size(self) -> int:
        """Returns how many characters it takes when it is shown."""
        shown = self.text if self.passage.kind is Kind.CODE else " ".join(self.text.split())
        return len(shown) + self.cut_start + self.cut_end

    @property
    def introduces(self) -> bool:
        """Returns whether it makes sense only with what follows it."""
        kind = self.passage.kind
        return kind in TITLES or (kind == Kind.PROSE and self.text.rstrip().endswith((":", "：")))

    def overlaps(self, other: "Span") -> bool:
        return self.position == other.position and self.start < other.end and other.start < self.end


@dataclass(eq=False, slots=True)
class Sentence:
    span: Span
    kind: Kind
    size: int  # characters, as shown
    stems: list[str]
    matched: frozenset[int]  # indexes into the query's words
    stop_words: frozenset[str]

    @property
    def terms(self) -> frozenset[str]:
        """Returns its stems, without stop words."""
        return frozenset(self.stems) - self.stop_words

    @property
    def subject(self) -> frozenset[str]:
        """Returns the terms among its first words."""
        return frozenset(self.stems[:_SUBJECT_WORDS]) - self.stop_words

    @property
    def stands_alone(self) -> bool:
        return self.kind in _READABLE and len(self.stems) >= FEW_WORDS


@dataclass(frozen=True)
class SentenceSplitter:
    """Splits one document into sentences, and finds one query's words in them."""

    analyzer: Analyzer
    words: Sequence[QueryTerm]
    longest: int  # characters in a sentence
    menus: Collection[int] = ()  # the positions of the passages to leave out

    def split(self, section: Section) -> list[Sentence]:
        found, analyzer = [], self.analyzer
        for whole in whole_passages(section, self.menus):
            kind = whole.passage.kind
            for span in self.spans(whole):
                stems, forms = analyzer.stems_and_forms(span.text)
                if stems != " ":
                    matched = self._matched(stems, forms)
                    found.append(Sentence(span, kind, span.size, stems.split(), matched, analyzer.stop_words))
        return found

    def split_all(
        self, sections: Sequence[Section], without: Sequence[Span] = ()
    ) -> list[tuple[Section, list[Sentence]]]:
        """Splits the sections, less what overlaps `without`, and less asides unless only they have a word."""
        split = [
            (section, [s for s in self.split(section) if not any(map(s.span.overlaps, without))])
            for section in sections
        ]
        matching = {s.kind for _, sentences in split for s in sentences if s.matched}
        kinds = matching or {s.kind for _, sentences in split for s in sentences}
        if kinds.difference(ASIDES):
            split = [
                (section, [s for s in sentences if s.kind not in ASIDES]) for section, sentences in split
            ]
        return [(section, sentences) for section, sentences in split if sentences]

    def matched_by(self, text: str) -> frozenset[int]:
        """Returns the indexes of the words that the text contains."""
        return self._matched(*self.analyzer.stems_and_forms(text))

    def has_all(self, text: str) -> bool:
        """Returns whether the text contains every word, and some word in any case."""
        stems, forms = self.analyzer.stems_and_forms(text)
        return stems != " " and len(self._matched(stems, forms)) == len(self.words)

    def _matched(self, stems: str, forms: str) -> frozenset[int]:
        return frozenset([at for at, word in enumerate(self.words) if word.is_in(stems, forms)])

    def spans(self, whole: Span) -> Iterator[Span]:
        """Cuts a passage into sentences, or a list or a long piece of code into lines."""
        position, _, _, passage, heading, *_ = whole
        text, kind = passage.text, passage.kind
        has_short_lines = passage.line > 0 and len(text) < _SHORT_LINE * text.count("\n")
        if len(text) > _SHORT_CODE if kind == Kind.CODE else has_short_lines:
            ends = accumulate(map(len, text.splitlines(keepends=True)), initial=0)
            yield from (Span(position, start, end, passage, heading) for start, end in pairwise(ends))
        elif kind == Kind.CODE or len(text) <= (_SHORT_PROSE if kind == Kind.PROSE else self.longest):
            yield whole
        else:
            is_cut = False
            for start, end in sentences(text, self.longest):
                was_cut = is_cut
                is_cut = end < len(text) and not _ends_sentence(text, start, end)
                yield Span(position, start, end, passage, heading, was_cut, is_cut)


def whole_passages(section: Section, menus: Collection[int]) -> Iterator[Span]:
    """Yields a span for each of the section's passages that is no menu."""
    heading = section.headings[-1] if section.headings else ""
    for position, passage in enumerate(section.passages, section.first):
        if position not in menus:
            yield Span(position, 0, len(passage.text), passage, heading)


def clipped(span: Span, first: int, last: int, room: int) -> Span:
    """Clips a long sentence around the part of its text from `first` to `last`, between words if it can."""
    text, first, last = span.passage.text, span.start + first, span.start + last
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


def _ends_sentence(text: str, start: int, end: int) -> bool:
    ends_item = text[end - 1] == "\n" and not _WRAPPED.match(text, end)
    return ends_item or bool(_SENTENCE_END.search(text[start:end].rstrip()[-8:]))
