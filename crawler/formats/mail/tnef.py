"""Reads winmail.dat, in which Outlook wraps a message's body and attachments ([MS-OXTNEF])."""

import io
import struct
from collections.abc import Iterator
from contextlib import suppress
from functools import partial

import compressed_rtf

from crawler.decode import decode_text
from crawler.formats.builder import DocumentBuilder
from crawler.formats.containers.inner import InnerFile, read_attached
from crawler.formats.mail.outlook import Tag
from crawler.formats.office.code_pages import codec_of
from crawler.formats.office.rtf import parse_rtf
from crawler.formats.text import paragraphs
from crawler.formats.web.html import parse_html
from crawler.model import Document, Problem, Unreadable
from crawler.source import Source

_HEADER_SIZE = 6  # a signature and a key
_CODE_PAGE, _NEW_ATTACHMENT, _PROPERTY_LISTS = 0x9007, 0x9002, (0x9003, 0x9005)
# The attributes that are an older form of a property.
_TAG_OF = {0x8004: Tag.SUBJECT, 0x800C: Tag.BODY, 0x800F: Tag.ATTACHMENT_DATA, 0x8010: Tag.SHORT_FILE_NAME}
_OBJECT, _STRING, _UNICODE, _BINARY, _MULTIPLE = 0x000D, 0x001E, 0x001F, 0x0102, 0x1000
_SIZES = {0x0005: 8, 0x0006: 8, 0x0007: 8, 0x0014: 8, 0x0040: 8, 0x0048: 16}  # other fixed types take 4 bytes
_GUID_SIZE = 16
_FIRST_NAMED_ID = 0x8000

Properties = dict[int, bytes | str]


def read(source: Source) -> Iterator[Document | Problem]:
    parts: list[Properties] = [{}]  # the message, and then each attachment
    codec = ""
    stream = _Stream(source.read()[_HEADER_SIZE:])
    try:
        for id, value in _attributes(stream):
            if id == _NEW_ATTACHMENT:
                parts.append({})
            elif id == _CODE_PAGE:
                codec = codec_of(_Stream(value).number())
            elif id in _PROPERTY_LISTS:
                parts[-1].update(_properties(_Stream(value)))
            elif id in _TAG_OF:
                parts[-1].setdefault(_TAG_OF[id], value)
    except EOFError:
        yield Problem(f"byte {_HEADER_SIZE + stream.tell()}", "damaged: it is cut short")
    message, *attachments = parts
    builder = DocumentBuilder(_text(message, codec, Tag.SUBJECT))
    try:
        builder.extend(_body(message, codec))
    except Unreadable as error:
        yield Problem("body", str(error))
    files = [
        InnerFile(
            _text(each, codec, Tag.FILE_NAME, Tag.SHORT_FILE_NAME, Tag.DISPLAY_NAME) or "attachment",
            partial(bytes, content),
        )
        for each in attachments
        if isinstance(content := each.get(Tag.ATTACHMENT_DATA), bytes)
    ]
    builder.add(", ".join(file.path for file in files))
    yield from read_attached(source, builder.finish(source.id, title_from_heading=False), files)


class _Stream(io.BytesIO):
    def take(self, size: int) -> bytes:
        if len(data := self.read(size)) < size:
            raise EOFError
        return data

    def number(self) -> int:
        return int.from_bytes(self.take(4), "little")

    def padded(self) -> bytes:
        """Reads a size and that many bytes, which are padded to a multiple of four."""
        data = self.take(self.number())
        self.read(-len(data) % 4)
        return data


def _attributes(stream: _Stream) -> Iterator[tuple[int, bytes]]:
    while stream.read(1) in (b"\1", b"\2"):  # the level. Some servers add a line break after the last.
        id, size = struct.unpack("<H2xI", stream.take(8))
        yield id, stream.take(size)
        stream.read(2)  # a checksum


def _properties(stream: _Stream) -> Iterator[tuple[int, bytes | str]]:
    """Yields the strings and binary values in a list of properties."""
    for _ in range(stream.number()):
        full_type, id = struct.unpack("<HH", stream.take(4))
        if id >= _FIRST_NAMED_ID:
            stream.take(_GUID_SIZE)
            skip_name = stream.padded if stream.number() else stream.number
            skip_name()
        kind = full_type & ~_MULTIPLE
        if kind not in (_OBJECT, _STRING, _UNICODE, _BINARY):
            stream.take(_SIZES.get(kind, 4) * (stream.number() if full_type & _MULTIPLE else 1))
            continue
        for _ in range(stream.number()):
            value = stream.padded()
            if kind == _UNICODE:
                yield id, value.decode("utf-16-le", "replace")
            else:  # an object, such as an attached message, follows the id of its interface
                yield id, value[_GUID_SIZE:] if kind == _OBJECT else value


def _text(part: Properties, codec: str, *tags: Tag) -> str:
    """Returns the first of these properties that has any text."""
    for tag in tags:
        value = part.get(tag, "")
        with suppress(Unreadable):
            text = value if isinstance(value, str) else decode_text(value.rstrip(b"\0"), codec)
            if text := text.rstrip("\0"):
                return text
    return ""


def _body(message: Properties, codec: str) -> Document:
    if html := _text(message, "", Tag.HTML_BODY):  # which declares its own encoding
        return parse_html(html, "")
    if isinstance(packed := message.get(Tag.RTF_BODY), bytes):
        try:
            rtf = compressed_rtf.decompress(packed)
        except Exception as error:  # the library raises nothing narrower
            raise Unreadable(f"damaged: {error}") from error
        return parse_rtf(rtf, "")
    return Document("", passages=paragraphs(_text(message, codec, Tag.BODY)))
