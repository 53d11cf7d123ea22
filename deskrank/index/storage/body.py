"""A document's text as it is stored: whole sections in blocks, each of which is compressed alone."""

import struct
import threading
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from hashlib import blake2b

import zstandard

from crawler.model import Kind, Passage
from crawler.patterns import lazy_pattern
from crawler.sections import LONGEST_PASSAGE, Section, sections
from crawler.sentences import pieces
from deskrank.index.storage.rows import StoredBlock

BETWEEN = "\x1e"  # parts the passages in `Block.text`
# Smaller blocks compress worse, and larger ones slow each hit down.
BLOCK_CHARACTERS = 8_000
_SAMPLED_BLOCKS = 8
_KINDS = sorted(Kind)  # by number
_SIZES = struct.Struct("<III")  # passages, sections, and bytes of text
_UNDER = "\n"  # parts the headings of one section

_CONTROLS = bytes(code for code in [*range(32), 127] if chr(code) not in "\t\n" + BETWEEN)
_SPACES = bytes.maketrans(_CONTROLS, b" " * len(_CONTROLS))
# Terminal controls, soft hyphens, zero-width spaces and bidi overrides, in UTF-8.
_INVISIBLES = [
    lazy_pattern(pattern)
    for pattern in (
        rb"\xc2[\x80-\x9f\xad]",
        rb"\xe2(?:\x80[\x8b\x8e\x8f\xaa-\xae]|\x81[\xa0\xa6-\xa9])",
        rb"\xef\xbb\xbf",
    )
]
_ASCII = bytes(range(128))
# Western letters and punctuation need no cleaning, and most texts have nothing else beyond ASCII.
_NOTABLE = lazy_pattern("[^\xa0-\xac\xae-\xff\u2010-\u2027]")
_COLOUR = lazy_pattern(r"\x1b\[[0-9;?]*[A-Za-z]")  # in a log, its last letter would join the next word
_LIGATURE = lazy_pattern(rb"\xef\xac[\x80-\x86]")


class _Contexts(threading.local):
    """A context of zstandard's is slow to make, and safe in one thread only."""

    def __init__(self) -> None:
        # Level 7 makes an index 2% smaller, and takes three times as long to compress.
        self.compressor = zstandard.ZstdCompressor(level=3, write_checksum=True)
        self.decompressor = zstandard.ZstdDecompressor()


_contexts = _Contexts()


def clean(text: str) -> bytes:
    """Returns UTF-8 that is composed, has its ligatures spelt out, and cannot steer a terminal."""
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
    is_plain = text.isascii() and text.isprintable()
    return " ".join((text if is_plain else clean(text).decode()).split())


def are_one_line(texts: Iterable[str]) -> bool:
    """Tells whether `one_line` is sure to leave each as it is. This is quicker than trying."""
    joined = f" {' '.join(texts)} "
    return joined.isascii() and joined.isprintable() and "  " not in joined


def compress(data: bytes) -> bytes:
    packed = _contexts.compressor.compress(data)
    return bytes(memoryview(packed))  # a copy, since zstandard's result keeps room for the whole input


class Body:
    """Packs passages as they come, so that a document's text is never in memory all at once."""

    def __init__(self, passages: Iterable[Passage]) -> None:
        self.blocks: list[StoredBlock] = []
        self.section_starts: list[int] = []  # the position of each one's first passage
        self.page_starts: dict[int, int] = {}  # the first section of each page
        self.positions: list[int] = []  # where each given passage is, once the long ones are cut
        self.kinds = bytearray()  # of the given passages
        self.characters = 0
        self._opening: list[str] = []
        self._hash = blake2b(digest_size=8)
        run: list[Section] = []
        characters = 0
        for section in sections(self._short(passages)):
            run.append(section)
            for passage in section.passages:
                characters += len(passage.text)
            if characters >= BLOCK_CHARACTERS:
                self._add_block(run)
                run, characters = [], 0
        if run:
            self._add_block(run)

    @property
    def digest(self) -> str:
        return self._hash.hexdigest()

    def sample(self) -> str:
        """Returns the text of the first few blocks, and of as many from the middle."""
        middle = self.blocks[max(len(self.blocks) // 2, _SAMPLED_BLOCKS) :][:_SAMPLED_BLOCKS]
        return BETWEEN.join([*self._opening, *(Block(block).text for block in middle)])

    def _short(self, passages: Iterable[Passage]) -> Iterator[Passage]:
        position = 0
        for passage in passages:
            self.positions.append(position)
            self.kinds.append(passage.kind)
            if len(passage.text) <= LONGEST_PASSAGE:
                position += 1
                yield passage
            else:
                for piece in _cut(passage):
                    position += 1
                    yield piece

    def _add_block(self, run: list[Section]) -> None:
        text, data = pack_sections(run)
        decoded = text.decode()
        if len(self.blocks) < _SAMPLED_BLOCKS:
            self._opening.append(decoded)
        if self.blocks:  # so that the digest does not depend on where blocks end
            self._hash.update(BETWEEN.encode())
        self.blocks.append(StoredBlock(len(self.section_starts), run[0].first, data))
        for section in run:
            if page := section.passages[0].page:
                self.page_starts.setdefault(page, len(self.section_starts))
            self.section_starts.append(section.first)
        self.characters += len(decoded)
        self._hash.update(text)


def pack_sections(run: Sequence[Section]) -> tuple[bytes, bytes]:
    """Returns the sections' clean text, and the data of the block that holds them."""
    texts, kinds, lines, pages, anchors, levels, labels = zip(
        *[passage for section in run for passage in section.passages], strict=True
    )
    count, text = len(texts), clean(_joined(texts))
    starts = [section.first - run[0].first for section in run]
    numbers = struct.pack(_numbers_layout(count, len(run)), *levels, *lines, *pages, *starts)
    strings = clean(_joined([*anchors, *labels, *[_UNDER.join(section.headings) for section in run]]))
    return text, compress(_SIZES.pack(count, len(run), len(text)) + text + bytes(kinds) + numbers + strings)


def _cut(passage: Passage) -> Iterator[Passage]:
    line = passage.line
    for start, end in pieces(passage.text, LONGEST_PASSAGE):
        text = passage.text[start:end]
        yield passage._replace(text=text, line=line)
        line += text.count("\n") if line else 0


class Block:
    """Decodes a block: its sizes, its text, a column for each kind of number, and then its strings."""

    def __init__(self, stored: StoredBlock) -> None:
        data = _contexts.decompressor.decompress(stored.data)
        count, section_count, size = _SIZES.unpack_from(data)
        columns = _SIZES.size + size
        numbers = struct.Struct(_numbers_layout(count, section_count))
        self.sections = range(stored.first_section, stored.first_section + section_count)
        self.passages = range(stored.first_passage, stored.first_passage + count)
        self.text = data[_SIZES.size : columns].decode()
        self.texts = self.text.split(BETWEEN)
        self.kinds = data[columns : columns + count]
        self._numbers: tuple[int, ...] = numbers.unpack_from(data, columns + count)
        self._strings = data[columns + count + numbers.size :].decode().split(BETWEEN)
        self.section_starts = *self._numbers[3 * count :], count
        """Where in `texts` each section starts, and then where the last one ends."""

    def section(self, number: int) -> Section:
        """Returns the section that has this number in the document."""
        at = number - self.sections.start
        start, end = self.section_starts[at : at + 2]
        count, numbers, strings = len(self.texts), self._numbers, self._strings
        levels, lines, pages = (numbers[column + start : column + end] for column in (0, count, 2 * count))
        anchors, labels = strings[start:end], strings[count + start : count + end]
        kinds = map(_KINDS.__getitem__, self.kinds[start:end])
        passages = map(Passage, self.texts[start:end], kinds, lines, pages, anchors, levels, labels)
        return Section(self.passages[start], self.headings(number), list(passages))

    def headings(self, number: int) -> tuple[str, ...]:
        """Returns the headings that a section stands under."""
        return tuple(self._strings[2 * len(self.texts) + number - self.sections.start].splitlines())

    def paths(self) -> Iterator[tuple[str, ...]]:
        """Gives the `headings` of each section."""
        return map(tuple, map(str.splitlines, self._strings[2 * len(self.texts) :]))

    def passage(self, at: int) -> Passage:
        count = len(self.texts)
        level, line, page = self._numbers[at : 3 * count : count]
        anchor, label = self._strings[at : 2 * count : count]
        return Passage(self.texts[at], _KINDS[self.kinds[at]], line, page, anchor, level, label)


def stored_sections(passages: Iterable[Passage]) -> list[Section]:
    """Returns the sections that the store would give back for these passages."""
    blocks = map(Block, Body(passages).blocks)
    return [block.section(number) for block in blocks for number in block.sections]


def _numbers_layout(passages: int, sections: int) -> str:
    """Returns the layout of the passages' levels, lines and pages, followed by the sections' starts."""
    return f"<{passages}H{2 * passages + sections}I"


def _joined(texts: Sequence[str]) -> str:
    joined = BETWEEN.join(texts)
    if joined.count(BETWEEN) < len(texts):
        return joined
    return BETWEEN.join(text.replace(BETWEEN, " ") for text in texts)
