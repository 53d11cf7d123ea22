"""The pure-Python engine, for platforms without tantivy, and tantivy's oracle in tests.

Whoosh keeps the postings. Matches are worked out here, because its matchers can loop for ever on an OR
with a limit, and it does not score a phrase by how often it occurs.
"""

import math
import warnings
from collections import Counter
from collections.abc import Mapping
from pathlib import Path

import numpy as np

from deskrank.arrays import FloatArray, IntArray, top_k
from deskrank.index.engines.matches import (
    AnyOf,
    Boolean,
    Boost,
    Constant,
    Days,
    DisMax,
    Match,
    Prefix,
    Rows,
    Schema,
    Term,
)

with warnings.catch_warnings():
    warnings.simplefilter("ignore")  # its source draws SyntaxWarnings from Python 3.12 on
    from whoosh import analysis, fields, index

_K1, _B = 1.2, 0.75  # as tantivy fixes them


def _schema(schema: Schema) -> fields.Schema:
    spaces = analysis.SpaceSeparatedTokenizer()
    texts = {
        name: fields.TEXT(spaces, phrase=name in schema.ordered) for name in schema.ordered + schema.counted
    }
    return fields.Schema(row=fields.ID(), facts=fields.STORED(), **texts)


class WhooshReader:
    def __init__(self, folder: Path, schema: Schema) -> None:
        self._reader = index.open_dir(str(folder)).reader()
        self._facts = {number: stored["facts"] for number, stored in self._reader.iter_docs()}
        self.size = len(self._facts)

    def search(self, match: Match, limit: int) -> tuple[IntArray, FloatArray]:
        rows, _, scores = self.search_numbered(match, limit)
        return rows, scores

    def search_numbered(self, match: Match, limit: int) -> tuple[IntArray, IntArray, FloatArray]:
        found = self._scores(match)
        facts = np.array([self._facts[entry] for entry in found], np.int64).reshape(-1, 2)
        scores = np.array(list(found.values()), float)
        best = top_k(scores, limit)
        return facts[best, 0], facts[best, 1], scores[best]

    def count(self, match: Match) -> int:
        return len(self._scores(match))

    def doc_freq(self, field: str, word: str) -> int:
        return int(self._reader.doc_frequency(field, word))

    def words(self, field: str, prefix: str) -> list[tuple[str, int]]:
        words = [word.decode() for word in self._reader.expand_prefix(field, prefix)]
        return sorted(((word, self.doc_freq(field, word)) for word in words), key=lambda pair: -pair[1])

    def _scores(self, match: Match) -> dict[int, float]:
        match match:
            case Term():
                return self._bm25(match)
            case Boolean():
                return self._combined(match)
            case DisMax(matches):
                parts = list(map(self._scores, matches))
                return {
                    number: max(other.get(number, 0) for other in parts) for part in parts for number in part
                }
            case Constant(inner, score):
                return dict.fromkeys(self._scores(inner), score)
            case Boost(inner, factor):
                return {number: factor * score for number, score in self._scores(inner).items()}
            case Prefix(field, start):
                return self._scores(AnyOf(field, [word for word, _ in self.words(field, start)]))
            case AnyOf(field, words):
                postings = (
                    self._reader.postings(field, word) for word in words if self.doc_freq(field, word)
                )
                return {number: 1 for matcher in postings for number in matcher.all_ids()}
            case Rows(rows):
                wanted = set(rows)
                return {number: 1 for number, (row, _) in self._facts.items() if row in wanted}
            case Days(first, last):
                return {number: 1 for number, (_, day) in self._facts.items() if first <= day <= last}

    def _combined(self, match: Boolean) -> dict[int, float]:
        should, must, must_not = ([self._scores(part) for part in parts] for parts in match)
        kept = set(must[0]).intersection(*must) if must else set().union(*should)
        total: Counter[int] = Counter()
        for part in should + must:
            total.update(part)
        return {number: total[number] for number in sorted(kept.difference(*must_not))}

    def _bm25(self, term: Term) -> dict[int, float]:
        doc_freqs = [self.doc_freq(term.field, word) for word in term.words]
        if not all(doc_freqs):
            return {}
        size = self._reader.doc_count_all()
        idf = sum(math.log(1 + (size - n + 0.5) / (n + 0.5)) for n in doc_freqs)
        average = self._reader.field_length(term.field) / size
        scores = {}
        for number, count in self._occurrences(term).items():
            length = self._reader.doc_field_length(number, term.field)
            saturation = count * (_K1 + 1) / (count + _K1 * (1 - _B + _B * length / average))
            scores[number] = term.weight * idf * saturation
        return scores

    def _occurrences(self, term: Term) -> dict[int, int]:
        if len(term.words) == 1:
            return dict(self._reader.postings(term.field, term.words[0]).items_as("frequency"))
        starts: dict[int, set[int]] = {}
        for offset, word in enumerate(term.words):
            postings = self._reader.postings(term.field, word).items_as("positions")
            here = {number: {position - offset for position in positions} for number, positions in postings}
            starts = {n: starts[n] & here[n] for n in starts.keys() & here.keys()} if offset else here
        return {number: len(positions) for number, positions in starts.items() if positions}


class WhooshWriter:
    def __init__(self, folder: Path, schema: Schema, words: int = 0) -> None:
        path = str(folder)
        self._writer = (
            index.open_dir(path) if index.exists_in(path) else index.create_in(path, _schema(schema))
        ).writer()

    def add(self, row: int, number: int, fields: Mapping[str, str]) -> None:
        self._writer.add_document(row=str(row), facts=(row, number), **fields)

    def remove(self, rows: list[int]) -> None:
        with self._writer.searcher() as searcher:
            for row in rows:
                self._writer.delete_by_term("row", str(row), searcher)

    def commit(self) -> list[Path]:
        self._writer.commit()
        return []

    def abandon(self) -> None:
        if not self._writer.is_closed:
            self._writer.cancel()


open_reader, open_writer = WhooshReader, WhooshWriter
