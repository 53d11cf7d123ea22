"""Links as fixed-width records, with digests in place of their texts."""

import struct
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from crawler.model import Kind, Link, Via
from crawler.names import Location, digest, fragment_code, fragment_of, target_digests
from crawler.patterns import lazy_pattern
from deskrank.index.storage.body import Body, one_line

LINK = struct.Struct("<qqqII?")  # the fields of a LinkRecord

# A link's placement says whether it can prove to be part of a menu. ALONE + n is alone in passage n.
WRITTEN, INLINE, ALONE = 0, 1, 2

_SECTION = "§"
_LONGEST_LABEL = 100
_LETTER = lazy_pattern(r"[^\W\d_]")
_CACHED = 100_000


class LinkRecord(NamedTuple):
    """One name that a link may mean."""

    name: int  # a digest
    label: int  # the code of its text, or 0
    type: int  # the code of its type
    placement: int
    fragment: int  # its code, or 0
    is_fallback: bool  # it counts only if the record before it leads nowhere


class PersonLabel(NamedTuple):
    """What one link says of the person or author that it leads to. People are made from these."""

    id: str
    name: str  # that it gives to an address
    is_automated: bool

    @classmethod
    def of(cls, link: Link) -> "PersonLabel":
        address = link.target.partition(":")[2]
        name = "" if link.text == address else link.text.removesuffix(f" <{address}>")
        return cls(link.target.encode(errors="replace").decode(), one_line(name), link.is_automated)

    @classmethod
    def parse(cls, text: str) -> "PersonLabel | None":
        """Returns None for a label that a repair could not recover."""
        parts = text.rsplit("\n", 2)
        return cls(parts[0], parts[1], parts[2] == "1") if len(parts) == 3 else None

    def text(self) -> str:
        return f"{self.id}\n{self.name}\n{self.is_automated:d}"


def label_code(text: str) -> int:
    """Returns a digest of 48 bits, which are enough for link texts and compress better than 64."""
    return digest(text) & 0xFFFFFFFFFFFF if text else 0


class Labels:
    """Gives texts their codes, and collects the pairs that the store has not been given yet."""

    def __init__(self) -> None:
        self._new: list[tuple[int, str]] = []
        self.code = lru_cache(_CACHED)(self._add)

    def _add(self, text: str) -> int:
        code = label_code(text)
        self._new.append((code, text.encode(errors="replace").decode()))
        return code

    def take_new(self) -> list[tuple[int, str]]:
        new, self._new = self._new, []
        return new


# The pages of one folder repeat most of each other's targets and texts.
_target_digests = lru_cache(_CACHED)(target_digests)


def link_records(links: Sequence[Link], body: Body, location: Location, labels: Labels) -> list[LinkRecord]:
    """Returns the records of the links that may lead to another object."""
    is_page = location.is_web_page
    distinct: dict[tuple[tuple[int, ...], int, int, int, int], None] = {}
    for link in links:
        target = link.target.partition("#")[0] if link.via in (Via.HREF, Via.WIKI) else link.target
        if not target:
            continue
        if link.via is not Via.HREF:
            placement = WRITTEN
        elif is_alone(link, body):
            placement = ALONE + body.positions[link.passage]
        else:
            placement = INLINE if is_page else WRITTEN
        fragment = 0
        if link.is_to_person:
            person = PersonLabel.of(link)
            target, label = person.id, labels.code(person.text())
        elif link.type != "link":
            label = 0
        elif target == link.target:
            label = labels.code(describing(link.text))
        elif placement >= ALONE and is_page:
            # An entry in a site's table of contents only repeats a heading that its target has.
            label = labels.code(_SECTION)
        elif label := labels.code(describing(link.text)):
            fragment = fragment_code(fragment_of(link.target, link.via))
        names = _target_digests(target, link.via, location)
        for other in link.fallbacks:
            names += target_digests(other, link.via, location)
        distinct[names, label, labels.code(link.type), placement, fragment] = None
    return [
        LinkRecord(name, label, link_type, placement, fragment, position > 0)
        for names, label, link_type, placement, fragment in distinct
        for position, name in enumerate(names)
    ]


def is_alone(link: Link, body: Body) -> bool:
    """Tells whether a link stands in a passage that has nothing but links."""
    return 0 <= link.passage < len(body.kinds) and body.kinds[link.passage] == Kind.LINKS


@lru_cache(_CACHED)
def describing(text: str) -> str:
    """Returns link text if it describes its target. A bare number, symbol or address does not."""
    if len(text) > _LONGEST_LABEL or "://" in text or not _LETTER.search(text):
        return ""
    return text if text.isprintable() else one_line(text)
