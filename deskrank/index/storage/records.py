"""Turns a crawled document into what the store keeps.

Besides its text, each object has fixed-width records that say what it is, what it is called and what it
links to. The whole graph is computed from these, by array operations alone.
"""

import datetime
import os
import struct
from collections.abc import Sequence
from functools import lru_cache
from itertools import chain, starmap
from operator import attrgetter
from typing import NamedTuple

from crawler.dates import is_whole
from crawler.dates.documents import date_of
from crawler.model import Document, Kind, Link, Via
from crawler.names import Location, NamePriority, digest, linked_sites, names_of
from crawler.sections import LONGEST_PASSAGE
from crawler.walk import File
from deskrank.analysis.languages import detect
from deskrank.index.engines.terms import PROSE_TYPES, legible
from deskrank.index.storage import row_groups
from deskrank.index.storage.body import BETWEEN, Body, are_one_line, clean, compress, one_line
from deskrank.index.storage.link_records import Labels, link_records
from deskrank.index.storage.mention_names import title_records
from deskrank.index.storage.page_links import PageLinks
from deskrank.index.storage.rows import SHARED_BIT, Metadata, Record, RowGroup

# The same layouts are read as NumPy types in link_tables.py.
# Row, id, type, shape, folder and content; day, words and title words; names, links, sections and blocks.
HEADER = struct.Struct("<6q3i4I")
NAME = struct.Struct("<qB")  # digest, claim

_LONGEST_TITLE = 300
_CHARACTERS_PER_WORD = 6.5
_NO_TEXT = Body(())


class ObjectData(NamedTuple):
    """All that is known of an object. Both a file's reader and a migration can give it."""

    row: int
    id: str
    title: str
    metadata: Metadata
    body: Body
    page_links: PageLinks
    has_own_title: bool  # and so does not go by its file's name
    folder: int  # a digest of its path. A shared object has a digest of its text, to show when that changes.
    day: int
    names: list[tuple[int, int]]  # each digest and claim
    links: list[bytes]  # packed records


def shared_row(id: str) -> int:
    """Objects that files share have negative rows, which follow from their ids."""
    return digest(id) | SHARED_BIT


def title_of(document: Document) -> str:
    """A note with no title goes by its name, as in note apps. Other files keep their extension."""
    return one_line(document.title[:_LONGEST_TITLE]) or one_line(
        legible(os.path.basename(document.id)).removesuffix(".md")
    )


def is_short_row(document: Document, path: str) -> bool:
    """Tells whether a document fits a row group: it has a few plain values, and no name but its id."""
    if document.type in PROSE_TYPES or document.shared or document.keys or document.aliases:
        return False
    size = 0
    for passage in document.passages:
        if passage.kind not in (Kind.ROW, Kind.PROSE):
            return False
        size += len(passage.text)
    if document.links and any(link.via in (Via.HREF, Via.WIKI) for link in document.links):
        return False
    return size <= LONGEST_PASSAGE and not document.anchors and not document.is_whole_file(path)


class Packer:
    def __init__(self, language: str) -> None:
        self._language = language
        self.labels = Labels()

    def pack(self, document: Document, row: int, file: File) -> Record:
        body, title = Body(document.passages), title_of(document)
        location = Location.of(document, file.path, file.root)
        metadata, day = self._described(document, body.sample(), file)
        data = ObjectData(
            row=row,
            id=document.id,
            title=title,
            metadata=metadata,
            body=body,
            page_links=PageLinks.of(document, body),
            has_own_title=bool(document.title),
            folder=digest(title + body.digest if document.shared else location.folder),
            day=day,
            names=[(digest(name), claim) for name, claim in names_of(document, file.path)],
            links=link_records(document.links, body, location, self.labels),
        )
        return pack_object(data, self.labels)

    def pack_rows(self, documents: Sequence[Document], first: int, file: File) -> RowGroup:
        """Packs short rows as a group. The first is stored at row `first`, and the others follow it."""
        labels, location = self.labels, Location.of(documents[0], file.path, file.root)
        folder = digest(location.folder)
        rows, headers, names, all_links = [], [], [], []
        for row, document in enumerate(documents, first):
            passages = [(clean(passage.text).decode(), *passage[1:]) for passage in document.passages]
            text, title = BETWEEN.join([passage[0] for passage in passages]), title_of(document)
            (metadata, day), id = self._described(document, text, file), digest(document.id)
            links = link_records(document.links, _NO_TEXT, location, labels) if document.links else []
            content = _content_digest(metadata, title, text) if text else 0
            sizes = len(text.split()), title.count(" ") + 1, 1, len(links), bool(passages), 0
            codes = labels.code(document.type), labels.code(shape_of(metadata))
            rows.append(row_groups.ShortRow(document.id, title, metadata, day, passages))
            headers.append(HEADER.pack(row, id, *codes, folder, content, day, *sizes))
            names.append(NAME.pack(id, NamePriority.ID))
            all_links += links
        return RowGroup(
            first, row_groups.pack(rows), compress(b"".join(headers)), b"".join(names), _packed(all_links)
        )

    def _described(self, document: Document, sample: str, file: File) -> tuple[Metadata, int]:
        """Returns an object's metadata and its day."""
        metadata = self._metadata(document, sample, file)
        if document.shared:
            return metadata, 0
        date = date_of(document, file.path, metadata["language"].split("+"), _day(file)) or _day(file)
        if not is_whole(date):
            metadata["date"] = date.isoformat()
        return metadata, date.toordinal()

    def _metadata(self, document: Document, sample: str, file: File) -> Metadata:
        metadata: Metadata = {"type": document.type, "language": detect(sample, self._language)}
        if not document.shared:
            metadata["path_size"] = len(file.path)
            metadata["root_size"] = len(file.root)
        if document.inner_path:
            metadata["inner_path"] = document.inner_path
        if fields := document.fields:
            is_clean = are_one_line(chain.from_iterable(fields))
            metadata["fields"] = list(fields) if is_clean else [(one_line(n), one_line(v)) for n, v in fields]
        if document.references is not None:
            metadata["references"] = [one._replace(title=one_line(one.title)) for one in document.references]
        if document.aliases:
            metadata["aliases"] = list(map(one_line, document.aliases))
        if document.links and (sites := linked_sites(document)):
            metadata["sites"] = sites
        for link in shared_links(document):
            if link.type == "tag":
                metadata.setdefault("tags", []).append(one_line(link.text))
            elif link.type in ("author", "from"):
                metadata.setdefault("people", []).append(one_line(link.text))
                if link.type == "from" and document.type == "document":
                    metadata.setdefault("senders", []).append(one_line(link.text))
            elif link.type == "to":
                metadata.setdefault("recipients", []).append(one_line(link.text))
        if "attachment" in map(attrgetter("type"), document.links):
            metadata["has_attachment"] = True
        return metadata


def pack_object(data: ObjectData, labels: Labels) -> Record:
    metadata, body = data.metadata, data.body
    can_be_copy = body.characters and data.row >= 0
    header = HEADER.pack(
        data.row,
        digest(data.id),
        labels.code(metadata["type"]),
        labels.code(shape_of(metadata)),
        data.folder,
        _content_digest(metadata, data.title if data.has_own_title else "", body.digest)
        if can_be_copy
        else 0,
        data.day,
        len(body.sample().split()) if body.characters < 1000 else int(body.characters / _CHARACTERS_PER_WORD),
        data.title.count(" ") + 1,
        len(data.names),
        len(data.links),
        len(body.section_starts),
        len(body.blocks),
    )
    return Record(
        row=data.row,
        id=os.fsencode(data.id),
        title=data.title,
        metadata=row_groups.to_json(metadata),
        page_links=data.page_links.pack(),
        header=header,
        names=b"".join(starmap(NAME.pack, data.names)),
        links=_packed(data.links),
        titles=title_records(data.id, data.title, metadata),
        blocks=body.blocks,
    )


def shape_of(metadata: Metadata) -> str:
    return "\n".join([metadata["type"], metadata["language"], *dict(metadata.get("fields", ()))])


def _content_digest(metadata: Metadata, title: str, text: str) -> int:
    """Returns a digest that copies share. A digest of the text serves as well as the text."""
    fields = chain.from_iterable(metadata.get("fields", ()))
    return digest(BETWEEN.join([metadata["type"], title, *fields, text]))


def _packed(links: Sequence[bytes]) -> bytes:
    return compress(b"".join(links)) if links else b""


def shared_links(document: Document) -> list[Link]:
    via = Via.SHARED
    return [link for link in document.links if link.via is via]


def implied(link: Link) -> Document:
    """Returns the shared object that a link brings into being."""
    object_type, _, name = link.target.partition(":")
    return Document(link.target, link.text or name, type=object_type, shared=True)


@lru_cache(maxsize=1)  # a table asks once for each row
def _day(file: File) -> datetime.date:
    try:
        if file.modified < 0:  # Windows cannot give such a time in the local zone
            return datetime.date(1970, 1, 1) + datetime.timedelta(seconds=file.modified)
        return datetime.date.fromtimestamp(file.modified)
    except (OverflowError, OSError, ValueError):
        return datetime.date.min
