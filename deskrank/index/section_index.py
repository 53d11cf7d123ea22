"""The text index of sections. They are numbered through the whole generation, in the order of their nodes."""

from math import log

import numpy as np

from deskrank.arrays import FloatArray, IntArray
from deskrank.index.engines.matches import Match
from deskrank.index.engines.protocol import Reader


class SectionIndex:
    def __init__(self, reader: Reader, rows: IntArray, offsets: IntArray) -> None:
        self.text, self._rows = reader, rows
        self.offsets = offsets
        """Node n has the sections from `offsets[n]` up to `offsets[n + 1]`."""
        self.size = int(offsets[-1])

    def search(self, match: Match, limit: int | None = None) -> tuple[IntArray, FloatArray]:
        """Returns the sections that match, best first, and their scores. Ties go to the earlier section."""
        rows, numbers, scores = self.text.search_numbered(match, self.size if limit is None else limit)
        sections = self.offsets[np.searchsorted(self._rows, rows)] + numbers
        order = np.lexsort((sections, -scores))
        return sections[order], scores[order]

    def nodes_of(self, sections: IntArray) -> IntArray:
        return np.searchsorted(self.offsets, sections, "right") - 1

    def counts(self, nodes: IntArray) -> IntArray:
        """Returns how many sections each of these nodes has."""
        return self.offsets[nodes + 1] - self.offsets[nodes]

    def idf(self, doc_freq: int) -> float:
        """Returns the inverse document frequency, as BM25 defines it."""
        return log(1 + (max(self.text.size - doc_freq, 0) + 0.5) / (doc_freq + 0.5))
