"""Cuts stored objects into jobs of even size, and has the workers run them."""

import sqlite3
from collections.abc import Callable, Iterable, Iterator
from typing import TypeVar

import numpy as np

from deskrank.arrays import IntArray, is_among
from deskrank.index.storage.link_tables import LinkTables
from deskrank.index.storage.store import Store
from deskrank.index.update.analyze_job import AnalysisInput, GroupInput, verify_input
from deskrank.index.update.pool import FailedJob, Workers

Input = TypeVar("Input", AnalysisInput, GroupInput)
Reply = TypeVar("Reply")

_WORDS_PER_JOB = 60_000
_WORDS_PER_OBJECT = 60  # what an object costs before its first word
_GROUPS_PER_JOB = 16
_TIMEOUT = 3600.0


def cost_in_words(tables: LinkTables, nodes: IntArray) -> IntArray:
    words: IntArray = tables.headers["words"][nodes].astype(np.int64)
    return words + _WORDS_PER_OBJECT


def object_jobs(store: Store, tables: LinkTables, nodes: IntArray) -> Iterator[list[AnalysisInput]]:
    """Gives jobs for the nodes outside row groups.

    Small ones go together, and each part of a big one alone.
    """
    nodes, parts = nodes[~tables.is_grouped[nodes]], tables.parts
    small = nodes[parts[nodes] == 1]
    job_numbers = np.cumsum(cost_in_words(tables, small)) // _WORDS_PER_JOB
    for batch in np.split(small, np.flatnonzero(np.diff(job_numbers)) + 1) if len(small) else ():
        yield list(_inputs(store, tables, batch, 0))
    for node in nodes[parts[nodes] > 1]:
        for part in range(parts[node]):
            yield list(_inputs(store, tables, np.array([node]), part))


def _inputs(store: Store, tables: LinkTables, nodes: IntArray, part: int) -> Iterator[AnalysisInput]:
    """Gives one part of each node. All the nodes have the same number of parts."""
    headers, parts = tables.headers[nodes], int(tables.parts[nodes[0]])
    rows = headers["row"].tolist()
    page_links = store.page_links(rows)
    for stored, (day, count), context in zip(
        store.objects(rows), headers[["day", "blocks"]].tolist(), tables.context_of(nodes), strict=True
    ):
        start = part * count // parts
        size = (part + 1) * count // parts - start
        blocks = store.blocks(stored.row, start, size + 1)
        if len(blocks) != min(count - start, size + 1):
            raise sqlite3.DatabaseError("an object's text is missing")
        own, following = blocks[:size], blocks[size:]
        yield AnalysisInput(stored, day, parts > 1, own, page_links[stored.row], context, following)


def group_jobs(store: Store, tables: LinkTables, nodes: IntArray) -> Iterator[list[GroupInput]]:
    """Gives jobs for the row groups that start at one of the nodes."""
    nodes = nodes[tables.is_grouped[nodes]]
    firsts = tables.rows[nodes[is_among(nodes, tables.group_starts)]].tolist()
    for start in range(0, len(firsts), _GROUPS_PER_JOB):
        wanted = firsts[start : start + _GROUPS_PER_JOB]
        groups = [GroupInput(*store.row_group(first)) for first in wanted]
        if [group.first for group in groups] != wanted:
            raise sqlite3.DatabaseError("a table's rows are missing")
        yield groups


def run_jobs(
    workers: Workers, work: Callable[[list[Input]], Iterable[Reply]], jobs: Iterable[list[Input]]
) -> Iterator[Reply]:
    """Gives the replies. A job gets a second try, since its worker may have been killed from outside."""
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
