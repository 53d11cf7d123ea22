"""The store's link records as arrays, and the links and templates that follow from them."""

from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
import zstandard
from numpy.typing import NDArray

from crawler import web_graph
from deskrank.arrays import (
    BoolArray,
    FloatArray,
    IntArray,
    distinct,
    is_among,
    pack_pairs,
    positions_in,
    ranges,
    unpack_pairs,
)
from deskrank.graph.typed import Graph
from deskrank.index.storage.link_records import ALONE, INLINE, label_code
from deskrank.index.storage.node_arrays import Nodes
from deskrank.index.storage.rows import Context
from deskrank.index.storage.store import Store

Table = NDArray[Any]

# The layouts that records.py writes.
_HEADER = np.dtype(
    [(name, "<i8") for name in ("row", "id", "type", "shape", "folder", "content")]
    + [(name, "<i4") for name in ("day", "words", "title_words", "names", "links", "sections", "blocks")]
)
_NAME = np.dtype([("digest", "<i8"), ("claim", "u1")])
_LINK = np.dtype(
    [(name, "<i8") for name in ("name", "label", "type")]
    + [("placement", "<u4"), ("fragment", "<u4"), ("is_fallback", "?")]
)
_TITLE = np.dtype([("code", "<u8"), ("lead", "<u4"), ("length", "u1"), ("capital_at", "u1")])
_MENTION = np.dtype("<u8")

LINK_TYPE, MENTION, TEMPLATE = map(label_code, ["link", "mention", "template"])
CITES, _REFERENCE, _FILE, _PAPER, _DOCUMENT = map(
    label_code, ["cites", "reference", "file", "paper", "document"]
)
_PERSON, _AUTHOR = map(label_code, ["person", "author"])
_SPREAD = -0x61C8864680B583EB  # an odd multiplier, to mix numbers into a digest
_MAX_TEXTS, _MAX_FRAGMENT_TEXTS = 200, 2000  # distinct link texts for one target, and for all its sections
WORDS_PER_PART = 300_000  # about 2 MB of text. An object with more is big, and is indexed in parts.


class LinkArrays(NamedTuple):
    sources: IntArray
    targets: IntArray
    types: IntArray  # digests


class _LinkTexts(NamedTuple):
    """Lists each distinct target, label and fragment of some links, sorted by target."""

    targets: IntArray
    labels: IntArray
    fragments: IntArray
    # It grows with the logarithm of the number of links, so that one more link seldom changes a hub.
    repeats: IntArray

    @classmethod
    def of(cls, targets: IntArray, labels: IntArray, fragments: IntArray) -> "_LinkTexts":
        codes = pack_pairs(targets, (labels ^ fragments).astype(np.uint32))
        order = np.argsort(codes)
        starts = np.flatnonzero(np.diff(codes[order], prepend=-1))
        repeats = np.log2(np.diff(starts, append=len(order))).astype(np.int64) + 1
        first = order[starts]
        return cls(targets[first], labels[first], fragments[first], repeats)

    def read(self, nodes: IntArray, most: int, store: Store) -> Iterator[list[tuple[int, str]]]:
        """Gives for each node the fragment and text of the links to it, the commoner ones repeated."""
        starts = np.searchsorted(self.targets, nodes)
        counts = np.minimum(np.searchsorted(self.targets, nodes, "right") - starts, most)
        labels, fragments, repeats = (column[ranges(starts, counts)].tolist() for column in self[1:])
        texts = store.labels(labels)
        for start, end in pairwise([0, *np.cumsum(counts).tolist()]):
            yield [(fragments[at], texts[labels[at]]) for at in range(start, end) for _ in range(repeats[at])]


class LinkTables:
    """Resolves the links among all objects, or among those whose entries are at some `rows`.

    Nodes are numbered in order of row. A few objects cannot tell what is a template, so they are given the
    `templates` of the whole collection.
    """

    def __init__(self, store: Store, rows: IntArray | None = None, templates: IntArray | None = None) -> None:
        self._store, self._known_templates = store, templates
        layouts = _HEADER, _NAME, _LINK, _TITLE, _MENTION
        columns = [bytearray() for _ in layouts]
        entries = [np.empty((4, 0), int)]
        for batch in store.link_records(None if rows is None else rows.tolist()):
            is_group, packed, names, links, titles, mentions = zip(*batch, strict=True)
            headers = list(packed)
            for at in np.flatnonzero(is_group).tolist():
                headers[at] = zstandard.decompress(headers[at])
            frames = zstandard.ZstdDecompressor().stream_reader(b"".join(links), read_across_frames=True)
            unpacked = headers, names, [frames.read()], titles, mentions
            for column, blobs in zip(columns, unpacked, strict=True):
                column += b"".join(blobs)
            counts = _counts(headers, _HEADER), _counts(titles, _TITLE), _counts(mentions, _MENTION)
            entries.append(np.array([is_group, *counts]))
        self.headers, self._names, self._links, self.titles, self.mentions = (
            np.frombuffer(column, layout) for column, layout in zip(columns, layouts, strict=True)
        )
        are_groups, header_counts, title_counts, mention_counts = np.hstack(entries)
        self.rows: IntArray = self.headers["row"].copy()
        by_size = -(-self.headers["words"].astype(np.int64) // WORDS_PER_PART)
        self.parts: IntArray = np.maximum(np.minimum(by_size, self.headers["blocks"]), 1)
        starts = (np.cumsum(header_counts) - header_counts).astype(np.int32)
        self.entry_rows: IntArray = np.repeat(self.rows[starts], header_counts)
        self.group_starts: IntArray = starts[are_groups > 0]
        self.is_grouped: BoolArray = np.repeat(are_groups > 0, header_counts)
        self.is_linkable: BoolArray = (self.parts == 1) & ~self.is_grouped
        """Whether it takes link text and is searched for mentions. If a big object or a row group were, a
        small note could cause all of it to be analysed again."""
        self.title_owners = np.repeat(starts, title_counts)
        self.mentioners = np.repeat(starts, mention_counts)
        self._sources = self._owners(self.headers["links"])
        self.is_person: BoolArray = (self.rows < 0) & np.isin(self.headers["type"], [_PERSON, _AUTHOR])

    @property
    def names(self) -> tuple[IntArray, IntArray]:
        """Returns the digest of each name that an object goes by, and that object."""
        return self._names["digest"], self._owners(self.headers["names"])

    @property
    def link_names(self) -> tuple[IntArray, IntArray]:
        """Returns the digest of each name that a link may mean, and the link's source."""
        return self._links["name"], self._sources

    def names_around(self, chosen: BoolArray) -> tuple[IntArray, IntArray]:
        """Returns the chosen nodes' names, and all names that decide where their links in and out lead."""
        (names, owners), links = self.names, self._links
        own, numbers = names[chosen[owners]], np.cumsum(~links["is_fallback"])
        # A citation of a bibliography's entry leads on to that entry's file.
        matters = chosen[self._sources] | is_among(links["name"], own) | (links["type"] == _FILE)
        return own, links["name"][is_among(numbers, numbers[matters])]

    def unresolved(self, chosen: BoolArray) -> IntArray:
        """Returns the names that the chosen nodes link to, and that no object here has."""
        wanted = self._links["name"][chosen[self._sources]]
        return wanted[~is_among(wanted, self._names["digest"])]

    @cached_property
    def _targets(self) -> IntArray:
        return web_graph.resolve(self._names, self.names[1], self._links, self._sources, self._ids)

    def _owners(self, counts: IntArray) -> IntArray:
        return np.repeat(np.arange(len(counts), dtype=np.int32), counts)

    def _ids(self, nodes: list[int]) -> list[str]:
        return [stored.id for stored in self._store.objects(self.rows[nodes].tolist())]

    def _template_candidates(self) -> tuple[IntArray, IntArray]:
        """Returns the records that may be part of a template, and a hash of each one's name and text."""
        links = self._links
        records = np.flatnonzero(
            (links["placement"] >= INLINE) & (links["label"] != 0) & ~links["is_fallback"]
        )
        is_alone = links["placement"][records] >= ALONE
        return records, links["name"][records] * _SPREAD + links["label"][records] + is_alone

    @cached_property
    def templates(self) -> IntArray:
        """Returns the hashes of the links that repetition shows to be part of a template."""
        if self._known_templates is not None:
            return self._known_templates
        (records, hashes), headers = self._template_candidates(), self.headers
        is_alone, has_text = self._links["placement"][records] >= ALONE, headers["words"] > 0
        sources = self._sources[records]
        return distinct(
            hashes[web_graph.template_links(hashes, sources, is_alone, headers["folder"], has_text)]
        )

    @cached_property
    def _types(self) -> IntArray:
        """Returns each link record's type, which for part of a template is that."""
        links, (records, hashes) = self._links, self._template_candidates()
        repeated = np.zeros(len(links), bool)
        repeated[records] = positions_in(self.templates, hashes) >= 0
        first = np.flatnonzero(~links["is_fallback"])
        return np.where(repeated[first][np.cumsum(~links["is_fallback"]) - 1], TEMPLATE, links["type"])

    @cached_property
    def links(self) -> LinkArrays:
        resolved = (self._targets >= 0) & (self._targets != self._sources)
        links = LinkArrays(self._sources[resolved], self._targets[resolved], self._types[resolved])
        return _to_full_texts(links, self.headers["type"])

    def alive(self) -> BoolArray:
        """Tells which nodes to keep. A shared object lives while a file leads to it."""
        alive = self.rows >= 0
        sources, targets, _ = self.links
        while (reached := alive[sources] & ~alive[targets]).any():
            alive[targets[reached]] = True
        return alive

    def person_links(self) -> tuple[IntArray, IntArray, BoolArray]:
        """Returns for each link to a person its label, its source, and whether that is a contact."""
        labels, types = self._links["label"], self._links["type"]
        chosen = (labels != 0) & (types != LINK_TYPE) & (types != TEMPLATE)
        return labels[chosen], self._sources[chosen], types[chosen] == _PERSON

    def person_ids(self) -> IntArray:
        """Returns the digests of the ids that exactly one person has."""
        names = self._names["digest"][np.repeat(self.is_person, self.headers["names"])]
        ids, counts = np.unique(names, return_counts=True)
        return np.array(ids[counts == 1])

    def has_unlabelled_link(self, names: IntArray) -> BoolArray:
        linked = self._links["name"]
        return is_among(names, linked[(self._links["label"] == 0) & is_among(linked, names)])

    @cached_property
    def menus(self) -> IntArray:
        """Returns the passages that are mostly template links, as sorted pairs of node and passage."""
        alone = np.flatnonzero((self._links["placement"] >= ALONE) & ~self._links["is_fallback"])
        passages = pack_pairs(self._sources[alone], self._links["placement"][alone] - ALONE)
        places, which = np.unique(passages, return_inverse=True)
        return places[2 * np.bincount(which, self._types[alone] == TEMPLATE) > np.bincount(which)]

    @cached_property
    def _link_texts(self) -> tuple[_LinkTexts, _LinkTexts]:
        """Returns the link texts that describe whole objects, and those that describe sections."""
        targets, labels, fragments = self._targets, self._links["label"], self._links["fragment"]
        describes = (self._types == LINK_TYPE) & (labels != 0) & (targets >= 0) & self.is_linkable[targets]
        whole, placed = describes & (targets != self._sources), describes & (fragments != 0)
        return (
            _LinkTexts.of(targets[whole], labels[whole], np.zeros_like(fragments[whole])),
            _LinkTexts.of(targets[placed], labels[placed], fragments[placed]),
        )

    def contexts(self) -> IntArray:
        """Returns for each node a digest of what other documents add to its text or take from it."""
        contexts = self.contexts_alone()
        for targets, labels, fragments, repeats in self._link_texts:
            np.add.at(contexts, targets, labels * repeats * (fragments.astype(np.int64) * 2 + 1))
        owners, passages = unpack_pairs(self.menus)
        np.add.at(contexts, owners, (passages + 1) ** 2 * _SPREAD)
        return contexts

    def contexts_alone(self) -> IntArray:
        """Returns the contexts before any link counts. That of a shared object is the digest of its text."""
        return np.where(self.rows < 0, self.headers["folder"], 0)

    def context_of(self, nodes: IntArray) -> Iterator[Context]:
        whole, placed = self._link_texts
        menu_spans = np.searchsorted(self.menus, pack_pairs(np.stack([nodes, nodes + 1], axis=1), 0))
        for anchors, fragments, (first, last) in zip(
            whole.read(nodes, _MAX_TEXTS, self._store),
            placed.read(nodes, _MAX_FRAGMENT_TEXTS, self._store),
            menu_spans.tolist(),
            strict=True,
        ):
            menus = unpack_pairs(self.menus[first:last])[1].tolist() if first < last else []
            yield Context([text for _, text in anchors], fragments, menus)

    def nodes(self, contexts: IntArray, global_rank: FloatArray) -> Nodes:
        columns = (
            self.headers[name] for name in ("id", "day", "words", "title_words", "content", "sections")
        )
        return Nodes._make([self.rows, *columns, self.parts, contexts, global_rank])

    def graph(self, *links: LinkArrays) -> Graph:
        sources, targets, types = map(np.concatenate, zip(*links, strict=True))
        # Where a link or a citation joins two documents, their menus and mentions add nothing. Nor does a
        # mention of a document's own author or recipient.
        pairs = pack_pairs(sources, targets)
        kept = (types != MENTION) & (types != TEMPLATE)
        is_explicit = (types == LINK_TYPE) | (types == CITES) | (kept & self.is_person[targets])
        kept[~kept] = ~is_among(pairs[~kept], pairs[is_explicit])
        type_names, node_types = self._named(self.headers["type"])
        link_names, link_types = self._named(types[kept])
        return Graph.from_links(type_names, node_types, link_names, sources[kept], targets[kept], link_types)

    def _named(self, codes: IntArray) -> tuple[list[str], IntArray]:
        """Returns the distinct labels that have these codes, and the index of each code's among them."""
        used = distinct(codes)
        names = self._store.labels(used.tolist()) | {MENTION: "mention", TEMPLATE: "template"}
        return [names[code] for code in used.tolist()], np.searchsorted(used, codes)

    def shapes(self) -> tuple[dict[str, list[str]], list[str]]:
        """Returns the field names of each type, and the languages, the commonest first."""
        shapes, which = self._named(self.headers["shape"])
        fields: dict[str, dict[str, None]] = {}
        languages: Counter[str] = Counter()
        for shape, count in zip(shapes, np.bincount(which).tolist(), strict=True):
            object_type, language, *names = shape.split("\n")
            fields.setdefault(object_type, {}).update(dict.fromkeys(names))
            languages[language] += count
        commonest_first = [language for language, _ in languages.most_common()]
        return {object_type: list(names) for object_type, names in fields.items()}, commonest_first

    def labels_in_use(self) -> list[int]:
        columns = self._links["label"], self._links["type"], self.headers["type"], self.headers["shape"]
        return [int(label) for label in np.unique(np.concatenate(columns))]


def _to_full_texts(links: LinkArrays, node_types: IntArray) -> LinkArrays:
    """Leads a document's citation of a bibliography's entry on to that entry's first file.

    A note's `reference` keeps its link to the entry too.
    """
    sources, targets, types = links
    joins = np.flatnonzero(types == _FILE)
    joins = joins[(node_types[sources[joins]] == _PAPER) & (node_types[targets[joins]] == _DOCUMENT)]
    if not len(joins):
        return links
    entries, first = np.unique(sources[joins], return_index=True)
    file_of = np.full(len(node_types), -1)
    file_of[entries] = targets[joins[first]]
    files = file_of[targets]
    has_file = (files >= 0) & (node_types[sources] != _PAPER)
    kept = ~(has_file & (types == CITES))
    added = has_file & ((types == CITES) | (types == _REFERENCE)) & (files != sources)
    columns = (sources, sources), (targets, files), (types, types)
    return LinkArrays._make(np.concatenate([old[kept], new[added]]) for old, new in columns)


def _counts(blobs: Sequence[bytes], layout: np.dtype[Any]) -> IntArray:
    """Returns how many records each entry contains."""
    sizes: IntArray = np.fromiter(map(len, blobs), int)
    return sizes // layout.itemsize
