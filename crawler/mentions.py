"""Finds where one document's text names another, at a cost that is linear in the text."""

from collections.abc import Sequence
from functools import cached_property
from itertools import pairwise

import numpy as np

from crawler.titles import LEAD_BITS, LONGEST, MULTIPLIER, SENTENCE_END
from crawler.web_graph import Array, unique_pairs

_MOST_MENTIONS = 250
_COMMON_SHARE, _FEW = 0.2, 10
_GAP = 2
_SHIFT = np.uint64(64 - LEAD_BITS)
_MULTIPLIER = np.uint64(MULTIPLIER)
_NO_CAPITAL = np.uint64(1)
_REJECTED = np.uint64(1 << 63)


def most_mentions(documents: int) -> float:
    """Returns how many of these documents may use a title before it counts as a common phrase."""
    return min(_MOST_MENTIONS, max(_FEW, _COMMON_SHARE * documents))


class TitleMatcher:
    """Finds titles in texts, by a rolling hash of their words.

    `titles` has the fields code, lead, length and capital_at, which counts from 1 to the word that must
    have a capital, and is 0 if none must. `owners` gives each one's document.
    """

    def __init__(self, titles: Array, owners: Array) -> None:
        order = np.lexsort((titles["capital_at"], titles["code"]))
        self._titles, self._owners = titles[order], owners[order]
        self.codes, self._capital_at = self._titles["code"].copy(), self._titles["capital_at"]
        # For each short hash of one or two opening words, a bit for each length of title that opens so.
        self._lengths = np.zeros(1 << LEAD_BITS, np.uint16)
        np.bitwise_or.at(self._lengths, titles["lead"], np.uint16(1) << titles["length"].astype(np.uint16))

    @cached_property
    def patterns(self) -> Array:
        """Returns, for each title in `codes`, a digest of all that a scan for it depends on."""
        capital_at = self._capital_at[np.searchsorted(self.codes, self.codes)]
        return np.array(self.codes + capital_at.astype(np.uint64))

    def split(self, old_patterns: Array) -> tuple["TitleMatcher", Array]:
        """Returns a matcher of the titles that the old `patterns` sought alike, and the others' owners."""
        is_old = np.isin(self.patterns, old_patterns)
        lasting = self if is_old.all() else TitleMatcher(self._titles[is_old], self._owners[is_old])
        return lasting, self._owners[~is_old]

    def are_outdated(self, mentions: Array) -> Array:
        """Returns, for each code from an earlier scan, whether its title has gone since."""
        return np.array(~(self._are_titles(mentions) | self._are_titles(mentions ^ _REJECTED)))

    def _are_titles(self, mentions: Array) -> Array:
        codes = mentions & ~_NO_CAPITAL
        return np.array(np.searchsorted(self.codes, codes, "right") > np.searchsorted(self.codes, codes))

    def scan(self, texts: Sequence[bytes]) -> list[bytes]:
        """Returns, for each text's word codes, the codes of the titles that it names.

        A code is odd if a capital was missing. Several words that spell a title but are no name are listed
        too, with the top bit flipped, since they may hide a shorter title for as long as theirs exists.
        """
        if not len(self.codes):
            return [b""] * len(texts)
        gap = SENTENCE_END * _GAP  # no title spans it
        cased = np.frombuffer(gap + gap.join(texts) + SENTENCE_END * LONGEST, "<u4")
        starts, ends, titles = self._longest(*self._occurrences((cased & ~np.uint32(1)).astype(np.uint64)))
        capital_at = self._capital_at[titles]
        needs_capital = capital_at > 0
        lower_case = needs_capital & ((cased[starts + capital_at - 1] & 1) == 0)
        rejected = needs_capital & ~lower_case & ~_stands_out(cased, starts, ends)
        kept = ~rejected | (ends - starts > 1)
        which = np.searchsorted(np.cumsum([len(text) // 4 + _GAP for text in texts]), starts, "right")
        which, found = unique_pairs(which[kept], (titles * 4 + rejected * 2 + lower_case)[kept])
        flags = np.array([0, _NO_CAPITAL, _REJECTED], np.uint64)[found & 3]
        codes = (self.codes[found >> 2] ^ flags).astype("<u8").tobytes()
        cuts = (8 * np.searchsorted(which, np.arange(len(texts) + 1))).tolist()
        return [codes[start:end] for start, end in pairwise(cuts)]

    def _occurrences(self, words: Array) -> tuple[Array, Array, Array]:
        """Returns the start, end and title of every run of words that is a title."""
        singles = words[:-LONGEST] * _MULTIPLIER
        starts = np.flatnonzero(self._lengths[(singles >> _SHIFT).view(np.int64)] & 2)
        found = [self._confirmed(starts, singles[starts], 1)]
        pairs = (singles + words[1 : 1 - LONGEST]) * _MULTIPLIER
        lengths = self._lengths[(pairs >> _SHIFT).view(np.int64)]
        starts = np.flatnonzero(lengths > 3)
        codes, lengths = pairs[starts], lengths[starts]
        for length in range(2, LONGEST + 1):
            ending = (lengths & (1 << length)) > 0
            found.append(self._confirmed(starts[ending], codes[ending], length))
            longer = (lengths >> (length + 1)) > 0
            starts, lengths = starts[longer], lengths[longer]
            codes = (codes[longer] + words[starts + length]) * _MULTIPLIER
        starts, ends, titles = map(np.concatenate, zip(*found, strict=True))
        return starts, ends, titles

    def _confirmed(self, starts: Array, codes: Array, length: int) -> tuple[Array, Array, Array]:
        """Keeps the runs of words whose whole hash is a title's."""
        titles = np.minimum(np.searchsorted(self.codes, codes), len(self.codes) - 1)
        real = self.codes[titles] == codes
        return starts[real], starts[real] + length, titles[real]

    @staticmethod
    def _longest(starts: Array, ends: Array, titles: Array) -> tuple[Array, Array, Array]:
        """Drops each occurrence that lies inside a longer one."""
        order = np.argsort(starts * (LONGEST + 1) - (ends - starts), kind="stable")
        reach = np.maximum.accumulate(ends[order])
        kept = order[np.diff(reach, prepend=0) > 0]
        return starts[kept], ends[kept], titles[kept]

    def links(self, sources: Array, mentions: Array, most: float) -> tuple[Array, Array]:
        """Returns the sources and targets of the mentions that name one document, and not by accident.

        A name that more than `most` texts use is taken for a common phrase.
        """
        order = np.argsort(mentions)
        order = order[self._are_titles(mentions[order])]
        sources, mentions = sources[order], mentions[order]
        codes, lower_case = mentions & ~_NO_CAPITAL, (mentions & 1) == 1
        first = np.searchsorted(self.codes, codes)
        has_one_owner = np.searchsorted(self.codes, codes, "right") - first == 1
        lower_case_count = np.bincount(first[lower_case], minlength=len(self.codes) + 1)[first]
        cased_count = np.bincount(first[~lower_case], minlength=len(self.codes) + 1)[first]
        is_link = (
            ~lower_case
            & has_one_owner
            & (lower_case_count < cased_count)
            & (lower_case_count + cased_count <= most)
        )
        sources, targets = sources[is_link], self._owners[first[is_link]]
        return sources[sources != targets], targets[sources != targets]


def _stands_out(cased: Array, starts: Array, ends: Array) -> Array:
    """Returns whether its capitals make a name of each run of words, and not a part of a longer name.

    Any word has a capital at the start of a sentence, so there a later word must have one too.
    """

    def has_capital(places: Array) -> Array:
        return np.array(cased[places] & 1, bool)

    is_one_word = ends - starts == 1
    is_evident = (cased[starts - 1] != 0) | (~is_one_word & has_capital(ends - 1))
    ends_a_name = is_one_word & has_capital(starts - 1) & (cased[starts - 2] != 0)
    return np.array(is_evident & ~ends_a_name & ~has_capital(ends))
