"""Reads Rich Text Format, by the RTF 1.9.1 specification."""

import copy
import re
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass

from crawler.decode import decode_text
from crawler.formats import text as plain_text
from crawler.formats.builder import DocumentBuilder
from crawler.formats.containers.inner import read_attached
from crawler.formats.office.code_pages import codec_of
from crawler.formats.office.embedded import files_in_rtf
from crawler.formats.office.ooxml import field_target
from crawler.formats.superscripts import raised
from crawler.model import Document, Problem
from crawler.patterns import lazy_pattern
from crawler.source import Source

_TOKEN = lazy_pattern(
    rb"\\(?P<word>[a-zA-Z]+)(?P<number>-?\d{1,10})? ?|\\'(?P<hex>[0-9a-fA-F]{2})|\\(?P<symbol>.)"
    rb"|(?P<brace>[{}])|(?P<text>[^\\{}]+)",
    re.DOTALL,
)
_CHARACTERS = {
    "tab": "\t", "line": "\n", "nestcell": " ", "emspace": " ", "enspace": " ", "qmspace": " ", "~": "\xa0",
    "emdash": "—", "endash": "–", "_": "-", "bullet": "•",
    "lquote": "‘", "rquote": "’", "ldblquote": "“", "rdblquote": "”",
}  # fmt: skip
_PARAGRAPH_ENDS = {"par", "sect", "page", "column", "\n", "\r"}
_CHARSET_PAGES = {
    0: 1252, 77: 10000, 78: 10001, 79: 10003, 80: 10008, 81: 10002, 85: 10006, 86: 10081, 88: 10029,
    89: 10007, 128: 932, 129: 949, 130: 1361, 134: 936, 136: 950, 161: 1253, 162: 1254, 163: 1258,
    177: 1255, 178: 1256, 186: 1257, 204: 1251, 222: 874, 238: 1250, 254: 437, 255: 850,
}  # fmt: skip
_DOCUMENT_PAGES = {"mac": 10000, "pc": 437, "pca": 850}

# Where the text of a group goes, by the word that opens it.
_BODY, _ASIDE, _NOWHERE = "body", "aside", ""
_PROPERTIES = ("title", "author", "keywords", "subject", "doccomm")
_ASIDES = (
    "footnote annotation shptxt dptxbxtext header headerl headerr headerf footer footerl footerr footerf"
)
_IGNORED = "colortbl pict sp shprslt nonshppict listtext pntext nonesttables xe tc revtbl rxe"
_DESTINATIONS = {
    **dict.fromkeys(_ASIDES.split(), _ASIDE),
    **dict.fromkeys(_IGNORED.split(), _NOWHERE),
    **{
        name: name
        for name in (*_PROPERTIES, "info", "fonttbl", "stylesheet", "fldinst", "creatim", "revtim", "objdata")
    },
}
_OPTIONAL_WRAPPERS = {"shpinst", "do", "moMath"}  # marked as safe to skip, but with text inside


def read(source: Source) -> Iterator[Document | Problem]:
    data = source.read()
    if b"{\\rt" not in data[:64]:  # word processors open plain text by this name too
        yield Document(source.id, passages=plain_text.paragraphs(decode_text(data)))
    else:
        parser, source = _RtfParser(), source.as_container()
        document = parser.parse(data).finish(source.id)
        yield from read_attached(source, document, files_in_rtf(source, parser.objects))


def parse_rtf(data: bytes, id: str) -> Document:
    return _RtfParser().parse(data).finish(id)


@dataclass(slots=True)
class _GroupState:
    """Holds the state that a closing brace restores."""

    destination: str = _BODY
    font: int = -1
    fallback_length: int = 1  # the characters after \u that stand in for it
    style: int = 0
    outline_level: int = 0
    in_table: bool = False
    is_deleted: bool = False
    is_raised: bool = False


class _RtfParser:
    def __init__(self) -> None:
        self.objects: list[bytes] = []
        self._builder = DocumentBuilder(page=1)
        self._group = _GroupState()
        self._outer: list[_GroupState] = []
        self._texts: dict[str, list[str]] = defaultdict(list)
        self._bytes = bytearray()  # not yet decoded, as one character may take several escapes
        self._cells: list[str] = []
        self._asides: list[str] = []
        self._code_page = 1252
        self._default_font = 0
        self._font_pages: dict[int, int] = {}
        self._style_levels: dict[int, int] = {}
        self._date: dict[str, int] = defaultdict(int)
        self._to_skip = 0
        self._is_optional = False

    def parse(self, data: bytes) -> DocumentBuilder:
        position = 0
        while token := _TOKEN.search(data, position):
            position = token.end()
            if token["text"]:
                self._literal(token["text"].translate(None, b"\r\n\0"))
            elif token["hex"]:
                self._literal(bytes([int(token["hex"], 16)]))
            elif token["symbol"] in (b"\\", b"{", b"}"):
                self._literal(token["symbol"])
            elif token["brace"]:
                self._brace(token["brace"])
            elif token["word"] == b"bin":
                position += max(0, int(token["number"] or 0))
                if self._group.destination == "objdata":
                    self._literal(data[token.end() : position].hex().encode())
            else:
                self._control((token["word"] or token["symbol"]).decode("latin-1"), int(token["number"] or 1))
        self._decode_bytes()
        self._end_row()
        title, author, keywords, *descriptions = map(self._take, _PROPERTIES)
        date = "{yr:04}{mo:02}{dy:02}".format_map(self._date)
        self._builder.set_properties(title, author, keywords, date, *descriptions)
        return self._builder

    def _literal(self, data: bytes) -> None:
        if self._group.destination != _NOWHERE:
            self._bytes += data[self._to_skip :]
        self._to_skip = max(0, self._to_skip - len(data))

    def _decode_bytes(self) -> None:
        if self._bytes:
            font = self._default_font if self._group.font < 0 else self._group.font
            codec = codec_of(self._font_pages.get(font, self._code_page)) or "cp1252"
            self._write(self._bytes.decode(codec, "replace"))
            self._bytes.clear()

    def _write(self, text: str) -> None:
        if not self._group.is_deleted:
            self._texts[self._group.destination].append(raised(text) if self._group.is_raised else text)

    def _take(self, destination: str) -> str:
        # \u gives a character beyond the basic plane as two halves.
        text = "".join(self._texts.pop(destination, ()))
        return text.encode("utf-16", "surrogatepass").decode("utf-16", "replace")

    def _brace(self, brace: bytes) -> None:
        self._decode_bytes()
        self._to_skip = 0
        if brace == b"{":
            self._outer.append(copy.copy(self._group))
        elif len(self._outer) > 1:
            closed, self._group = self._group, self._outer.pop()
            if closed.destination == "stylesheet":
                if name := re.match(r"(?i)\s*(?:title|heading ([1-9]))[;,]", self._take("stylesheet")):
                    self._style_levels[closed.style] = int(name[1] or 1)
            elif closed.destination == "fldinst" and self._group.destination != "fldinst":
                self._builder.link(field_target(self._take("fldinst")))
            elif closed.destination == "objdata" and self._group.destination != "objdata":
                with suppress(ValueError):  # the document still shows a damaged object's picture
                    self.objects.append(bytes.fromhex("".join(self._take("objdata").split())))
            elif closed.destination == _ASIDE and self._group.destination != _ASIDE:
                self._asides.append(self._take(_ASIDE))

    def _control(self, word: str, number: int) -> None:
        self._decode_bytes()
        is_optional, self._is_optional = self._is_optional, word == "*"
        group = self._group
        if group.destination == _NOWHERE:
            return
        if word in _DESTINATIONS:
            group.destination = _DESTINATIONS[word]
        elif is_optional and word not in _OPTIONAL_WRAPPERS:
            group.destination = _NOWHERE
        elif word == "u":
            self._write(chr(number % 0x10000 if number < 0x10000 else min(number, 0x10FFFF)))
            self._to_skip = group.fallback_length
        elif self._to_skip:
            self._to_skip -= 1
        elif word in _CHARACTERS:
            self._write(_CHARACTERS[word])
        elif word in _PARAGRAPH_ENDS or word in ("cell", "row"):
            self._end(word)
        else:
            self._set(word, number)

    def _set(self, word: str, number: int) -> None:
        group = self._group
        match word:
            case "f":
                group.font = number
            case "s":
                group.style = number
            case "plain":
                group.font, group.is_deleted, group.is_raised = -1, False, False
            case "super" | "sub" | "nosupersub":
                group.is_raised = word == "super" and number != 0
            case "pard":
                group.style, group.outline_level, group.in_table = 0, 0, False
            case "intbl":
                group.in_table = True
            case "outlinelevel" if 0 <= number < 9:
                group.outline_level = number + 1
            case "deleted":
                group.is_deleted = number != 0
            case "uc":
                group.fallback_length = max(0, number)
            case "deff":
                self._default_font = number
            case "fcharset" if number in _CHARSET_PAGES:
                self._font_pages[group.font] = _CHARSET_PAGES[number]
            case "cpg" if group.destination == "fonttbl":
                self._font_pages[group.font] = number
            case "ansicpg" | "mac" | "pc" | "pca":
                self._code_page = _DOCUMENT_PAGES.get(word, number)
            case "yr" | "mo" | "dy" if group.destination in ("creatim", "revtim"):
                self._date[word] = number

    def _end(self, word: str) -> None:
        if self._group.destination != _BODY or (self._group.in_table and word in _PARAGRAPH_ENDS):
            self._write("\n")
        elif word == "cell":
            self._cells.append(self._take(_BODY))
        else:
            self._end_row()
            if word == "page":
                self._builder.page += 1

    def _end_row(self) -> None:
        """Adds the pending cells as a row, the text after them as a paragraph, and then its asides."""
        self._builder.add_row(self._cells)
        level = self._group.outline_level or self._style_levels.get(self._group.style, 0)
        self._builder.add(self._take(_BODY), level=level)
        for aside in self._asides:
            self._builder.add(aside)
        self._cells, self._asides = [], []
