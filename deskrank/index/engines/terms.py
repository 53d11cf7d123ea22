"""The terms that stand for something other than one word. Indexing and queries must agree on them."""

import os
from binascii import b2a_base64
from enum import StrEnum
from functools import lru_cache
from hashlib import blake2b
from unicodedata import normalize
from zlib import crc32

from crawler.names import digest
from crawler.patterns import lazy_pattern
from deskrank.analysis.words import fold, words_of

IN_FILE = "in-file"  # the key of every object but those that files share
COMPOUNDING = "compounding"  # the key of every object in a language that writes its compounds as one word
AUTOMATED = "automated"  # the key of every mailing list and robot
JOINED = "joined"  # the key of every person who has several addresses or names
PEOPLE = ("person", "author")
TEXT_TYPES = ("document", "message", "conversation")  # which are no records of a table or a bibliography
PROSE_TYPES = (*TEXT_TYPES, "paper")  # whose sections are indexed even if there is only one
KEY_SPACE = "\x1f"  # stands for a space in a key
LONGEST_NAME = 60

_NUMBERING = lazy_pattern(r"(?:\w+ )?(?:[A-Z]\.)?[0-9][0-9.]*\.? |[A-Z]\.[0-9.]+ ")
_SUBTITLE = lazy_pattern(r" [|—–·] ")
_JOINERS = lazy_pattern(r"[_.@&-]+")
_STRAY_BYTES = lazy_pattern("[\udc80-\udcff]+")


class Named(StrEnum):
    """The ways in which a whole phrase can name an object, or something in it."""

    TITLE = "t"
    HEADING = "h"
    TERM = "d"
    ROW = "r"
    LINK = "a"
    LINKS = "A"  # more than one link says so


@lru_cache(maxsize=20_000)
def name_of(text: str) -> str:
    return fold("_".join(words_of(text)))


def name_term(way: Named, name: str) -> str:
    """Returns a short hash, since names are many and long. A collision can only lift one unrelated match."""
    return way + b2a_base64(crc32(name.encode(errors="replace")).to_bytes(4))[:5].decode()


@lru_cache(maxsize=20_000)
def plain_title(title: str) -> str:
    """Returns the title without its section number in front, or its site's name behind."""
    numbered = _NUMBERING.match(title)
    if numbered and "." in numbered[0]:
        title = title[numbered.end() :]
    return _SUBTITLE.split(title, 1)[0]


def key(name: str, value: str) -> str:
    """Returns a term for a test of equality that ignores case."""
    return KEY_SPACE.join(f"{name}={value}".casefold().split())[:200].encode(errors="replace").decode()


def field_key(name: str, value: str) -> str:
    """Returns a digest, since a value can be long and there is one for every cell."""
    text = " ".join(f"{name}={value}".casefold().split())
    return (
        "#" + b2a_base64(blake2b(text.encode("utf-8", "surrogatepass"), digest_size=6).digest())[:8].decode()
    )


def place_key(path: str) -> str:
    """Returns the key of all that lies at or below an absolute path. It is a digest, since paths are long."""
    return f"/{digest(os.path.normcase(legible(path))) & 0xFFFFFFFFFFFFFF:x}"


def legible(path: str) -> str:
    """Returns the path in composed Unicode, with any bytes that are not UTF-8 read as Western letters."""
    if path.isascii():
        return path
    path = _STRAY_BYTES.sub(lambda stray: os.fsencode(stray[0]).decode("cp1252", "replace"), path)
    return normalize("NFC", path)


def path_words(path: str) -> list[str]:
    return _JOINERS.split(fold("_".join(words_of(legible(path))))) if path.strip("/\\") else []


def id_key(id: str) -> str:
    """Returns the key of a person who has this id among several."""
    return key("id", str(digest(id)))
