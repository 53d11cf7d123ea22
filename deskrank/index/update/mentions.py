"""Keeps each object's list of the titles that it mentions, as texts and titles come and go."""

import json
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from crawler.mentions import TitleMatcher, most_mentions
from deskrank.analysis.analyzer import analyzer_for
from deskrank.arrays import IntArray, distinct, is_among, load_arrays, positions_in
from deskrank.index.engines.matches import OBJECTS, SECTIONS, Boolean, Constant, Rows, Term
from deskrank.index.engines.protocol import load_engine
from deskrank.index.storage.generation import Generation
from deskrank.index.storage.link_tables import MENTION, LinkArrays, LinkTables
from deskrank.index.storage.mention_names import mention_names
from deskrank.index.storage.store import Store
from deskrank.index.update.analyze_job import AnalysisInput, mention_codes
from deskrank.index.update.pool import Workers
from deskrank.index.update.stored_jobs import object_jobs, run_jobs


class Mentions:
    """The text of the `changed` nodes must be given to `scan`."""

    def __init__(self, store: Store, tables: LinkTables, changed: IntArray) -> None:
        self._store, self._tables, self._changed = store, tables, changed
        self.titles = TitleMatcher(tables.titles, tables.title_owners)
        self._found: dict[int, bytes] = {}  # all that each scanned row mentions

    def scan(self, codes: dict[int, bytes]) -> None:
        """Takes the word codes of whole objects, by row."""
        if codes:
            self._found.update(zip(codes, self.titles.scan(list(codes.values())), strict=True))

    def rescan(self, workers: Workers, folder: Path, previous: Generation) -> None:
        """Scans the other nodes, where they may mention a title that has come or gone since a generation.

        A new title is sought only in the sections that have its words. If it hides a shorter title there,
        the whole text must tell whether that is still mentioned elsewhere.
        """
        store, tables = self._store, self._tables
        lasting, newcomers = self.titles.split(load_arrays(folder / "nodes")["titles"])
        outdated = distinct(tables.mentioners[lasting.are_outdated(tables.mentions)])
        whole = outdated[~is_among(outdated, self._changed)].tolist()
        sections = self._possible_places(
            distinct(newcomers), folder, previous, np.append(outdated, self._changed)
        )
        for codes in filter(None, run_jobs(workers, mention_codes, self._section_jobs(sections))):
            nodes, texts = np.searchsorted(tables.rows, list(codes)).tolist(), list(codes.values())
            for row, node, before, now in zip(
                codes, nodes, lasting.scan(texts), self.titles.scan(texts), strict=True
            ):
                if not set(_unpack(before).tolist()) <= set(_unpack(now).tolist()):
                    whole.append(node)
                elif before != now:
                    start, end = np.searchsorted(tables.mentioners, np.array([node, node + 1], np.int32))
                    self._found[row] = distinct(np.append(tables.mentions[start:end], _unpack(now))).tobytes()
        for codes in run_jobs(
            workers, mention_codes, object_jobs(store, tables, np.sort(np.array(whole, int)))
        ):
            self.scan(codes)

    def _possible_places(
        self, owners: IntArray, folder: Path, previous: Generation, skipped: IntArray
    ) -> dict[int, list[int]]:
        """Returns by row the sections that have the words of a name of these nodes."""
        tables, open_reader = self._tables, load_engine(previous["engine"]).open_reader
        phrases = {
            words
            for stored in self._store.objects(tables.rows[owners].tolist())
            for name in mention_names(stored.id, stored.title, json.loads(stored.metadata))
            for languages in previous["languages"]
            for language in languages.split("+")
            if (words := tuple(analyzer_for(language).stems(name).split()))
        }
        if not phrases:
            return {}
        reader, any_phrase = open_reader(folder / "text", OBJECTS), [Term("body", words) for words in phrases]
        nodes = positions_in(tables.rows, reader.search(Constant(Boolean(any_phrase), 0), reader.size)[0])
        nodes = nodes[(nodes >= 0) & ~is_among(nodes, skipped)]
        if not (rows := tables.rows[nodes[tables.is_linkable[nodes]]].tolist()):
            return {}
        # The index of sections has no phrases.
        all_words = [Boolean(must=[Term("text", (word,)) for word in words]) for words in phrases]
        reader, match = (
            open_reader(folder / "sections", SECTIONS),
            Boolean(must=[Rows(rows), Boolean(all_words)]),
        )
        found, numbers, _ = reader.search_numbered(Constant(match, 0), reader.size)
        sections = defaultdict(list)
        for row, number in zip(found.tolist(), numbers.tolist(), strict=True):
            sections[row].append(number)
        return sections

    def _section_jobs(self, sections: dict[int, list[int]]) -> Iterator[list[AnalysisInput]]:
        """Gives jobs with only the blocks that hold these sections."""

        def narrowed(entry: AnalysisInput) -> AnalysisInput:
            firsts = [block.first_section for block in entry.blocks]
            wanted = {bisect_right(firsts, number) - 1 for number in sections[entry.stored.row]}
            return entry._replace(blocks=[block for at, block in enumerate(entry.blocks) if at in wanted])

        for job in object_jobs(
            self._store, self._tables, np.searchsorted(self._tables.rows, sorted(sections))
        ):
            yield list(map(narrowed, job))

    def finish(self) -> LinkArrays:
        """Stores what the scans found. Returns the links that all mentions make, old and new."""
        tables, found = self._tables, self._found
        self._store.set_mentions((codes, row) for row, codes in found.items())
        scanned = np.searchsorted(tables.rows, np.fromiter(found, np.int64))
        untouched = ~is_among(tables.mentioners, np.append(self._changed, scanned))
        counts = np.fromiter(map(len, found.values()), int) // 8
        return self._links(
            np.append(tables.mentioners[untouched], np.repeat(scanned, counts)),
            np.append(tables.mentions[untouched], _unpack(b"".join(found.values()))),
        )

    def _links(self, mentioners: IntArray, mentions: IntArray) -> LinkArrays:
        """Resolves titles and people's names apart, since a note on someone bears their name too."""
        titles, owners = self._tables.titles, self._tables.title_owners
        is_name = self._tables.is_person[owners]
        found = [(mentioners[:0], mentioners[:0])]
        if len(mentions):
            most = most_mentions(len(distinct(owners[~is_name])))
            for chosen, limit in (~is_name, most), (is_name, len(mentions)):
                found.append(TitleMatcher(titles[chosen], owners[chosen]).links(mentioners, mentions, limit))
        sources, targets = map(np.concatenate, zip(*found, strict=True))
        return LinkArrays(sources, targets, np.full(len(sources), MENTION))


def _unpack(codes: bytes) -> IntArray:
    return np.frombuffer(codes, "<u8")
