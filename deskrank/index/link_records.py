"""Links as fixed-width records, with digests in place of their texts."""

import os
import re
import struct
from collections.abc import Sequence

from crawler.model import Kind, Link, Passage, Via
from crawler.names import WEB_PAGE_ENDINGS, digest, meanings
from crawler.walk import File
from deskrank.index.body import one_line

LINK = struct.Struct("<qqqI?")  # name, label, type, standing, whether it is a fallback for the one before

# A link's standing says whether it can prove to be part of a menu. ALONE + n is alone in passage n.
WRITTEN, INLINE, ALONE = 0, 1, 2

_SECTION = "§"
_LONGEST_LABEL = 100
_LETTER = re.compile(r"[^\W\d_]")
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


class LinkPacker(dict[Link, bytes]):
    """The pages of one folder repeat most of each other's links, so each is worked out once."""

    def __init__(self, labels: Labels) -> None:
        self._labels = labels
        self._place = "", "", False  # the folder, its root, and whether the file is a web page

    def pack(
        self, links: Sequence[Link], passages: Sequence[Passage], moved: Sequence[int], file: File
    ) -> bytes:
        """`moved` gives the position among `passages` of each one that the links refer to."""
        place = os.path.dirname(file.path), file.root, file.path.lower().endswith(WEB_PAGE_ENDINGS)
        if place != self._place or len(self) > _CACHED:
            self.clear()
            self._place = place
        records = []
        for link in links:
            at = link.passage
            if 0 <= at < len(moved) and passages[moved[at]].kind == Kind.LINKS and link.via == Via.HREF:
                records.append(self._records(link, ALONE + moved[at]))
            else:
                records.append(self[link])
        return b"".join(dict.fromkeys(records))

    def __missing__(self, link: Link) -> bytes:
        records = self[link] = self._records(
            link, INLINE if self._place[2] and link.via == Via.HREF else WRITTEN
        )
        return records

    def _records(self, link: Link, standing: int) -> bytes:
        target, via, link_type, text, _ = link
        folder, root, is_page = self._place
        # An entry in a table of contents only repeats a heading that its target has.
        text = _SECTION if standing >= ALONE and "#" in target else _describing(text)
        label = self._labels[text] if link_type == "link" else 0
        kind = self._labels[link_type]
        names = meanings(target, via, folder, root, not is_page)
        if len(names) == 1:
            return LINK.pack(names[0], label, kind, standing, False)
        return b"".join(LINK.pack(name, label, kind, standing, rank > 0) for rank, name in enumerate(names))


def _describing(text: str) -> str:
    """Link text that describes its target. A bare number, symbol or address does not."""
    if len(text) > _LONGEST_LABEL or "://" in text or not _LETTER.search(text):
        return ""
    return text if text.isprintable() else one_line(text)
