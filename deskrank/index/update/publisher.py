"""Builds the next generation from the store alone."""

import json
import sqlite3
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np

from crawler.mentions import MOST_MENTIONS, TitleMatcher
from deskrank.arrays import IntArray, distinct, is_among, load_arrays, positions_in, save_arrays
from deskrank.authority.push import global_rank
from deskrank.graph.typed import Graph
from deskrank.index.engines.matches import OBJECTS, SECTIONS, Term
from deskrank.index.engines.protocol import Engine, load_engine
from deskrank.index.storage import generation
from deskrank.index.storage.generation import Generation
from deskrank.index.storage.link_records import label_code
from deskrank.index.storage.link_tables import BLOCKS_PER_PART, TEMPLATE, LinkArrays, LinkTables
from deskrank.index.storage.mention_names import mention_names
from deskrank.index.storage.store import Store
from deskrank.index.update.analyze_job import AnalysisInput, Analyzed, analyze, verify_input
from deskrank.index.update.pool import FailedJob, Workers
from deskrank.profiles import shipped_default
from deskrank.reports import Progress
from deskrank.text.analyzer import analyzer_for

_MOST_STALE = 0.2  # with more deleted objects than this share, the text index is written afresh
_WORDS_PER_JOB = 60_000
_WORDS_PER_OBJECT = 60  # what an object costs before its first word
_OBJECTS_PER_PART = 300  # a part of a big object takes as long to index as this many notes
_TIMEOUT = 3600.0
_MENTION, _LINK = label_code("mention"), label_code("link")


class _Writers:
    """Writes the index of objects and that of their sections together."""

    def __init__(self, engine: Engine, folder: Path, words: int) -> None:
        self._objects = engine.open_writer(folder / "text", OBJECTS, words)
        self._sections = engine.open_writer(folder / "sections", SECTIONS, words)

    def add(self, analyzed: Analyzed) -> None:
        self._objects.add(analyzed.row, analyzed.day, analyzed.fields)
        for number, fields in enumerate(analyzed.sections, analyzed.first_section):
            self._sections.add(analyzed.row, number, fields)

    def remove(self, rows: list[int]) -> None:
        self._objects.remove(rows)
        self._sections.remove(rows)

    def commit(self) -> None:
        self._objects.commit()
        self._sections.commit()

    def abandon(self) -> None:
        self._objects.abandon()
        self._sections.abandon()


class Publisher:
    """Runs inside the transaction that switches generations."""

    def __init__(self, store: Store, data: Path, previous: Generation | None, engine: str) -> None:
        self._store, self._data, self._previous, self._engine = store, data, previous, engine
        tables = LinkTables(store)
        if len(orphans := tables.rows[~tables.alive()]):
            store.remove_objects(orphans.tolist())
            tables = LinkTables(store)
        self._tables = tables
        self._titles = TitleMatcher(tables.titles, tables.title_owners)
        self._contexts = tables.contexts()

    def publish(self, workers: Workers, progress: Callable[[Progress], None]) -> Generation:
        changed, gone = self._changes()
        stale = len(gone) + (self._previous["stale"] if self._previous else 0)
        size = len(self._tables.rows) + _OBJECTS_PER_PART * int((self._tables.parts - 1).sum())
        afresh = not self._previous or stale > _MOST_STALE * size
        if afresh:
            changed, gone, stale = np.arange(len(self._tables.rows)), gone[:0], 0
            if self._store.get_meta("generation", None):
                self._store.keep_labels(self._tables.labels_in_use())
        folder = generation.start_folder(self._data, self._previous, keep_text=not afresh)
        writer = _Writers(load_engine(self._engine), folder, int(self._work(changed).sum()))
        try:
            writer.remove(distinct(gone).tolist())
            rows, scans = self._write_text(changed, writer, workers, progress)
            with ThreadPoolExecutor(1) as beside:
                committing = beside.submit(writer.commit)
                mentioners, mentions = self._mentions(changed, rows, scans)
                graph = self._graph(LinkArrays(*self._mention_links(mentioners, mentions)))
                self._save(folder, graph)
                committing.result()
        except BaseException:
            writer.abandon()
            raise
        fields, languages = self._shapes()
        return Generation(
            name=folder.name,
            lineage=self._previous["lineage"] if self._previous else folder.name,
            engine=self._engine,
            next_file=self._store.get_meta("next_file", 1),
            stale=stale,
            types=list(graph.type_names),
            relations=[list(relation) for relation in graph.relations],
            fields=fields,
            languages=languages,
            files=generation.seal(folder, self._previous),
        )

    def _changes(self) -> tuple[IntArray, IntArray]:
        """The nodes whose text must be indexed, and the row of each entry to take out of the index first."""
        tables = self._tables
        if not self._previous:
            return np.arange(len(tables.rows)), np.empty(0, np.int64)
        old = load_arrays(self._data / self._previous["name"] / "nodes")
        was = positions_in(old["rows"], tables.rows)
        changed = was < 0
        changed[was >= 0] = old["contexts"][was[was >= 0]] != self._contexts[was >= 0]
        vanished = positions_in(self._titles.codes, tables.mentions & ~np.uint64(1)) < 0
        changed[tables.mentioners[vanished]] = True
        if not changed.all():
            named = tables.title_owners[(was < 0)[tables.title_owners]]
            fresh = positions_in(old["titles"], tables.titles["code"][(was < 0)[tables.title_owners]]) < 0
            mentioners = self._possible_mentioners(distinct(named[fresh]))
            changed[mentioners[tables.parts[mentioners] == 1]] = True  # a big object mentions nothing
        kept = np.zeros(len(old["rows"]), bool)
        kept[was[~changed]] = True
        return np.flatnonzero(changed), np.repeat(old["rows"][~kept], old["parts"][~kept])

    def _possible_mentioners(self, owners: IntArray) -> IntArray:
        """The nodes that may mention these newcomers. A sample is enough to show that a title is common."""
        if not self._previous or not len(owners):
            return owners
        reader = load_engine(self._engine).open_reader(self._data / self._previous["name"] / "text", OBJECTS)
        phrases = {
            tuple(analyzer_for(language).stems(name).split())
            for stored in self._store.objects(self._tables.rows[owners].tolist())
            for name in mention_names(stored.id, stored.title, json.loads(stored.metadata))
            for language in self._previous["languages"]
        }
        rows = [reader.search(Term("body", words), 2 * MOST_MENTIONS)[0] for words in phrases if words]
        nodes = positions_in(self._tables.rows, np.concatenate([np.empty(0, np.int64), *rows]))
        return nodes[nodes >= 0]

    def _work(self, nodes: IntArray) -> IntArray:
        """What each costs to index, in words."""
        words: IntArray = self._tables.headers["words"][nodes].astype(np.int64)
        return words + _WORDS_PER_OBJECT

    def _jobs(self, nodes: IntArray) -> Iterator[tuple[list[AnalysisInput], float]]:
        """Small objects go together, and each part of a big one alone. So no job needs much memory."""
        parts = self._tables.parts
        small = nodes[parts[nodes] == 1]
        work = np.cumsum(self._work(small)) // _WORDS_PER_JOB
        for batch in np.split(small, np.flatnonzero(np.diff(work)) + 1):
            yield list(self._inputs(batch, 0)), _TIMEOUT
        for node in nodes[parts[nodes] > 1]:
            for part in range(parts[node]):
                yield list(self._inputs(np.array([node]), part)), _TIMEOUT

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

    def _analyzed(self, nodes: IntArray, workers: Workers) -> Iterator[list[Analyzed]]:
        """A job gets a second try, since its worker may have been killed from outside."""
        jobs: Iterable[tuple[list[AnalysisInput], float]] = self._jobs(nodes)
        for _ in range(2):
            lost = []
            for reply in workers.run(analyze, jobs):
                if isinstance(reply, FailedJob):
                    lost.append(reply)
                else:
                    yield reply
            jobs = [(failed.job, _TIMEOUT) for failed in lost]
        for failed in lost:
            for entry in failed.job:
                verify_input(entry)
        if lost:
            raise MemoryError("a worker process died twice on sound text")

    def _write_text(
        self, nodes: IntArray, writer: _Writers, workers: Workers, progress: Callable[[Progress], None]
    ) -> tuple[list[int], list[bytes]]:
        """Index these nodes. Gives their rows in the order that they came, and a scan of each."""
        rows: list[int] = []
        scans: list[bytes] = []
        for reply in self._analyzed(nodes, workers):
            for analyzed in reply:
                writer.add(analyzed)
            openings = [analyzed for analyzed in reply if not analyzed.first_section]
            rows += [analyzed.row for analyzed in openings]
            scans += self._titles.scan([analyzed.codes for analyzed in openings])
            progress(Progress(stage="indexing", done=len(rows), total=len(nodes)))
        return rows, scans

    def _mentions(self, nodes: IntArray, rows: list[int], found: list[bytes]) -> tuple[IntArray, IntArray]:
        """Store what these nodes mention. Gives every node's mentions, old and new."""
        tables = self._tables
        self._store.set_mentions(zip(found, rows, strict=True))
        untouched = positions_in(nodes, tables.mentioners) < 0
        scanned = np.repeat(np.searchsorted(tables.rows, rows), [len(codes) // 8 for codes in found])
        return (
            np.concatenate([tables.mentioners[untouched], scanned]),
            np.concatenate([tables.mentions[untouched], np.frombuffer(b"".join(found), "<u8")]),
        )

    def _mention_links(self, mentioners: IntArray, mentions: IntArray) -> tuple[IntArray, IntArray, IntArray]:
        sources = targets = mentioners
        if len(mentions):
            documents = len(distinct(self._tables.title_owners))
            sources, targets = self._titles.links(mentioners, mentions, documents)
        return sources, targets, np.full(len(sources), _MENTION)

    def _graph(self, mentions: LinkArrays) -> Graph:
        sources, targets, types = map(np.concatenate, zip(self._tables.links, mentions, strict=True))
        # Where a link in the content joins two documents, their menus and mentions add nothing.
        pairs = sources.astype(np.int64) << 32 | targets
        kept = (types != _MENTION) & (types != TEMPLATE)
        kept[~kept] = ~is_among(pairs[~kept], pairs[types == _LINK])
        type_names, node_types = self._named(self._tables.headers["type"])
        link_names, link_types = self._named(types[kept])
        return Graph.from_links(type_names, node_types, link_names, sources[kept], targets[kept], link_types)

    def _named(self, digests: IntArray) -> tuple[list[str], IntArray]:
        codes = distinct(digests)
        names = self._store.labels(codes.tolist()) | {_MENTION: "mention", TEMPLATE: "template"}
        return [names[code] for code in codes.tolist()], np.searchsorted(codes, digests)

    def _shapes(self) -> tuple[dict[str, list[str]], list[str]]:
        """The field names of each type, and the languages."""
        shapes, which = self._named(self._tables.headers["shape"])
        fields: dict[str, dict[str, None]] = {}
        languages: Counter[str] = Counter()
        for shape, count in zip(shapes, np.bincount(which).tolist(), strict=True):
            object_type, language, *names = shape.split("\n")
            fields.setdefault(object_type, {}).update(dict.fromkeys(names))
            languages[language] += count
        return {name: list(names) for name, names in fields.items()}, [
            name for name, _ in languages.most_common()
        ]

    def _save(self, folder: Path, graph: Graph) -> None:
        headers, parts, profile = self._tables.headers, self._tables.parts, shipped_default()
        by_id = np.argsort(headers["id"]).astype(np.int32)
        nodes = {name: headers[name] for name in ("day", "words", "title_words", "content")} | {
            "rows": self._tables.rows,
            "parts": parts,
            "big_rows": np.repeat(self._tables.rows[parts > 1], parts[parts > 1]),
            "section_offsets": np.concatenate([[0], np.cumsum(headers["sections"], dtype=np.int64)]),
            "ids": headers["id"][by_id],
            "by_id": by_id,
            "contexts": self._contexts,
            "menus": self._tables.menus,
            "titles": self._titles.codes,
            "global_rank": global_rank(graph, profile.rates_by_kind(graph.relations), profile.damping),
        }
        save_arrays(folder / "nodes", nodes)
        save_arrays(
            folder / "graph",
            {name: getattr(graph, name) for name in ("types", "offsets", "targets", "kinds", "shares")},
        )
