"""The words that say what a document is about: no addresses, numbers, people or words of its quotes."""

import os
from collections import Counter
from collections.abc import Collection, Iterator
from heapq import nlargest
from math import log
from typing import NamedTuple

import numpy as np

from crawler.model import Kind
from crawler.patterns import lazy_pattern
from deskrank.analysis.words import fold
from deskrank.index.engines.matches import Boolean
from deskrank.index.snapshot import Object
from deskrank.query.query_term import QueryTerm
from deskrank.rank.context import RankContext
from deskrank.rank.section_features import section_match

_MAX_SECTIONS = 60  # of one document, in which to look for its keywords
_MAX_MATCHING = 6  # A document with more sections teaches only through those that match best.
_KEYWORDS = 100
_TEXT_KINDS = (Kind.PROSE, Kind.HEADING, Kind.TERM, Kind.ROW)
# An address of mail or of the web, or the path or name of a file.
_ADDRESS = lazy_pattern(r"(?<!\S)(?=\S*?(?:@|://|\w#\S|\w/\w+/|\w\.[a-z]{2,4}\b))\S+")
_WORD = lazy_pattern(
    r"[A-Za-z]{3,}|[A-Z]{2}|[A-Z][#+]+"
)  # as AI and C# are, and numbers and initials are not
_IN_IDENTIFIER = lazy_pattern(r"[A-Za-z0-9_]")


class Word(NamedTuple):
    text: str
    stem: str
    follows: bool  # only a space or a hyphen lies between it and the last


class Vocabulary:
    """Weighs stems by tf-idf, and remembers how each was spelt."""

    def __init__(self, context: RankContext, without: Collection[str] = ()) -> None:
        self._context, self._snapshot, self._without = context, context.snapshot, set(map(fold, without))
        self._spellings: dict[str, str] = {}
        self._words: dict[int, list[Word]] = {}

    def word(self, stem: str) -> QueryTerm:
        return QueryTerm(self._spellings.get(stem, stem), (stem,))

    def weights(self, node: int) -> dict[str, float]:
        """Its best keywords, best first. A word that no other document holds can find nothing."""
        weights = self.tf_idf(node)
        shared = (stem for stem in weights if self._snapshot.doc_freq("body", stem) > 1)
        return {stem: weights[stem] for stem in nlargest(_KEYWORDS, shared, key=weights.__getitem__)}

    def tf_idf(self, node: int) -> dict[str, float]:
        counts = Counter(word.stem for word in self.words(node))
        return {stem: (1 + log(count)) * self._snapshot.idf_of(stem) for stem, count in counts.items()}

    def words(self, node: int) -> list[Word]:
        """In the order of the text."""
        if node not in self._words:
            (found,) = self._snapshot.objects([node])
            title = list(_words_in(_title(found), found))
            words = title + [word for text in self._texts(node) for word in _words_in(text, found)]
            refused = self._names(found, words) - {word.stem for word in title}
            refused |= {found.analyzer.stem(word) for word in self._without}
            self._words[node] = [
                word._replace(follows=word.follows and words[at - 1].stem not in refused)
                for at, word in enumerate(words)
                if word.stem not in refused
            ]
            for (text, stem), _ in Counter((spelt(w.text), w.stem) for w in self._words[node]).most_common():
                self._spellings.setdefault(stem, text)
        return self._words[node]

    def _texts(self, node: int) -> list[str]:
        """Returns the text of the sections that are on the query's subject, or else of the first ones.

        Code counts only where there is nothing else.
        """
        snapshot, index = self._snapshot, self._snapshot.sections
        (count,) = index.counts(np.array([node])).tolist()
        numbers = list(range(min(count, _MAX_SECTIONS)))
        if count > _MAX_MATCHING:
            match = Boolean(must=[snapshot.among([node]), self._context.remember(section_match)])
            numbers = (
                sorted((index.search(match, _MAX_MATCHING)[0] - index.offsets[node]).tolist()) or numbers
            )
        sections = snapshot.read_sections(node, numbers)
        passages = [passage for section in sections for passage in section.passages]
        texts = [passage.text for passage in passages if passage.kind in _TEXT_KINDS]
        return texts or [passage.text for passage in passages if passage.kind == Kind.CODE]

    def _names(self, found: Object, words: list[Word]) -> set[str]:
        """The stems of its people, and of words with a capital that are anyone's name or occur only once."""
        counts = Counter(word.stem for word in words)
        capitalised = counts.keys() - {word.stem for word in words if not word.text.istitle()}
        own = [*found.metadata.get("people", ()), *found.metadata.get("recipients", ())]
        nouns_have_capitals = found.metadata["language"].startswith("german")
        return set(found.analyzer.stems(" ".join(own)).split()) | {
            stem
            for stem in capitalised
            if self._snapshot.doc_freq("people", stem) or (counts[stem] == 1 and not nouns_have_capitals)
        }


def spelt(word: str) -> str:
    """As it is offered to the user: in lower case, unless it is an acronym."""
    return word if word.isupper() else word.lower()


def _title(found: Object) -> str:
    """A file with no title of its own goes by its name, whose extension says nothing of its subject."""
    return os.path.splitext(found.title)[0] if found.title == os.path.basename(found.id) else found.title


def _words_in(text: str, found: Object) -> Iterator[Word]:
    analyzer, text, last_end = found.analyzer, _ADDRESS.sub(".", text), None
    for start, end, stem in analyzer.spans(text):
        part = text[start:end]
        if part.isascii():  # the Git of GitHub is no word
            beside = text[max(start - 1, 0) : start] + text[end : end + 1]
            is_word = bool(_WORD.fullmatch(part)) and not _IN_IDENTIFIER.search(beside)
        else:
            is_word = not part.isdigit()
        if is_word and fold(part) not in analyzer.stop_words:
            yield Word(part, stem, last_end is not None and text[last_end:start] in (" ", "-", "\n"))
            last_end = end
