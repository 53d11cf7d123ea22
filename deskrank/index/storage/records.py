"""Turns a crawled document into what the store keeps.

Besides its text, each object has an outline: fixed-width records that say what it is, what it is called
and what it links to. The whole graph is computed from outlines, by array operations alone.
"""

import datetime
import json
import os
import struct
from typing import NamedTuple, TypedDict

from crawler.model import Document, Link, Via
from crawler.names import digest, names_of
from crawler.titles import title_code
from crawler.walk import File
from deskrank.index.engines.terms import legible, plain_title
from deskrank.index.storage.body import Body, compress, one_line, split_long
from deskrank.index.storage.link_records import LINK, Labels, LinkPacker
from deskrank.text.analyzer import analyzer_for
from deskrank.text.languages import detect

# The same layouts are read as NumPy types in outlines.py.
HEADER = struct.Struct("<5q3i3I")  # row, id, type, shape, folder; date, words, title words; three counts
NAME = struct.Struct("<qB")  # digest, claim
TITLE = struct.Struct("<QIB?")  # code, lead, length, whether it needs a capital
# A shared object has no folder, and keeps its row when it is renamed. It holds a digest of its text there.

_LONGEST_TITLE = 300
SMALL_LINKS = 1000  # bytes; more are compressed
_CHARACTERS_PER_WORD = 6.5


class Metadata(TypedDict, total=False):
    type: str
    language: str
    path_size: int  # the id starts with the file's path, which is this long
    fields: list[tuple[str, str]]
    aliases: list[str]
    tags: list[str]
    people: list[str]


class Record(NamedTuple):
    row: int
    id: bytes
    title: str
    metadata: str
    body: bytes
    header: bytes
    names: bytes
    links: bytes
    titles: bytes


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
        self._links = LinkPacker(self.labels)

    def pack(self, document: Document, row: int, file: File) -> Record:
        passages, moved = split_long(document.passages)
        body, title = Body.of(passages), title_of(document)
        metadata = self._metadata(document, body, file)
        names = [NAME.pack(digest(name), claim) for name, claim in names_of(document, file.path)]
        links = self._links.pack(document.links, passages, moved, file)
        titles = {
            self._title(name, metadata["language"]) for name in mention_names(document.id, title, metadata)
        }
        titles.discard(b"")
        shape = "\n".join([document.type, metadata["language"], *dict(metadata.get("fields", ()))])
        header = HEADER.pack(
            row,
            digest(document.id),
            self.labels[document.type],
            self.labels[shape],
            digest(title + body.text if document.shared else os.path.dirname(file.path)),
            0 if document.shared else (document.date or _day(file.modified)).toordinal(),
            len(body.text.split()) if len(body.text) < 1000 else int(len(body.text) / _CHARACTERS_PER_WORD),
            title.count(" ") + 1,
            len(names),
            len(links) // LINK.size,
            len(titles),
        )
        outline = (
            header,
            b"".join(names),
            compress(links) if len(links) > SMALL_LINKS else links,
            b"".join(sorted(titles)),
        )
        return Record(row, os.fsencode(document.id), title, json.dumps(metadata), body.pack(), *outline)

    def _metadata(self, document: Document, body: Body, file: File) -> Metadata:
        metadata = Metadata(type=document.type, language=detect(body.text, self._language))
        if not document.shared:
            metadata["path_size"] = len(file.path)
        if document.fields:
            metadata["fields"] = [(one_line(name), one_line(value)) for name, value in document.fields]
        if document.aliases:
            metadata["aliases"] = list(map(one_line, document.aliases))
        for link in shared_links(document):
            if link.type == "tag":
                metadata.setdefault("tags", []).append(one_line(link.text))
            elif link.type in ("author", "from"):
                metadata.setdefault("people", []).append(one_line(link.text))
        return metadata

    def _title(self, name: str, language: str) -> bytes:
        analyzer = analyzer_for(language)
        stems, _, codes = analyzer.terms(name)
        parts = stems.split()
        telling = [part for part in parts if part not in analyzer.stop_words and not part.isdigit()]
        code = title_code(codes) if len("".join(telling).encode()) >= 3 else None
        return TITLE.pack(*code, len(telling) < 2) if code else b""


def mention_names(id: str, title: str, metadata: Metadata) -> set[str]:
    """What other texts may call a document: its title, with and without trimmings, and its file's name."""
    if metadata["type"] != "document":
        return set()
    file_name = legible(os.path.basename(id))
    plain = plain_title(title).partition(" (")[0]
    short = plain.partition(", ")[0]  # of a place, without its region
    return {
        title,
        plain,
        short if " " in short else plain,
        file_name,
        os.path.splitext(file_name)[0],
        *metadata.get("aliases", ()),
    }


def shared_links(document: Document) -> list[Link]:
    shared = Via.SHARED
    return [link for link in document.links if link.via is shared]


def implied(link: Link) -> Document:
    """The shared object that a link brings into being."""
    object_type, _, name = link.target.partition(":")
    return Document(link.target, link.text or name, type=object_type, shared=True)


def _day(timestamp: float) -> datetime.date:
    try:
        return datetime.date.fromtimestamp(timestamp)
    except (OverflowError, OSError, ValueError):
        return datetime.date.min
