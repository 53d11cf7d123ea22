"""The default engine."""

import json
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path

import numpy as np
import tantivy
from tantivy import Occur, Query

from deskrank.arrays import FloatArray, IntArray
from deskrank.index.engines.matches import (
    EVERYTHING,
    SECTIONS,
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
from deskrank.platform import core_count, retry_while_in_use

_LEAST_HEAP_PER_THREAD, _MOST_HEAP = 48_000_000, 640_000_000
# A full heap becomes a segment, and merging eight of those costs more than writing them did.
_HEAP_PER_WORD = 4  # bytes, with which even short notes fill it fewer times than that
# Up to here, a clause for each is quicker than the automaton that a set is compiled to.
_FEW_ROWS, _FEW_WORDS = 100, 16


@cache
def _schema(schema: Schema) -> tantivy.Schema:
    builder = tantivy.SchemaBuilder()
    # Signed, because deleting by an unsigned field does nothing.
    builder.add_integer_field("row", indexed=True, fast=True)
    builder.add_integer_field(schema.number, fast=True)
    for field in schema.ordered + schema.counted:
        option = "position" if field in schema.ordered else "freq"
        builder.add_text_field(field, tokenizer_name="whitespace", index_option=option)
    return builder.build()


def _query(match: Match, schema: tantivy.Schema, factor: float = 1) -> Query:
    """Each level of a query costs time to build and to run, so factors are passed down to its leaves."""
    match match:
        case Term():
            if len(match.words) == 1:
                query = Query.term_query(schema, match.field, match.words[0], "freq")
            else:
                query = Query.phrase_query(schema, match.field, list(match.words))
            factor *= match.weight
        case Boost():
            return _query(match.match, schema, factor * match.factor)
        case Constant():
            return Query.const_score_query(_query(match.match, schema), factor * match.score)
        case Boolean():
            clauses = [(Occur.Should, query) for query in _alternatives(match.should, schema, factor)]
            clauses += [(Occur.Must, _query(part, schema, factor)) for part in match.must]
            if len(clauses) == 1 and not match.must_not:
                return clauses[0][1]
            clauses += [(Occur.MustNot, _query(part, schema)) for part in match.must_not]
            return Query.boolean_query(clauses)
        case DisMax():
            queries = [_query(part, schema, factor) for part in match.matches]
            return queries[0] if len(queries) == 1 else Query.disjunction_max_query(queries)
        case _:
            query = _filter(match, schema)
    return query if factor == 1 else Query.boost_query(query, factor)


def _alternatives(matches: Sequence[Match], schema: tantivy.Schema, factor: float) -> Iterator[Query]:
    """Gives the terms of a sum, with those of the sums inside it."""
    for match in matches:
        if isinstance(match, Boost):
            yield from _alternatives([match.match], schema, factor * match.factor)
        elif isinstance(match, Boolean) and not (match.must or match.must_not):
            yield from _alternatives(match.should, schema, factor)
        else:
            yield _query(match, schema, factor)


def _filter(match: Prefix | AnyOf | Rows | Days, schema: tantivy.Schema) -> Query:
    match match:
        case Prefix(field, start):
            return Query.regex_query(schema, field, "".join(f"\\x{{{ord(c):x}}}" for c in start) + ".*")
        case AnyOf(field, words) if len(words) <= _FEW_WORDS:
            return _any_of(field, words, schema)
        case AnyOf(field, words):
            return Query.const_score_query(Query.term_set_query(schema, field, list(words)), 1)
        case Rows(rows) if len(rows) <= _FEW_ROWS:
            return _any_of("row", rows, schema)
        case Rows(rows):
            return Query.term_set_query(schema, "row", rows)
        case Days(first, last):
            if match == EVERYTHING:
                return Query.all_query()
            return Query.range_query(schema, "day", tantivy.FieldType.Integer, first, last)


def _any_of(field: str, values: Sequence[str | int], schema: tantivy.Schema) -> Query:
    each = [(Occur.Should, Query.term_query(schema, field, value, "basic")) for value in values]
    return Query.const_score_query(Query.boolean_query(each), 1)


class TantivyReader:
    def __init__(self, folder: Path, schema: Schema) -> None:
        self._schema, self._number = _schema(schema), schema.number
        index = tantivy.Index.open(str(folder))
        index.config_reader("manual")
        self._searcher = index.searcher()
        self.size = self._searcher.num_docs

    def search(self, match: Match, limit: int) -> tuple[IntArray, FloatArray]:
        addresses, scores = self._best(match, limit)
        return self._values("row", addresses), scores

    def search_numbered(self, match: Match, limit: int) -> tuple[IntArray, IntArray, FloatArray]:
        addresses, scores = self._best(match, limit)
        return self._values("row", addresses), self._values(self._number, addresses), scores

    def _best(self, match: Match, limit: int) -> tuple[list[tantivy.DocAddress], FloatArray]:
        limit = min(limit, self._searcher.num_docs)
        hits = (
            self._searcher.search(_query(match, self._schema), limit, count=False).hits if limit > 0 else []
        )
        return [address for _, address in hits], np.array([score for score, _ in hits], float)

    def _values(self, field: str, addresses: list[tantivy.DocAddress]) -> IntArray:
        return np.array(self._searcher.fast_field_values(field, addresses), np.int64)

    def count(self, match: Match) -> int:
        return int(self._searcher.search(_query(Constant(match, 0), self._schema), 1).count)  # type: ignore[attr-defined]

    def doc_freq(self, field: str, word: str) -> int:
        return self._searcher.doc_freq(field, word)

    def words(self, field: str, prefix: str) -> list[tuple[str, int]]:
        return self._searcher.terms_with_prefix(field, prefix)


@contextmanager
def _as_os_error() -> Iterator[None]:
    """tantivy reports a full disk, like all else, as a ValueError."""
    try:
        yield
    except ValueError as error:
        raise OSError(str(error)) from error


def _is_meta_in_use(error: Exception) -> bool:
    """Tells whether Windows refused only a commit's last step, which replaces meta.json."""
    return bool(re.match(r"An IO error occurred.*\(os error (?:5|32)\)", str(error)))


def _unused_files(folder: Path) -> list[Path]:
    """Returns the files of segments that are gone, and those of deletions that newer ones replace."""
    segments = json.loads((folder / "meta.json").read_bytes())["segments"]
    deletes = {one["segment_id"].replace("-", ""): one["deletes"] or {} for one in segments}

    def is_used(segment: str, ending: str) -> bool:
        if segment not in deletes:
            return False
        return not ending.endswith(".del") or ending == f"{deletes[segment].get('opstamp')}.del"

    return [path for path in folder.glob("[0-9a-f]" * 32 + ".*") if not is_used(*path.name.split(".", 1))]


class TantivyWriter:
    """Not used as a context manager, since tantivy's commits even when the block raises."""

    def __init__(self, folder: Path, schema: Schema, words: int = 0) -> None:
        self._folder, self._schema, self._number = folder, _schema(schema), schema.number
        threads = min(max(core_count() // 3, 1), 3)
        heap = max(min(words * _HEAP_PER_WORD, _MOST_HEAP), threads * _LEAST_HEAP_PER_THREAD)
        if schema == SECTIONS:  # their text has no positions and no forms
            heap //= 2
        with _as_os_error():
            self._writer = tantivy.Index(self._schema, str(folder)).writer(heap, threads)

    def add(self, row: int, number: int, fields: Mapping[str, str]) -> None:
        document = tantivy.Document()
        document.add_integer("row", row)
        document.add_integer(self._number, number)
        for field, terms in fields.items():
            document.add_text(field, terms)
        try:
            self._writer.add_document(document)
        except ValueError as error:  # as `_as_os_error` does, which is slow beside the rest of this
            raise OSError(str(error)) from error

    def remove(self, rows: list[int]) -> None:
        if rows:
            self._writer.delete_documents_by_query(_query(Rows(rows), self._schema))

    def commit(self) -> list[Path]:
        with _as_os_error():
            # A thread of tantivy's own reads meta.json twice a second, and cannot be stopped.
            retry_while_in_use(self._writer.commit, _is_meta_in_use)
            self._writer.wait_merging_threads()
        return _unused_files(self._folder)

    def abandon(self) -> None:
        with suppress(ValueError, RuntimeError):
            self._writer.wait_merging_threads()


open_reader, open_writer = TantivyReader, TantivyWriter
