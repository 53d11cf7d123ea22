"""Reads Outlook's saved messages ([MS-OXMSG]).

Each is rewritten as MIME, and then read like any other mail.
"""

import base64
import datetime
import email.utils
import hashlib
import struct
from collections.abc import Iterator
from contextlib import suppress
from enum import IntEnum
from urllib.parse import quote

import compressed_rtf

from crawler.decode import decode_text
from crawler.formats.containers.compound_file import Storage, open_compound_file
from crawler.formats.mail import mime
from crawler.formats.mail.message import ENCRYPTED_TYPES, MAX_DECORATION_BYTES, read_message
from crawler.formats.office.code_pages import codec_of
from crawler.model import Document, Problem, Unreadable
from crawler.source import Source


class Tag(IntEnum):
    """Lists the ids of properties, from [MS-OXPROPS]."""

    SUBJECT = 0x0037
    SUBMIT_TIME = 0x0039
    REPRESENTED_NAME = 0x0042
    REPRESENTED_ADDRESS = 0x0065
    TRANSPORT_HEADERS = 0x007D
    RECIPIENT_TYPE = 0x0C15
    SENDER_NAME = 0x0C1A
    SENDER_ADDRESS = 0x0C1F
    DELIVERY_TIME = 0x0E06
    BODY = 0x1000
    RTF_BODY = 0x1009
    HTML_BODY = 0x1013
    MESSAGE_ID = 0x1035
    REFERENCES = 0x1039
    IN_REPLY_TO = 0x1042
    DISPLAY_NAME = 0x3001
    ADDRESS = 0x3003
    ATTACHMENT_DATA = 0x3701
    SHORT_FILE_NAME = 0x3704
    FILE_NAME = 0x3707
    MIME_TYPE = 0x370E
    CONTENT_ID = 0x3712
    SMTP_ADDRESS = 0x39FE
    INTERNET_CODE_PAGE = 0x3FDE
    CODE_PAGE = 0x3FFD
    SENDER_SMTP_ADDRESS = 0x5D01
    REPRESENTED_SMTP_ADDRESS = 0x5D02


_PROPERTY_STREAM = "__properties_version1.0"
# The bytes before the entries of that stream.
_TOP_HEADER, _ATTACHED_HEADER, _PART_HEADER = 32, 24, 8
_RECIPIENT_HEADERS = {1: "To", 2: "Cc", 3: "Bcc"}
_THREAD_HEADERS = {"Message-ID": Tag.MESSAGE_ID, "In-Reply-To": Tag.IN_REPLY_TO, "References": Tag.REFERENCES}
# Strings are in the Windows code page for the script that the message was sent in.
_WINDOWS_PAGES = {page: page for page in (874, 932, 936, 949, 950, *range(1250, 1259))} | {
    20866: 1251, 21866: 1251, 28591: 1252, 28592: 1250, 28595: 1251, 28597: 1253, 28599: 1254, 28605: 1252,
    50220: 932, 50221: 932, 51932: 932, 51949: 949, 54936: 936,
}  # fmt: skip
_EXCHANGE_PREAMBLE = "Microsoft Mail Internet Headers Version 2.0"
_EPOCH = datetime.datetime(1601, 1, 1, tzinfo=datetime.UTC)


def read(source: Source) -> Iterator[Document | Problem]:
    source.limits.check_size(source.size())
    source = source.as_container()
    with open_compound_file(source) as root:
        if _PROPERTY_STREAM not in root:
            raise Unreadable("damaged: it holds no message")
        data = _as_mime(_Properties(root, _TOP_HEADER), source.limits.nesting)
    yield from read_message(mime.parse(data), source)


class _Properties:
    """Reads the properties of a message, a recipient or an attachment. A missing one is empty or zero."""

    def __init__(self, storage: Storage, header_size: int, outer_codec: str = "") -> None:
        self.storage = storage
        entries = storage.stream(_PROPERTY_STREAM)[header_size:]
        whole_entries = entries[: len(entries) - len(entries) % 16]
        self._values: dict[int, int] = dict(struct.iter_unpack("<2xH4xQ", whole_entries))
        page = self.number(Tag.CODE_PAGE) or _WINDOWS_PAGES.get(self.number(Tag.INTERNET_CODE_PAGE), 0)
        self.codec = codec_of(page) or outer_codec

    def number(self, tag: Tag) -> int:
        return self._values.get(tag, 0) & 0xFFFFFFFF

    def time(self, tag: Tag) -> datetime.datetime | None:
        with suppress(OverflowError):
            if ticks := self._values.get(tag):
                return _EPOCH + datetime.timedelta(microseconds=ticks // 10)
        return None

    def binary(self, tag: Tag) -> bytes:
        return self.storage.stream(f"__substg1.0_{tag:04x}0102")

    def text(self, tag: Tag) -> str:
        if wide := self.storage.stream(f"__substg1.0_{tag:04x}001f"):
            return wide.decode("utf-16-le", "replace").rstrip("\0")
        if narrow := self.storage.stream(f"__substg1.0_{tag:04x}001e").rstrip(b"\0"):
            with suppress(Unreadable):
                return decode_text(narrow, self.codec)
        return ""

    def first_text(self, *tags: Tag) -> str:
        return next(filter(None, map(self.text, tags)), "")

    def address(self, *tags: Tag) -> str:
        """Returns the first Internet address. Within one company, Exchange uses directory names instead."""
        return next((text for text in map(self.text, tags) if "@" in text and not text.startswith("/")), "")

    def parts(self, prefix: str, header_size: int = _PART_HEADER) -> list["_Properties"]:
        return [_Properties(each, header_size, self.codec) for each in self.storage.storages(prefix)]


def _as_mime(message: _Properties, nesting: int) -> bytes:
    attachments = message.parts("__attach")
    parts = list(filter(None, (_signed_entity(each) or _attachment(each, nesting) for each in attachments)))
    if not (len(attachments) == 1 and _signed_entity(attachments[0])):  # which has the body too
        parts = [*_bodies(message), *parts] or [_part("text/plain", b"")]
    boundary = hashlib.sha256(b"".join(parts)).hexdigest()  # which no part can hold
    headers = [f"{name}: {' '.join(value.split())}\n" for name, value in _headers(message) if value]
    head = "".join(headers) + f"MIME-Version: 1.0\nContent-Type: multipart/mixed; boundary={boundary}\n"
    delimiter = f"\n--{boundary}".encode()
    return (delimiter + b"\n").join([head.encode(errors="replace"), *parts]) + delimiter + b"--\n"


def _signed_entity(attachment: _Properties) -> bytes:
    """Returns the MIME text in which a signed message keeps all its parts ([MS-OXOSMIME]), or nothing."""
    if not attachment.text(Tag.MIME_TYPE).lower().startswith("multipart/signed"):
        return b""
    entity = attachment.binary(Tag.ATTACHMENT_DATA)
    return entity if mime.parse(entity).is_multipart() else b""


def _headers(message: _Properties) -> Iterator[tuple[str, str]]:
    transport = message.text(Tag.TRANSPORT_HEADERS).removeprefix(_EXCHANGE_PREAMBLE)
    received = mime.parse(transport.lstrip().encode())
    yield "Subject", message.text(Tag.SUBJECT)
    name = message.first_text(Tag.REPRESENTED_NAME, Tag.SENDER_NAME)
    address = message.address(
        Tag.REPRESENTED_SMTP_ADDRESS, Tag.REPRESENTED_ADDRESS, Tag.SENDER_SMTP_ADDRESS, Tag.SENDER_ADDRESS
    )
    yield "From", _person(name, address) if address else received.get("From") or _person(name, "")
    for recipient in message.parts("__recip"):
        header = _RECIPIENT_HEADERS.get(recipient.number(Tag.RECIPIENT_TYPE) & 0xF, "To")
        yield (
            header,
            _person(recipient.text(Tag.DISPLAY_NAME), recipient.address(Tag.SMTP_ADDRESS, Tag.ADDRESS)),
        )
    sent = message.time(Tag.SUBMIT_TIME) or message.time(Tag.DELIVERY_TIME)
    # Only the header knows the sender's time zone.
    yield "Date", received.get("Date") or (email.utils.format_datetime(sent) if sent else "")
    for header, tag in _THREAD_HEADERS.items():
        yield header, message.text(tag) or received.get(header, "")


def _person(name: str, address: str) -> str:
    name = name.strip("'\" ").replace('"', "'").replace("\\", "/")
    if not name or name.lower() == address.lower():
        return address
    return f'"{name}" <{address}>'


def _bodies(message: _Properties) -> Iterator[bytes]:
    if plain := message.text(Tag.BODY).strip():
        yield _part("text/plain; charset=utf-8", plain.encode())
    if html := message.binary(Tag.HTML_BODY):
        yield _part(f'text/html; charset="{codec_of(message.number(Tag.INTERNET_CODE_PAGE))}"', html)
    elif html := message.text(Tag.HTML_BODY).encode():
        yield _part("text/html; charset=utf-8", html)
    elif not plain and (packed := message.binary(Tag.RTF_BODY)):
        try:
            yield _part("text/rtf", compressed_rtf.decompress(packed))
        except Exception as error:  # the library raises nothing narrower
            raise Unreadable(f"damaged: {error}") from error


def _attachment(attachment: _Properties, nesting: int) -> bytes:
    """Converts an attachment. The result is empty for a link to a file, an OLE object or a logo."""
    name = attachment.first_text(Tag.FILE_NAME, Tag.SHORT_FILE_NAME, Tag.DISPLAY_NAME)
    kind = attachment.text(Tag.MIME_TYPE).lower()
    if not name and "pkcs7-mime" in kind:
        name = "smime.p7m"
    named = f"; name*=utf-8''{quote(name or 'attachment', safe='')}"
    for inner in attachment.parts(f"__substg1.0_{Tag.ATTACHMENT_DATA:04x}000d", _ATTACHED_HEADER):
        if _PROPERTY_STREAM in inner.storage:
            # One level past the limit stays, empty, for the reader of mail to report.
            return _part("message/rfc822" + named, _as_mime(inner, nesting - 1) if nesting > 0 else b"")
    content = attachment.binary(Tag.ATTACHMENT_DATA)
    is_shown = attachment.text(Tag.CONTENT_ID) and kind.startswith("image/")
    if not content or (is_shown and len(content) <= MAX_DECORATION_BYTES):
        return b""
    return _part((kind if kind in ENCRYPTED_TYPES else "application/x-attachment") + named, content)


def _part(content_type: str, content: bytes) -> bytes:
    head = f"Content-Type: {content_type}\nContent-Transfer-Encoding: base64\n\n"
    return head.encode() + base64.b64encode(content)
