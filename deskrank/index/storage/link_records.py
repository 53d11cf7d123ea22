"""Links as fixed-width records, with digests in place of their texts."""

import os
import re
import struct
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from crawler.model import Kind, Link, Passage, Via
from crawler.names import WEB_PAGE_ENDINGS, digest, meanings
from crawler.walk import File
from deskrank.index.storage.body import one_line

LINK = struct.Struct("<qqqI?")  # name, label, type, standing, whether it is a fallback for the one before

# A link's standing says whether it can prove to be part of a menu. ALONE + n is alone in passage n.
WRITTEN, INLINE, ALONE = 0, 1, 2

_SECTION = "§"
_LONGEST_LABEL = 100
_LETTER = re.compile(r"[^\W\d_]")
_HREF, _ONLY_LINKS = Via.HREF, Kind.LINKS  # looked up for every link, which an enum is slow at
_CACHED = 100_000


def label_code(text: str) -> int:
    """48 bits, which are enough for link texts and compress better than 64."""
    return digest(text) & 0xFFFFFFFFFFFF if text else 0


class Labels(dict[str, int]):
    """Maps a text to its digest, and collects the pairs that the store has not been given yet."""

    def __init__(self) -> None:
        self._new: list[tuple[int, str]] = []

    def __missing__(self, text: str) -> int:
        if len(self) > _CACHED:
            self.clear()
        code = self[text] = label_code(text)
        self._new.append((code, text.encode(errors="replace").decode()))
        return code

    def take_new(self) -> list[tuple[int, str]]:
        new, self._new = self._new, []
        return new


class LinkPacker:
    """The pages of one folder repeat most of each other's targets and texts, so each is worked out once."""

    def __init__(self, labels: Labels) -> None:
        self._labels = labels
        self._label_of = lru_cache(_CACHED)(lambda text: labels[_describing(text)])
        self._meanings = _Meanings(_Place("", "", False))

    def pack(
        self, links: Sequence[Link], passages: Sequence[Passage], moved: Sequence[int], file: File
    ) -> bytes:
        """`moved` gives the position among `passages` of each one that the links refer to."""
        place = _Place(os.path.dirname(file.path), file.root, file.path.lower().endswith(WEB_PAGE_ENDINGS))
        if place != self._meanings.place or len(self._meanings) > _CACHED:
            self._meanings = _Meanings(place)
        in_prose = INLINE if place.is_page else WRITTEN
        records = []
        for target, via, link_type, text, at in links:
            standing = in_prose if via is _HREF else WRITTEN
            if via is _HREF and 0 <= at < len(moved) and passages[moved[at]].kind is _ONLY_LINKS:
                standing = ALONE + moved[at]
            if link_type != "link":
                label = 0
            elif standing >= ALONE and "#" in target:
                # An entry in a table of contents only repeats a heading that its target has.
                label = self._labels[_SECTION]
            else:
                label = self._label_of(text)
            kind, record = self._labels[link_type], b""
            for name in self._meanings[target, via]:
                record += LINK.pack(name, label, kind, standing, record != b"")
            records.append(record)
        return b"".join(dict.fromkeys(records))


class _Place(NamedTuple):
    folder: str
    root: str
    is_page: bool  # whether the links are a web page's


class _Meanings(dict[tuple[str, Via], tuple[int, ...]]):
    def __init__(self, place: _Place) -> None:
        self.place = place

    def __missing__(self, link: tuple[str, Via]) -> tuple[int, ...]:
        folder, root, is_page = self.place
        names = self[link] = meanings(*link, folder, root, not is_page)
        return names


def _describing(text: str) -> str:
    """Link text that describes its target. A bare number, symbol or address does not."""
    if len(text) > _LONGEST_LABEL or "://" in text or not _LETTER.search(text):
        return ""
    return text if text.isprintable() else one_line(text)
