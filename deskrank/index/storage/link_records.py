"""Links as fixed-width records, with digests in place of their texts."""

import os
import re
import struct
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from crawler.model import Kind, Link, Passage, Via
from crawler.names import WEB_PAGE_ENDINGS, digest, target_digests
from crawler.walk import File
from deskrank.index.storage.body import one_line

LINK = struct.Struct("<qqqI?")  # the fields of a LinkRecord

# A link's placement says whether it can prove to be part of a menu. ALONE + n is alone in passage n.
WRITTEN, INLINE, ALONE = 0, 1, 2

_SECTION = "§"
_LONGEST_LABEL = 100
_LETTER = re.compile(r"[^\W\d_]")
_CACHED = 100_000


class LinkRecord(NamedTuple):
    """One name that a link may mean."""

    name: int  # a digest
    label: int  # the code of its text, or 0
    type: int  # the code of its type
    placement: int
    is_fallback: bool  # it counts only if the record before it leads nowhere


def label_code(text: str) -> int:
    """A digest of 48 bits, which are enough for link texts and compress better than 64."""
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


def link_records(
    links: Sequence[Link], passages: Sequence[Passage], moved: Sequence[int], file: File, labels: Labels
) -> list[LinkRecord]:
    """`moved` gives the position among `passages` of each one that the links refer to."""
    folder, is_page = os.path.dirname(file.path), file.path.lower().endswith(WEB_PAGE_ENDINGS)
    distinct: dict[tuple[tuple[int, ...], int, int, int], None] = {}
    for link in links:
        target = link.target.partition("#")[0] if link.via in (Via.HREF, Via.WIKI) else link.target
        if not target:  # a place in the same document
            continue
        if link.via is not Via.HREF:
            placement = WRITTEN
        elif 0 <= link.passage < len(moved) and passages[moved[link.passage]].kind is Kind.LINKS:
            placement = ALONE + moved[link.passage]
        else:
            placement = INLINE if is_page else WRITTEN
        if link.type != "link":
            label = 0
        elif placement >= ALONE and target != link.target:
            # An entry in a table of contents only repeats a heading that its target has.
            label = labels.code(_SECTION)
        else:
            label = labels.code(_describing(link.text))
        names = _target_digests(target, link.via, folder, file.root, not is_page)
        distinct[names, label, labels.code(link.type), placement] = None
    return [
        LinkRecord(name, label, link_type, placement, position > 0)
        for names, label, link_type, placement in distinct
        for position, name in enumerate(names)
    ]


@lru_cache(_CACHED)
def _describing(text: str) -> str:
    """Link text that describes its target. A bare number, symbol or address does not."""
    if len(text) > _LONGEST_LABEL or "://" in text or not _LETTER.search(text):
        return ""
    return text if text.isprintable() else one_line(text)
