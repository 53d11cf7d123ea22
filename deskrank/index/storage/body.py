"""A document's passages as they are stored: once, compressed, and quick to search without unpacking each."""

import re
import struct
import unicodedata
from collections.abc import Iterator, Sequence
from functools import cached_property
from operator import itemgetter

import zstandard

from crawler.model import Kind, Passage
from crawler.sentences import pieces

BETWEEN = "\x1e"  # parts the passages in `Body.text`
_LONGEST_PASSAGE = 2000
_SIZES = struct.Struct("<II")
# Only workers and one-off summaries compress, and never in two threads at once.
compress = zstandard.ZstdCompressor(level=3, write_checksum=True).compress

_CONTROLS = bytes(code for code in [*range(32), 127] if chr(code) not in "\t\n" + BETWEEN)
_SPACES = bytes.maketrans(_CONTROLS, b" " * len(_CONTROLS))
# Terminal controls, soft hyphens, zero-width spaces and bidi overrides, in UTF-8.
_INVISIBLES = [
    re.compile(pattern)
    for pattern in (
        rb"\xc2[\x80-\x9f\xad]",
        rb"\xe2(?:\x80[\x8b\x8e\x8f\xaa-\xae]|\x81[\xa0\xa6-\xa9])",
        rb"\xef\xbb\xbf",
    )
]
_ASCII = bytes(range(128))
# Western letters and punctuation need no cleaning, and most texts have nothing else beyond ASCII.
_NOTABLE = re.compile("[^\xa0-\xac\xae-\xff\u2010-\u2027]")
_COLOUR = re.compile(r"\x1b\[[0-9;?]*[A-Za-z]")  # in a log, its last letter would join the next word
_LIGATURE = re.compile(rb"\xef\xac[\x80-\x86]")


def clean(text: str) -> bytes:
    """UTF-8 that is composed, has its ligatures spelt out, and cannot steer a terminal."""
    if "\x1b" in text:
        text = _COLOUR.sub("", text)
    data = text.encode(errors="replace")
    if text.isascii() or not _NOTABLE.search(data.translate(None, _ASCII).decode()):
        return data.translate(_SPACES)
    data = unicodedata.normalize("NFC", text).encode(errors="replace").translate(_SPACES)
    for invisible in _INVISIBLES:
        data = invisible.sub(b"", data)
    return _LIGATURE.sub(lambda found: unicodedata.normalize("NFKC", found[0].decode()).encode(), data)


def one_line(text: str) -> str:
    return " ".join(clean(text).decode().split())


def split_long(passages: Sequence[Passage]) -> tuple[Sequence[Passage], Sequence[int]]:
    """The passages with the long ones cut, and the new position of each old one."""
    if max(map(len, map(itemgetter(0), passages)), default=0) <= _LONGEST_PASSAGE:
        return passages, range(len(passages))
    short: list[Passage] = []
    moved = []
    for passage in passages:
        moved.append(len(short))
        if len(passage.text) <= _LONGEST_PASSAGE:
            short.append(passage)
        else:
            short += _cut(passage)
    return short, moved


def _cut(passage: Passage) -> Iterator[Passage]:
    line = passage.line
    for start, end in pieces(passage.text, _LONGEST_PASSAGE):
        text = passage.text[start:end]
        yield passage._replace(text=text, line=line)
        line += text.count("\n") if line else 0


class Body:
    """Sizes, then the text, then a column for each property of a passage."""

    def __init__(self, data: bytes) -> None:
        self._data = data
        self.count, size = _SIZES.unpack_from(data)
        self._columns = _SIZES.size + size
        self.encoded = memoryview(data)[_SIZES.size : self._columns]
        self.kinds = data[self._columns : self._columns + self.count]

    @classmethod
    def of(cls, passages: Sequence[Passage]) -> "Body":
        count = len(passages)
        texts, kinds, lines, pages, anchors, levels = zip(*passages, strict=True) if count else [()] * 6
        text = clean(_joined(texts))
        columns = bytes(kinds) + struct.pack(f"<{count}H{2 * count}I", *levels, *lines, *pages)
        return cls(_SIZES.pack(count, len(text)) + text + columns + _joined(anchors).encode(errors="replace"))

    @classmethod
    def unpack(cls, blob: bytes) -> "Body":
        return cls(zstandard.decompress(blob))

    def pack(self) -> bytes:
        return compress(self._data)

    def chunks(self, size: int) -> Iterator[tuple[int, bytes]]:
        """Runs of whole passages in UTF-8, with their offsets. Even the last passage ends in `BETWEEN`."""
        start, between = _SIZES.size, BETWEEN.encode()
        while end := self._data.find(between, start + size, self._columns) + 1:
            yield start - _SIZES.size, self._data[start:end]
            start = end
        yield start - _SIZES.size, self._data[start : self._columns] + between

    @cached_property
    def text(self) -> str:
        return str(self.encoded, "utf-8")

    @cached_property
    def texts(self) -> list[str]:
        return self.text.split(BETWEEN) if self.count else []

    def passage(self, index: int, text: str | None = None) -> Passage:
        """Give the passage's `text` if it is at hand, to save splitting a long document."""
        start, count = self._columns, self.count
        (level,) = struct.unpack_from("<H", self._data, start + count + 2 * index)
        (line,) = struct.unpack_from("<I", self._data, start + 3 * count + 4 * index)
        (page,) = struct.unpack_from("<I", self._data, start + 7 * count + 4 * index)
        text = self.texts[index] if text is None else text
        return Passage(text, Kind(self.kinds[index]), line, page, self._anchors[index].decode(), level)

    @cached_property
    def _anchors(self) -> list[bytes]:
        return self._data[self._columns + 11 * self.count :].split(BETWEEN.encode())


def _joined(texts: Sequence[str]) -> str:
    joined = BETWEEN.join(texts)
    if joined.count(BETWEEN) < len(texts):
        return joined
    return BETWEEN.join(text.replace(BETWEEN, " ") for text in texts)
