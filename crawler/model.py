"""Defines the documents, passages and links that a reader makes of a file."""

import datetime
from collections.abc import Sequence
from enum import IntEnum
from typing import NamedTuple


class Kind(IntEnum):
    """Says what a passage is. The numbers are stored, so they never change."""

    PROSE = 0
    HEADING = 1
    TERM = 2  # the thing that a definition list defines
    CODE = 3  # spacing and line breaks matter
    ROW = 4  # one table row, its cells joined by CELL_BREAK
    LINKS = 5  # nothing but link text: a menu if other pages repeat it
    BOILERPLATE = 6  # a running head, contents, a book's index, a licence, a signature or a list's footer
    QUOTE = 7  # an earlier message, repeated in a reply


CELL_BREAK = " | "


class Passage(NamedTuple):
    """Represents a block of the document's own words, of any length, and where it starts.

    Where `line` is set, `text` keeps the file's line breaks, so that any word's line can be counted.
    """

    text: str
    kind: Kind = Kind.PROSE
    line: int = 0  # from 1; 0 where the format has no lines
    page: int = 0  # page, slide or sheet, from 1
    anchor: str = ""  # the nearest URL fragment at or before the passage
    level: int = 0  # from 1: of a heading, or of a definition in source code and the comment above it
    label: str = ""  # what the document itself calls the place: a printed page number, or a time


class Via(IntEnum):
    """Says how a link names its target."""

    HREF = 0  # a URL as written: percent-encoded, and relative to the file or absolute
    WIKI = 1  # a note's name, path or alias, as in [[Bread]], with any #section but without its label
    ID = 2  # an object's exact id
    KEY = 3  # one of an object's `keys`
    SHARED = 4  # the id of an object that files share, which the link brings into being


class Link(NamedTuple):
    target: str
    via: Via = Via.HREF
    type: str = "link"
    text: str = ""
    passage: int = -1  # the index of the passage that holds it, where that is known
    fallbacks: Sequence[str] = ()  # other targets, which are tried in turn if this one leads nowhere
    is_automated: bool = False  # its target is the address of a mailing list or a robot

    @property
    def is_to_person(self) -> bool:
        return self.via is Via.SHARED and self.target.startswith(("person:", "author:"))


def shared_link(object_type: str, name: str, link_type: str = "") -> Link:
    """Returns a link to a tag, author or person. Its type is the object's, unless another is given."""
    return Link(f"{object_type}:{name}", Via.SHARED, link_type or object_type, name)


class Reference(NamedTuple):
    """Represents one item of a paper's reference list."""

    keys: Sequence[str]  # that the cited work may have, the likeliest first
    label: str = ""  # by which the text cites it, such as "12" or "Lam78"; none if by author and year
    surname: str = ""  # of its first author
    year: str = ""
    title: str = ""
    has_co_authors: bool = False


class Document(NamedTuple):
    """Represents one searchable object: a file, or a message, paper or row inside one.

    The title and passages are searched. Fields are shown on a card and tested by `where`, but not
    searched, so a reader also puts the values worth finding in passages.
    """

    id: str
    title: str = ""  # a file with no title goes by its name
    passages: Sequence[Passage] = ()
    links: Sequence[Link] = ()
    type: str = "document"
    fields: Sequence[tuple[str, str]] = ()
    aliases: Sequence[str] = ()
    keys: Sequence[str] = ()  # what others cite it by: "cite:knuth84", "mid:<…>", its address on the web
    date: datetime.date | None = None  # a `Month` or a `Year` if no more is known
    shared: bool = False  # belongs to no one file, and lives while anything links to it
    anchors: Sequence[tuple[str, int]] = ()  # each URL fragment, and the index of the passage that it names
    inner_path: str = ""  # of the archive member or attachment that holds it: "old.zip/trip/notes.md"
    has_file_date: bool = False  # `date` says only when it was saved or sent
    references: Sequence[Reference] | None = None  # None unless it is the full text of a paper

    def is_whole_file(self, path: str) -> bool:
        """Returns whether it stands for all of the file at `path`, or for all of a file inside that one."""
        return len(self.id) == len(path) + (len(self.inner_path) + 1 if self.inner_path else 0)


class Problem(NamedTuple):
    """Represents a part of a file that could not be read, while the rest could."""

    position: str  # such as "line 12" or "attachment plan.pdf"
    reason: str


class Unreadable(Exception):
    """No text can be had from a file. The message gives the cause, and the way out if there is one."""
