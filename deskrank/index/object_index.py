"""The text index of objects. A big one has an entry for each of its parts, but matches as a whole."""

import numpy as np

from deskrank.arrays import FloatArray, IntArray, distinct
from deskrank.index.engines.matches import Boolean, Boost, Constant, Days, DisMax, Match, Rows
from deskrank.index.engines.protocol import Reader


class ObjectIndex:
    def __init__(self, reader: Reader, big_rows: IntArray) -> None:
        """`big_rows` has the row of each big object, once for each of its parts."""
        self._reader, self._parts = reader, len(big_rows)
        self._big = Rows(distinct(big_rows).tolist())
        # These count each part as an object, as BM25 does.
        self.size, self.doc_freq, self.words = reader.size, reader.doc_freq, reader.words

    def search(self, match: Match, limit: int) -> tuple[IntArray, FloatArray]:
        """The rows and scores of the best matches, best first. A big object scores as its best part."""
        if not self._parts:
            return self._reader.search(match, limit)
        rows, scores = self._reader.search(self._across_parts(match), limit + self._parts)
        best = np.sort(np.unique(rows, return_index=True)[1])[:limit]
        return rows[best], scores[best]

    def count(self, match: Match) -> int:
        if not self._parts:
            return self._reader.count(match)
        match = self._across_parts(match)
        return self._reader.count(Boolean(must=[match], must_not=[self._big])) + len(self._big_rows(match))

    def _across_parts(self, match: Match) -> Match:
        """A match that some part of an object meets exactly when the whole object meets the given one."""
        match match:
            case Boolean(should, must, must_not):
                return Boolean(
                    list(map(self._across_parts, should)),
                    list(map(self._in_every_part, must)),
                    list(map(self._in_every_part, must_not)),
                )
            case DisMax(matches):
                return DisMax(list(map(self._across_parts, matches)))
            case Constant(inner, score):
                return Constant(self._across_parts(inner), score)
            case Boost(inner, factor):
                return Boost(self._across_parts(inner), factor)
        return match

    def _in_every_part(self, match: Match) -> Match:
        """As `_across_parts`, but if one part meets it, all do. That adds nothing to their scores."""
        if isinstance(match, Rows | Days):
            return match
        match = self._across_parts(match)
        rows = self._big_rows(match)
        return Boolean([match, Constant(Rows(rows), 0)]) if rows else match

    def _big_rows(self, match: Match) -> list[int]:
        rows, _ = self._reader.search(Constant(Boolean(must=[self._big, match]), 0), self._parts)
        return sorted(set(rows.tolist()))
