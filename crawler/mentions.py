"""Finds where one document's text names another, at a cost that is linear in the text."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from crawler.titles import LEAD_BITS, LONGEST, MULTIPLIER
from crawler.web_graph import Array, unique_pairs

MOST_MENTIONS = 250  # a name that more documents use is a common phrase
_MOST_OWNERS = 3  # a name that more documents bear tells none of them apart
_COMMON_SHARE, _FEW = 0.2, 10
_SHIFT = np.uint64(64 - LEAD_BITS)
_MULTIPLIER = np.uint64(MULTIPLIER)


class TitleMatcher:
    """Finds titles in texts, by a rolling hash of their words.

    `titles` has the fields code, lead, length and needs_capital; `owners` gives each one's document.
    """

    def __init__(self, titles: Array, owners: Array) -> None:
        order = np.argsort(titles["code"])
        self.codes, self._owners = titles["code"][order], owners[order]
        self._needs_capital = titles["needs_capital"][order]
        # For each short hash of one or two opening words, a bit for each length of title that opens so.
        self._lengths = np.zeros(1 << LEAD_BITS, np.uint16)
        np.bitwise_or.at(self._lengths, titles["lead"], np.uint16(1) << titles["length"].astype(np.uint16))

    def scan(self, texts: Sequence[bytes]) -> list[bytes]:
        """For each text's word codes, the titles that it names. A code is odd if a capital was missing."""
        if not len(self.codes):
            return [b""] * len(texts)
        gap = b"\xff\xff\xff\xff"  # stands between texts, so that no title spans two
        cased = np.frombuffer(gap.join(texts) + gap * LONGEST, "<u4")
        starts, ends, titles = self._longest(*self._occurrences((cased & ~np.uint32(1)).astype(np.uint64)))
        lower_case = self._needs_capital[titles] & ((cased[ends - 1] & 1) == 0)
        which = np.searchsorted(np.cumsum([len(text) // 4 + 1 for text in texts]), starts, "right")
        which, found = unique_pairs(which, titles * 2 + lower_case)
        codes = (self.codes[found >> 1] | (found & 1).astype(np.uint64)).astype("<u8").tobytes()
        cuts = (8 * np.searchsorted(which, np.arange(len(texts) + 1))).tolist()
        return [codes[start:end] for start, end in pairwise(cuts)]

    def _occurrences(self, words: Array) -> tuple[Array, Array, Array]:
        """The start, end and title of every run of words that is a title."""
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

    def links(self, sources: Array, mentions: Array, documents: int) -> tuple[Array, Array]:
        """The sources and targets of the mentions that are no accident of common words."""
        order = np.argsort(mentions)
        sources, mentions = sources[order], mentions[order]
        codes, lower_case = mentions & ~np.uint64(1), (mentions & 1) == 1
        first = np.searchsorted(self.codes, codes)
        owners = np.searchsorted(self.codes, codes, "right") - first
        lower_case_count = np.bincount(first[lower_case], minlength=len(self.codes) + 1)[first]
        cased_count = np.bincount(first[~lower_case], minlength=len(self.codes) + 1)[first]
        most = min(MOST_MENTIONS, max(_FEW, _COMMON_SHARE * documents))
        is_link = (
            ~lower_case
            & (owners <= _MOST_OWNERS)
            & (lower_case_count < cased_count)
            & (lower_case_count + cased_count <= most)
        )
        candidates = [
            np.where(is_link & (owners > n), self._owners[np.minimum(first + n, len(self.codes) - 1)], -1)
            for n in range(_MOST_OWNERS)
        ]
        targets = np.stack(candidates, axis=1)
        targets[(targets == sources[:, None]).any(axis=1)] = -1  # its own name, which a namesake shares
        kept, column = np.nonzero(targets >= 0)
        return sources[kept], targets[kept, column]
