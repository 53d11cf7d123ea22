"""The links of a page graph: which section each fragment names, and what the page's own links call them."""

import json
import struct
from bisect import bisect_right
from collections import Counter
from typing import NamedTuple

import zstandard

from crawler.model import Document
from crawler.names import fragment_code
from deskrank.index.storage.body import Body, compress
from deskrank.index.storage.link_records import code_of_fragment, describing, is_alone


class PageLinks(NamedTuple):
    sections: dict[int, int]  # by a fragment's code
    inner: list[tuple[int, str, int]]  # the section that links point at, their text, and how many they are

    @classmethod
    def of(cls, document: Document, body: Body) -> "PageLinks":
        sections = {fragment_code(f"page={page}"): section for page, section in body.page_starts.items()}
        for name, index in reversed(document.anchors):  # so that the first of two namesakes wins
            if 0 <= index < len(body.positions):
                sections[fragment_code(name)] = bisect_right(body.section_starts, body.positions[index]) - 1
        if not sections:
            return cls({}, [])
        inner: Counter[tuple[int, str]] = Counter()
        for link in document.links:
            # An entry in a table of contents only repeats the heading that it points at.
            if link.target.startswith("#") and link.type == "link" and not is_alone(link.passage, body.kinds):
                section = sections.get(code_of_fragment(link.target, link.via))
                if section is not None and (text := describing(link.text)):
                    inner[section, text] += 1
        return cls(sections, [(section, text, count) for (section, text), count in inner.items()])

    def pack(self) -> bytes:
        """Returns the number of fragments, their codes and sections, and then the inner links as JSON."""
        if not self.sections:
            return b""
        count = len(self.sections)
        numbers = struct.pack(f"<{1 + 2 * count}I", count, *self.sections, *self.sections.values())
        return compress(numbers + json.dumps(sorted(self.inner), separators=(",", ":")).encode())

    @classmethod
    def unpack(cls, packed: bytes) -> "PageLinks":
        if not packed:
            return cls({}, [])
        data = zstandard.decompress(packed)
        (count,) = struct.unpack_from("<I", data)
        numbers = struct.unpack_from(f"<{2 * count}I", data, 4)
        sections = dict(zip(numbers[:count], numbers[count:], strict=True))
        return cls(sections, list(map(tuple, json.loads(data[4 + 8 * count :]))))
