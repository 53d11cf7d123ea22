"""A document's passages as they are stored: compressed, with their sections."""

import re
import struct
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from operator import itemgetter

import zstandard

from crawler.model import Kind, Passage
from crawler.sections import LONGEST_PASSAGE, Section, sections
from crawler.sentences import pieces

BETWEEN = "\x1e"  # parts the passages in `Body.text`
_SIZES = struct.Struct("<III")  # passages, sections, and bytes of text
_UNDER = "\n"  # parts the headings of one section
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
    if max(map(len, map(itemgetter(0), passages)), default=0) <= LONGEST_PASSAGE:
        return passages, range(len(passages))
    short: list[Passage] = []
    moved = []
    for passage in passages:
        moved.append(len(short))
        if len(passage.text) <= LONGEST_PASSAGE:
            short.append(passage)
        else:
            short += _cut(passage)
    return short, moved


def _cut(passage: Passage) -> Iterator[Passage]:
    line = passage.line
    for start, end in pieces(passage.text, LONGEST_PASSAGE):
        text = passage.text[start:end]
        yield passage._replace(text=text, line=line)
        line += text.count("\n") if line else 0


class Body:
    """Sizes, the text, a column for each number that passages and sections have, and then their strings."""

    def __init__(self, data: bytes) -> None:
        self._data = data
        sizes: tuple[int, ...] = _SIZES.unpack_from(data)
        self.count, self.section_count, size = sizes
        self._columns = _SIZES.size + size
        self.kinds = data[self._columns : self._columns + self.count]

    @classmethod
    def of(cls, passages: Sequence[Passage]) -> "Body":
        count, parts = len(passages), list(sections(passages))
        texts, kinds, lines, pages, anchors, levels, labels = (
            zip(*passages, strict=True) if count else [()] * 7
        )
        text = clean(_joined(texts))
        firsts = [section.first for section in parts]
        numbers = struct.pack(f"<{count}H{2 * count + len(parts)}I", *levels, *lines, *pages, *firsts)
        strings = clean(_joined([*anchors, *labels, *(_UNDER.join(section.headings) for section in parts)]))
        return cls(_SIZES.pack(count, len(parts), len(text)) + text + bytes(kinds) + numbers + strings)

    @classmethod
    def unpack(cls, blob: bytes) -> "Body":
        return cls(zstandard.decompress(blob))

    def pack(self) -> bytes:
        return compress(self._data)

    @cached_property
    def text(self) -> str:
        return self._data[_SIZES.size : self._columns].decode()

    @cached_property
    def texts(self) -> list[str]:
        return self.text.split(BETWEEN) if self.count else []

    @cached_property
    def section_starts(self) -> tuple[int, ...]:
        """The position of each section's first passage, and then the number of passages."""
        firsts = struct.unpack_from(f"<{self.section_count}I", self._data, self._columns + 11 * self.count)
        return *firsts, self.count

    def section(self, number: int) -> Section:
        first, end = self.section_starts[number : number + 2]
        return Section(first, self.headings(number), [self._passage(at) for at in range(first, end)])

    def headings(self, number: int) -> tuple[str, ...]:
        """Those that a section stands under."""
        return tuple(self._strings[2 * self.count + number].splitlines())

    def _passage(self, at: int) -> Passage:
        start, count = self._columns, self.count
        (level,) = struct.unpack_from("<H", self._data, start + count + 2 * at)
        (line,) = struct.unpack_from("<I", self._data, start + 3 * count + 4 * at)
        (page,) = struct.unpack_from("<I", self._data, start + 7 * count + 4 * at)
        anchor, label = self._strings[at], self._strings[count + at]
        return Passage(self.texts[at], Kind(self.kinds[at]), line, page, anchor, level, label)

    @cached_property
    def _strings(self) -> list[str]:
        return self._data[self._columns + 11 * self.count + 4 * self.section_count :].decode().split(BETWEEN)


def stored_sections(passages: Iterable[Passage]) -> list[Section]:
    """The sections that the store would give back for these passages."""
    body = Body.of(split_long(list(passages))[0])
    return [body.section(number) for number in range(body.section_count)]


def _joined(texts: Sequence[str]) -> str:
    joined = BETWEEN.join(texts)
    if joined.count(BETWEEN) < len(texts):
        return joined
    return BETWEEN.join(text.replace(BETWEEN, " ") for text in texts)
