"""One generation of the index, open for reading."""

import json
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cached_property
from math import log
from pathlib import Path
from typing import Any, Literal, NamedTuple, TypeVar

import numpy as np

from crawler.names import WEB_PAGE_ENDINGS, digest
from crawler.platform import as_listed
from crawler.sections import Section
from deskrank.analysis.analyzer import Analyzer, analyzer_for
from deskrank.arrays import (
    BoolArray,
    FloatArray,
    IntArray,
    load_arrays,
    positions_in,
)
from deskrank.errors import NotFound
from deskrank.index.engines.matches import OBJECTS, SECTIONS, Constant, Match, Rows, Term
from deskrank.index.engines.protocol import load_engine
from deskrank.index.engines.terms import AUTOMATED, id_key
from deskrank.index.object_index import ObjectIndex
from deskrank.index.section_index import SectionIndex
from deskrank.index.storage.body import Block
from deskrank.index.storage.generation import Generation
from deskrank.index.storage.node_arrays import load_graph
from deskrank.index.storage.rows import Metadata
from deskrank.index.storage.store import Store
from deskrank.index_folder import IndexFolder, absolute

Value = TypeVar("Value")

_REMEMBERED_WORDS = 200_000


class Object(NamedTuple):
    node: int
    id: str
    title: str
    metadata: Metadata

    @property
    def path(self) -> str | None:
        return self.id[: self.metadata.get("path_size", 0)] or None

    @property
    def analyzer(self) -> Analyzer:
        return analyzer_for(self.metadata["language"])

    @property
    def is_web_page(self) -> bool:
        return self.id.lower().endswith(WEB_PAGE_ENDINGS)


class Snapshot:
    """Use it only inside the store's transaction that named this generation."""

    def __init__(self, store: Store, data: Path, generation: Generation) -> None:
        self.store, self.generation = store, generation
        self.index_folder = IndexFolder(data.parent)
        self.folder = data / generation["name"]
        self._nodes = load_arrays(self.folder / "nodes")
        self.rows: IntArray = self._nodes["rows"]
        self.days: IntArray = self._nodes["day"]
        self.word_counts: IntArray = self._nodes["words"]
        self.title_word_counts: IntArray = self._nodes["title_words"]
        self.content_digests: IntArray = self._nodes["content"]
        """Equal for copies. It is 0 for what has no text, and for shared objects."""
        self.global_rank: FloatArray = self._nodes["global_rank"]
        self.graph = load_graph(self.folder, generation)
        engine = load_engine(generation["engine"])
        self.text = ObjectIndex(engine.open_reader(self.folder / "text", OBJECTS), self._nodes["big_rows"])
        offsets, reader = (
            self._nodes["section_offsets"],
            engine.open_reader(self.folder / "sections", SECTIONS),
        )
        self.sections = SectionIndex(reader, self.rows, offsets)
        self._doc_freqs: dict[tuple[str, str], int] = {}
        self._remembered: dict[object, Any] = {}

    def search(self, match: Match, limit: int | None = None) -> tuple[IntArray, FloatArray]:
        """Returns the nodes that match, best first, and their scores. Ties go to the earlier node."""
        rows, scores = self.text.search(match, self.graph.size if limit is None else limit)
        order = np.lexsort((rows, -scores))
        return np.searchsorted(self.rows, rows[order]), scores[order]

    def among(self, nodes: IntArray | list[int]) -> Match:
        """Matches these nodes, or their sections, and adds nothing to their scores."""
        return Constant(Rows(self.rows[nodes].tolist()), 0)

    def mask(self, match: Match) -> BoolArray:
        """Tells for each node whether it matches."""
        mask = np.zeros(self.graph.size, bool)
        mask[self.search(match)[0]] = True
        return mask

    def doc_freq(self, field: str, word: str) -> int:
        count = self._doc_freqs.get((field, word))
        if count is None:
            if len(self._doc_freqs) > _REMEMBERED_WORDS:
                self._doc_freqs.clear()
            count = self._doc_freqs[field, word] = self.text.doc_freq(field, word)
        return count

    def live(self, field: str, words: Iterable[str]) -> Iterator[str]:
        """Gives those of the indexed words that an object still holds.

        The text index lists a deleted object's words until it is written afresh. None of them may be shown.
        """
        stale = self.generation["stale"]
        for word in words:
            if self.doc_freq(field, word) > stale or self.text.count(Term(field, (word,))):
                yield word

    def idf(self, doc_freq: int) -> float:
        """Returns the inverse document frequency, as BM25 defines it."""
        return log(
            1 + (max(self.text.size + self.generation["stale"] - doc_freq, 0) + 0.5) / (doc_freq + 0.5)
        )

    def idf_of(self, stem: str) -> float:
        return self.idf(self.doc_freq("body", stem))

    def find(self, id: str) -> int | None:
        """Returns the node that has this id, or whose path this is in another spelling."""
        for spell in (str, absolute, lambda path: as_listed(absolute(path))) if "\0" not in id else ():
            (position,) = positions_in(self._nodes["ids"], np.array([digest(spell(id))]))
            if position >= 0:
                return int(self._nodes["by_id"][position])
        if id.startswith(("person:", "author:")):  # who may have been joined to another
            return next(iter(self.search(Term("keys", (id_key(id),)), 1)[0].tolist()), None)
        return None

    def node(self, id: str) -> int:
        node = self.find(id)
        if node is None:
            raise NotFound(f"{id} is not in the index. For a file, `deskrank why PATH` gives the reason")
        return node

    def objects(self, nodes: IntArray | list[int]) -> list[Object]:
        stored = self.store.objects(self.rows[nodes].tolist())
        return [
            Object(int(node), id, title, json.loads(metadata))
            for node, (_, id, title, metadata) in zip(nodes, stored, strict=True)
        ]

    def read_sections(self, node: int, numbers: Sequence[int]) -> list[Section]:
        """Returns a node's sections that have these numbers. Only the blocks that contain them are read."""
        found, block = {}, None
        for number in sorted(numbers):
            if block is None or number not in block.sections:
                block = self._block_at(node, "section", number)
            found[number] = block.section(number)
        return [found[number] for number in numbers]

    def blocks(self, node: int) -> Iterator[Block]:
        """Yields all of a node's text, one block at a time."""
        number, (count,) = 0, self.sections.counts(np.array([node])).tolist()
        while number < count:
            block = self._block_at(node, "section", number)
            number = block.sections.stop
            yield block

    def section_at(self, node: int, position: int) -> int:
        """Returns the number of the section that holds one of the node's passages."""
        block = self._block_at(node, "passage", position)
        return block.sections.start + bisect_right(block.section_starts, position - block.passages.start) - 1

    def passage_count(self, node: int) -> int:
        (sections,) = self.sections.counts(np.array([node])).tolist()
        return self._block_at(node, "section", sections - 1).passages.stop if sections else 0

    def _block_at(self, node: int, by: Literal["section", "passage"], number: int) -> Block:
        return Block(self.store.block_at(int(self.rows[node]), by, int(number)))

    def menus(self, node: int) -> list[int]:
        """Returns the positions of the node's passages that belong to a template."""
        menus, first = self._nodes["menus"], int(node) << 32  # as `pack_pairs` has them
        start, end = bisect_left(menus.data, first), bisect_left(menus.data, first + (1 << 32))
        return [packed - first for packed in menus.data[start:end]]

    @cached_property
    def is_page(self) -> BoolArray:
        """Tells for each node whether it is something to read. What files share, such as tags, is not."""
        return self.rows >= 0

    @cached_property
    def automated(self) -> IntArray:
        """Returns the nodes of mailing lists and robots."""
        return self.search(Term("keys", (AUTOMATED,)))[0]

    def remember(self, key: object, compute: Callable[[], Value]) -> Value:
        """Returns what `compute` gives, which is called once for each key in a generation."""
        if key not in self._remembered:
            self._remembered[key] = compute()
        value: Value = self._remembered[key]
        return value
