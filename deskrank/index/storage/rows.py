"""What the store holds. It stands apart so that a worker need not load SQLite or the settings."""

from typing import TYPE_CHECKING, NamedTuple, TypedDict, TypeVar

from crawler.model import Reference

if TYPE_CHECKING:
    from deskrank.arrays import IntArray

Rows = TypeVar("Rows", int, "IntArray")

ROW_BITS = 32  # a row is its file's number, and then its place in the file
SHARED_BIT = -(1 << 63)  # with it, the digest of a shared object's id is its row
UNOPENED = "cannot be opened"  # starts the reason of a file that is worth another try
OUT_OF_MEMORY = "out of memory"  # and so does this


class StoredFile(NamedTuple):
    number: int
    path: str
    stamp: str
    published: bool
    offline: bool


class Metadata(TypedDict, total=False):
    type: str
    language: str
    path_size: int  # the id starts with the file's path, which is this long
    root_size: int  # and with the indexed folder's path, which is this long
    inner_path: str  # of the archive member or attachment that holds it
    date: str  # in ISO form, if only its year or month is known. The header then has the first day of that.
    fields: list[tuple[str, str]]
    aliases: list[str]
    sites: list[str]  # that it links to
    tags: list[str]
    people: list[str]  # its authors and senders
    senders: list[str]  # of the message that it is attached to
    recipients: list[str]
    has_attachment: bool
    ids: list[str]  # all that a person has, if several addresses or names were joined
    full_names: list[str]  # by which a text may mention a person
    is_automated: bool  # it is a mailing list or a robot, and no real person
    references: list[Reference]  # Only a paper's full text has this key. JSON makes a list of each.


class StoredObject(NamedTuple):
    row: int
    id: str
    title: str
    metadata: str


class StoredBlock(NamedTuple):
    """Some consecutive sections of one object."""

    first_section: int
    first_passage: int
    data: bytes


class Record(NamedTuple):
    """All that the store keeps of one object."""

    row: int
    id: bytes
    title: str
    metadata: str
    page_links: bytes
    header: bytes
    names: bytes
    links: bytes
    titles: bytes
    blocks: list[StoredBlock]


class RowGroup(NamedTuple):
    """All that the store keeps of some consecutive short rows of one file."""

    row: int  # of the first
    data: bytes
    headers: bytes  # compressed
    names: bytes
    links: bytes


class Context(NamedTuple):
    """What other documents add to an object's text or take from it."""

    anchors: list[str]  # the text of links to it, the commoner ones repeated
    fragments: list[tuple[int, str]]  # likewise for links to a place in it, each with its fragment's code
    menus: list[int]  # its passages that are part of a template


class FileError(NamedTuple):
    path: str
    reason: str  # why the file gave no text
    problems: list[str]  # parts that could not be read


def first_row(file_number: int) -> int:
    """Returns the row of the object that stands for the whole file."""
    return file_number << ROW_BITS


def position_in_file(rows: Rows) -> Rows:
    """Returns 0 for the object of a whole file, and more for those inside it. It must not be shared."""
    return rows % (1 << ROW_BITS)


def file_row(rows: Rows) -> Rows:
    """Returns the row of the file that contains each object. The objects must not be shared."""
    return rows - position_in_file(rows)
