"""Has the workers analyse stored objects, and writes their terms to a generation's two text indexes."""

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path
from types import TracebackType
from typing import Self

from deskrank.arrays import IntArray, distinct
from deskrank.index.engines.matches import OBJECTS, SECTIONS
from deskrank.index.engines.protocol import load_engine
from deskrank.index.storage.link_tables import LinkTables
from deskrank.index.storage.store import Store
from deskrank.index.update.analyze_job import Analyzed, analyze, analyze_rows
from deskrank.index.update.pool import Workers
from deskrank.index.update.stored_jobs import cost_in_words, group_jobs, object_jobs, run_jobs
from deskrank.reports import Progress


class TextWriter:
    """Writes the given nodes of the tables. If its block raises, what is not committed is abandoned."""

    def __init__(self, store: Store, tables: LinkTables, nodes: IntArray, engine: str, folder: Path) -> None:
        self._store, self._tables, self._nodes = store, tables, nodes
        self.unused_files: list[Path] = []
        # The writers take memory for so many words. A big object counts as one of its parts.
        words = int((cost_in_words(tables, nodes) // tables.parts[nodes]).sum())
        open_writer = load_engine(engine).open_writer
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
        done = 0
        for replies in (
            run_jobs(workers, analyze, object_jobs(self._store, self._tables, self._nodes)),
            run_jobs(workers, analyze_rows, group_jobs(self._store, self._tables, self._nodes)),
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
        self.unused_files = [path for commit in commits for path in commit.result()]
