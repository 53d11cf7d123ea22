"""Links as fixed-width records, with digests in place of their texts."""

import struct
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from crawler.model import Kind, Link, Via
from crawler.names import Location, digest, fragment_code, fragment_of, target_digests
from crawler.patterns import lazy_pattern
from deskrank.index.storage.body import Body, one_line

# A link has a record for each name that it may mean: that name's digest, the codes of the link's text and
# type, its placement, the code of its fragment, and whether it counts only if the record before it leads
# nowhere. The code of no text, or of no fragment, is 0.
LINK = struct.Struct("<qqqII?")

# A link's placement says whether it can prove to be part of a menu. ALONE + n is alone in passage n.
WRITTEN, INLINE, ALONE = 0, 1, 2

_HREF, _WIKI, _SHARED, _LINKS = Via.HREF, Via.WIKI, Via.SHARED, Kind.LINKS  # which are slow to look up
_SECTION = "§"
_LONGEST_LABEL = 100
_LETTER = lazy_pattern(r"[^\W\d_]")
_CACHED = 100_000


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


def link_records(links: Sequence[Link], body: Body, location: Location, labels: Labels) -> list[bytes]:
    """Returns the packed records of the links that may lead to another object."""
    is_page, code, kinds = location.is_web_page, labels.code, body.kinds
    distinct: dict[tuple[tuple[int, ...], int, int, int, int], None] = {}
    for link in links:
        written, via, link_type, text, passage, fallbacks, _ = link
        target = written.partition("#")[0] if via is _HREF or via is _WIKI else written
        if not target:
            continue
        if via is not _HREF:
            placement = WRITTEN
        elif is_alone(passage, kinds):
            placement = ALONE + body.positions[passage]
        else:
            placement = INLINE if is_page else WRITTEN
        fragment = 0
        if via is _SHARED and link.is_to_person:
            person = PersonLabel.of(link)
            target, label = person.id, code(person.text())
        elif link_type != "link":
            label = 0
        elif target == written:
            label = code(describing(text))
        elif placement >= ALONE and is_page:
            # An entry in a site's table of contents only repeats a heading that its target has.
            label = code(_SECTION)
        elif label := code(describing(text)):
            fragment = code_of_fragment(written, via)
        names = _target_digests(target, via, location)
        for other in fallbacks:
            names += target_digests(other, via, location)
        distinct[names, label, code(link_type), placement, fragment] = None
    records = []
    for names, label, type_code, placement, fragment in distinct:
        is_fallback = False
        for name in names:
            records.append(LINK.pack(name, label, type_code, placement, fragment, is_fallback))
            is_fallback = True
    return records


def is_alone(passage: int, kinds: bytearray) -> bool:
    """Tells whether a link's passage has nothing but links."""
    return 0 <= passage < len(kinds) and kinds[passage] == _LINKS


@lru_cache(_CACHED)
def code_of_fragment(target: str, via: Via) -> int:
    return fragment_code(fragment_of(target, via))


@lru_cache(_CACHED)
def describing(text: str) -> str:
    """Returns link text if it describes its target. A bare number, symbol or address does not."""
    if len(text) > _LONGEST_LABEL or "://" in text or not _LETTER.search(text):
        return ""
    return text if text.isprintable() else one_line(text)
