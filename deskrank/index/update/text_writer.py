"""Has the workers analyse stored objects, and writes their terms to a generation's two text indexes."""

import sqlite3
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path
from types import TracebackType
from typing import Self, TypeVar

import numpy as np

from deskrank.arrays import IntArray, distinct, is_among
from deskrank.index.engines.matches import OBJECTS, SECTIONS
from deskrank.index.engines.protocol import load_engine
from deskrank.index.storage.link_tables import BLOCKS_PER_PART, LinkTables
from deskrank.index.storage.store import Store
from deskrank.index.update.analyze_job import (
    AnalysisInput,
    Analyzed,
    GroupInput,
    analyze,
    analyze_rows,
    verify_input,
)
from deskrank.index.update.pool import FailedJob, Workers
from deskrank.reports import Progress

Input = TypeVar("Input", AnalysisInput, GroupInput)

_WORDS_PER_JOB = 60_000
_WORDS_PER_OBJECT = 60  # what an object costs before its first word
_GROUPS_PER_JOB = 16
_TIMEOUT = 3600.0


class TextWriter:
    """Writes the given nodes of the tables. If its block raises, what is not committed is abandoned."""

    def __init__(self, store: Store, tables: LinkTables, nodes: IntArray, engine: str, folder: Path) -> None:
        self._store, self._tables, self._nodes = store, tables, nodes
        words, open_writer = int(self._work(nodes).sum()), load_engine(engine).open_writer
        self._objects = open_writer(folder / "text", OBJECTS, words)
        self._sections = open_writer(folder / "sections", SECTIONS, words)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, _: object, error: BaseException | None, __: TracebackType | None) -> None:
        if error:
            self._objects.abandon()
            self._sections.abandon()

    def remove(self, rows: IntArray) -> None:
        self._objects.remove(distinct(rows).tolist())
        self._sections.remove(distinct(rows).tolist())

    def write(self, workers: Workers, progress: Callable[[Progress], None]) -> Iterator[list[Analyzed]]:
        """Gives each batch of objects once it is written."""
        is_grouped, done = self._tables.is_grouped[self._nodes], 0
        for replies in (
            _run(workers, analyze, self._jobs(self._nodes[~is_grouped])),
            _run(workers, analyze_rows, self._group_jobs(self._nodes[is_grouped])),
        ):
            for reply in replies:
                for row, day, fields, first_section, sections, _ in reply:
                    self._objects.add(row, day, fields)
                    for number, section in enumerate(sections, first_section):
                        self._sections.add(row, number, section)
                    done += not first_section
                progress(Progress(stage="indexing", done=done, total=len(self._nodes)))
                yield reply

    @contextmanager
    def committing(self) -> Iterator[None]:
        """Commits both indexes in other threads, while the block does the work that is left."""
        with ThreadPoolExecutor(2) as beside:
            commits = [beside.submit(writer.commit) for writer in (self._objects, self._sections)]
            yield
        for commit in commits:
            commit.result()

    def _work(self, nodes: IntArray) -> IntArray:
        """What each costs to index, in words."""
        words: IntArray = self._tables.headers["words"][nodes].astype(np.int64)
        return words + _WORDS_PER_OBJECT

    def _jobs(self, nodes: IntArray) -> Iterator[list[AnalysisInput]]:
        """Small objects go together, and each part of a big one alone. So no job needs much memory."""
        parts = self._tables.parts
        small = nodes[parts[nodes] == 1]
        work = np.cumsum(self._work(small)) // _WORDS_PER_JOB
        for batch in np.split(small, np.flatnonzero(np.diff(work)) + 1):
            yield list(self._inputs(batch, 0))
        for node in nodes[parts[nodes] > 1]:
            for part in range(parts[node]):
                yield list(self._inputs(np.array([node]), part))

    def _inputs(self, nodes: IntArray, part: int) -> Iterator[AnalysisInput]:
        store, headers, start = self._store, self._tables.headers[nodes], part * BLOCKS_PER_PART
        rows = headers["row"].tolist()
        page_links = store.page_links(rows)
        for stored, (day, count), context in zip(
            store.objects(rows),
            headers[["day", "blocks"]].tolist(),
            self._tables.context_of(nodes),
            strict=True,
        ):
            blocks = store.blocks(stored.row, start, BLOCKS_PER_PART)
            if len(blocks) != min(count - start, BLOCKS_PER_PART):
                raise sqlite3.DatabaseError("an object's text is missing")
            yield AnalysisInput(stored, day, count > BLOCKS_PER_PART, blocks, page_links[stored.row], context)

    def _group_jobs(self, nodes: IntArray) -> Iterator[list[GroupInput]]:
        firsts = self._tables.rows[nodes[is_among(nodes, self._tables.group_starts)]].tolist()
        for start in range(0, len(firsts), _GROUPS_PER_JOB):
            wanted = firsts[start : start + _GROUPS_PER_JOB]
            groups = [GroupInput(*self._store.row_group(first)) for first in wanted]
            if [group.first for group in groups] != wanted:
                raise sqlite3.DatabaseError("a table's rows are missing")
            yield groups


def _run(
    workers: Workers, work: Callable[[list[Input]], Iterable[list[Analyzed]]], jobs: Iterable[list[Input]]
) -> Iterator[list[Analyzed]]:
    """A job gets a second try, since its worker may have been killed from outside."""
    for _ in range(2):
        lost = []
        for reply in workers.run(work, ((job, _TIMEOUT) for job in jobs)):
            if isinstance(reply, FailedJob):
                lost.append(reply.job)
            else:
                yield reply
        jobs = lost
    for job in jobs:
        for entry in job:
            verify_input(entry)
    if lost:
        raise MemoryError("a worker process died twice on sound text")
