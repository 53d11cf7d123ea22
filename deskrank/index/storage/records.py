"""Turns a crawled document into what the store keeps.

Besides its text, each object has fixed-width records that say what it is, what it is called and what it
links to. The whole graph is computed from these, by array operations alone.
"""

import datetime
import json
import os
import struct
from functools import lru_cache
from itertools import chain, starmap
from typing import NamedTuple

from crawler.dates import date_in_name
from crawler.model import Document, Link, Via
from crawler.names import Location, digest, names_of
from crawler.walk import File
from deskrank.index.engines.terms import legible
from deskrank.index.storage.body import BETWEEN, Body, compress, one_line
from deskrank.index.storage.link_records import LINK, Labels, LinkRecord, link_records
from deskrank.index.storage.mention_names import title_records
from deskrank.index.storage.page_links import PageLinks
from deskrank.index.storage.rows import Metadata, Record
from deskrank.text.languages import detect

# The same layouts are read as NumPy types in link_tables.py.
# Row, id, type, shape, folder and content; day, words and title words; names, links, sections and blocks.
HEADER = struct.Struct("<6q3i4I")
NAME = struct.Struct("<qB")  # digest, claim

_LONGEST_TITLE = 300
SMALL_LINKS = 1000  # bytes; more are compressed
_CHARACTERS_PER_WORD = 6.5
_to_json = json.JSONEncoder(separators=(",", ":")).encode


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
    links: list[LinkRecord]


def shared_row(id: str) -> int:
    """Objects that files share have negative rows, which follow from their ids."""
    return digest(id) | -(1 << 63)


def title_of(document: Document) -> str:
    """A note with no title goes by its name, as in note apps. Other files keep their extension."""
    return one_line(document.title[:_LONGEST_TITLE]) or one_line(
        legible(os.path.basename(document.id)).removesuffix(".md")
    )


class Packer:
    def __init__(self, language: str) -> None:
        self._language = language
        self.labels = Labels()

    def pack(self, document: Document, row: int, file: File) -> Record:
        body, title = Body(document.passages), title_of(document)
        location = Location.of(document, file.path, file.root)
        data = ObjectData(
            row=row,
            id=document.id,
            title=title,
            metadata=self._metadata(document, body, file),
            body=body,
            page_links=PageLinks.of(document, body),
            has_own_title=bool(document.title),
            folder=digest(title + body.digest if document.shared else location.folder),
            day=0 if document.shared else (document.date or _day(file)).toordinal(),
            names=[(digest(name), claim) for name, claim in names_of(document, file.path)],
            links=link_records(document.links, body, location, self.labels),
        )
        return pack_object(data, self.labels)

    def _metadata(self, document: Document, body: Body, file: File) -> Metadata:
        metadata = Metadata(type=document.type, language=detect(body.sample(), self._language))
        if not document.shared:
            metadata["path_size"] = len(file.path)
            metadata["root_size"] = len(file.root)
        if document.inner_path:
            metadata["inner_path"] = document.inner_path
        if document.fields:
            metadata["fields"] = [(one_line(name), one_line(value)) for name, value in document.fields]
        if document.aliases:
            metadata["aliases"] = list(map(one_line, document.aliases))
        for link in shared_links(document):
            if link.type == "tag":
                metadata.setdefault("tags", []).append(one_line(link.text))
            elif link.type in ("author", "from"):
                metadata.setdefault("people", []).append(one_line(link.text))
            elif link.type == "to":
                metadata.setdefault("recipients", []).append(one_line(link.text))
        return metadata


def pack_object(data: ObjectData, labels: Labels) -> Record:
    metadata, body = data.metadata, data.body
    shape = "\n".join([metadata["type"], metadata["language"], *dict(metadata.get("fields", ()))])
    header = HEADER.pack(
        data.row,
        digest(data.id),
        labels.code(metadata["type"]),
        labels.code(shape),
        data.folder,
        _content_digest(data),
        data.day,
        len(body.sample().split()) if body.characters < 1000 else int(body.characters / _CHARACTERS_PER_WORD),
        data.title.count(" ") + 1,
        len(data.names),
        len(data.links),
        len(body.section_starts),
        len(body.blocks),
    )
    links = b"".join(starmap(LINK.pack, data.links))
    return Record(
        row=data.row,
        id=os.fsencode(data.id),
        title=data.title,
        metadata=_to_json(metadata),
        page_links=data.page_links.pack(),
        header=header,
        names=b"".join(starmap(NAME.pack, data.names)),
        links=compress(links) if len(links) > SMALL_LINKS else links,
        titles=title_records(data.id, data.title, metadata),
        blocks=body.blocks,
    )


def _content_digest(data: ObjectData) -> int:
    """The same for copies under other names. It is 0 for what has no text, and for shared objects."""
    if not data.body.characters or data.row < 0:
        return 0
    title = data.title if data.has_own_title else ""
    fields = chain.from_iterable(data.metadata.get("fields", ()))
    return digest(BETWEEN.join([data.metadata["type"], title, *fields, data.body.digest]))


def shared_links(document: Document) -> list[Link]:
    return [link for link in document.links if link.via is Via.SHARED]


def implied(link: Link) -> Document:
    """The shared object that a link brings into being."""
    object_type, _, name = link.target.partition(":")
    return Document(link.target, link.text or name, type=object_type, shared=True)


@lru_cache(maxsize=1)  # a table asks once for each row
def _day(file: File) -> datetime.date:
    if day := date_in_name(os.path.basename(file.path)):
        return day
    try:
        return datetime.date.fromtimestamp(file.modified)
    except (OverflowError, OSError, ValueError):
        return datetime.date.min
