"""Reads the best sections of the pages that might be composed, to tell what each brings to the others."""

from collections.abc import Collection, Iterable, Sequence
from typing import NamedTuple

import numpy as np

from crawler.model import Kind
from crawler.sections import ASIDES
from deskrank.arrays import IntArray
from deskrank.index.engines.terms import plain_title
from deskrank.index.snapshot import Object
from deskrank.index.storage.mention_names import mention_names
from deskrank.present.composed.scoring import MIN_RELEVANCE, Candidates
from deskrank.present.places import best_sections
from deskrank.present.summaries.sentences import Sentence, SentenceSplitter
from deskrank.query.resolved import ResolvedQuery
from deskrank.rank.context import RankContext

_SECTIONS = 2  # that are read of one page
_MIN_SHARE = 0.3  # of a question, for words that a member merely holds to be a reason for it
_MAX_SENTENCE = 300  # characters

Words = frozenset[int]  # positions among the query's words


class Member(NamedTuple):
    section: int | None  # the one to show, by its number in the page
    adds: tuple[str, ...]


class _Page(NamedTuple):
    title: str
    names: list[str]  # the stems of each, with a space on both sides
    title_words: Words
    heading_words: Words  # of its best section
    sections: dict[int, list[Sentence]]  # best first, without lists of links, quotes and boilerplate

    def words_in(self, section: int | None) -> Words:
        return self.title_words.union(*(each.matched for each in self.sections.get(section or 0, ())))

    def is_named_in(self, sentences: Iterable[Sentence]) -> bool:
        texts = [f" {' '.join(sentence.stems)} " for sentence in sentences]
        return any(name in text for name in self.names for text in texts)

    @property
    def sentences(self) -> list[Sentence]:
        return [sentence for section in self.sections.values() for sentence in section]


class Members:
    """Pages are given by their positions among the candidates. `pages` are all that will be asked about."""

    def __init__(
        self, context: RankContext, candidates: Candidates, nodes: IntArray, pages: Collection[int]
    ) -> None:
        self._query, self._candidates, self._nodes = context.query, candidates, nodes
        ordered = sorted(pages)
        self._best = dict(zip(ordered, best_sections(context, nodes[ordered], _SECTIONS), strict=True))
        self._read: dict[int, _Page] = {}

    def of(self, pages: Sequence[int]) -> list[Member] | None:
        """Returns what each of a chain of pages brings, or None if one brings nothing."""
        members = []
        for page in pages:
            others = [other for other in pages if other != page]
            member = self._bringing_words(page, others)
            is_between = page not in (pages[0], pages[-1]) and not self._candidates.is_question
            if not member and (is_between or self._is_bridged(page, others)):
                read = self._page(page)
                member = Member(next(iter(read.sections), None), (plain_title(read.title),))
            if not member:
                return None
            members.append(member)
        return members

    def _bringing_words(self, page: int, others: Sequence[int]) -> Member | None:
        """Returns the page's section with the most words that the others lack, if those justify the page."""
        read, new = self._page(page), self._lacking(page, others)
        sections: list[int | None] = [*read.sections] or [None]
        section = max(sections, key=lambda number: self._weight(read.words_in(number) & new))
        adds = read.words_in(section) & new
        if not adds or (self._candidates.is_question and not self._is_telling(adds, page, others)):
            return None
        if section and 0 not in read.sections and adds | read.heading_words <= read.title_words:
            section = 0  # it is wanted as a whole, so it is shown by its opening
        return Member(section, tuple(self._query.words[at].text for at in sorted(adds)))

    def _lacking(self, page: int, others: Sequence[int]) -> Words:
        """Returns the words that the others lack. Where the query names each, a passing use is ignored."""
        candidates = self._candidates
        lacking = frozenset(np.flatnonzero(~candidates.matched[others].any(axis=0)).tolist())
        if not candidates.named[others].any():
            return lacking
        theirs = [read.title_words | read.heading_words for read in map(self._page, others)]
        return lacking | frozenset(np.flatnonzero(candidates.named[page]).tolist()).difference(*theirs)

    def _is_telling(self, words: Words, page: int, others: Sequence[int]) -> bool:
        """Returns whether the words are telling. Any page may contain "much" or "happen" by chance."""
        read = self._page(page)
        relevance = self._candidates.relevance
        has_best_hit = relevance[[page, *others]].max() >= MIN_RELEVANCE * relevance.max()
        if words & read.title_words or (has_best_hit and self._weight(words) >= _MIN_SHARE):
            return True
        return any(
            read.is_named_in(other.sentences) or other.is_named_in(read.sentences)
            for other in map(self._page, others)
        )

    def _is_bridged(self, page: int, others: Sequence[int]) -> bool:
        """Returns whether the sentence of another member that best matches a question names this page."""
        return self._candidates.is_question and any(
            self._page(page).is_named_in(self._best_sentences(other)) and self._bringing_words(other, [page])
            for other in others
        )

    def _best_sentences(self, page: int) -> list[Sentence]:
        read = self._page(page)
        weights = [self._weight(sentence.matched | read.title_words) for sentence in read.sentences]
        return [each for each, weight in zip(read.sentences, weights, strict=True) if weight == max(weights)]

    def _weight(self, words: Words) -> float:
        return float(self._candidates.weights[sorted(words)].sum())

    def _page(self, page: int) -> _Page:
        if page not in self._read:
            (found,) = self._query.snapshot.objects(self._nodes[[page]])
            self._read[page] = _read_page(self._query, found, self._best[page])
        return self._read[page]


def _read_page(query: ResolvedQuery, found: Object, numbers: list[int]) -> _Page:
    snapshot = query.snapshot
    splitter = SentenceSplitter(found.analyzer, query.words, _MAX_SENTENCE, snapshot.menus(found.node))
    stems = map(found.analyzer.stems, mention_names(found.id, found.title, found.metadata))
    sections = snapshot.read_sections(found.node, numbers)
    return _Page(
        found.title,
        names=[f" {name}" for name in stems if name],
        title_words=splitter.matched_by(found.title),
        heading_words=splitter.matched_by(" ".join(sections[0].headings) if sections else ""),
        sections={
            number: [each for each in splitter.split(section) if each.kind not in (*ASIDES, Kind.LINKS)]
            for number, section in zip(numbers, sections, strict=True)
        },
    )
