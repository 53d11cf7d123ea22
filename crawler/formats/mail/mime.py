"""Reads the headers and parts of a MIME message, decoded as leniently as mail programs do.

The parser's older policy is used because it is several times faster, and never raises on a bad header.
"""

import binascii
import datetime
import email
import email.utils
import re
from collections.abc import Iterator
from email.message import Message
from email.policy import Compat32

from crawler.dates import parse_date
from crawler.decode import decode_text
from crawler.model import Unreadable
from crawler.patterns import lazy_pattern

MESSAGE_TYPES = ("message/rfc822", "message/global")

_ENCODED_WORD = lazy_pattern(r"=\?([^?*\s]+)[^?\s]*\?([bBqQ])\?([^?]*)\?=")
_ENCODED_RUN = lazy_pattern(rf"{_ENCODED_WORD.pattern}(?:\s*{_ENCODED_WORD.pattern})*")


class _RawHeaders(Compat32):
    def header_fetch_parse(self, name: str, value: str) -> str:
        """Decodes a header's raw bytes: many programs write UTF-8 or a legacy encoding, unlabelled."""
        return value if value.isascii() else _decoded(value.encode("utf-8", "surrogateescape"))


class _MimePart(Message):
    def get_content_maintype(self) -> str:
        """Keeps the parser out of an attached message, which is read as a file, and may be in base64."""
        return "application" if self.get_content_type() in MESSAGE_TYPES else super().get_content_maintype()


def parse(data: bytes) -> Message:
    return email.message_from_bytes(data, _MimePart, policy=_RawHeaders())


def leaves(message: Message) -> Iterator[Message]:
    """Yields the parts with content, in order.

    An attached message is one part, and so is all that is encrypted.
    """
    is_encrypted = message.get_content_type() == "multipart/encrypted"
    if message.get_content_maintype() == "multipart" and message.is_multipart() and not is_encrypted:
        for part in subparts(message):
            yield from leaves(part)
    else:
        yield message


def subparts(message: Message) -> list[Message]:
    parts = message.get_payload()
    return [part for part in parts if isinstance(part, Message)] if isinstance(parts, list) else []


def content(part: Message) -> bytes:
    if encoding := part["Content-Transfer-Encoding"]:  # the parser does not forgive spaces around it
        part.replace_header("Content-Transfer-Encoding", encoding.strip())
    data = part.get_payload(decode=True)
    return data if isinstance(data, bytes) else b""


def text(part: Message) -> str:
    decoded = decode_text(content(part), part.get_content_charset(""))
    # In this form of flowed text (RFC 3676), a line may break inside a word.
    return decoded.replace(" \n", "") if str(part.get_param("delsp")).lower() == "yes" else decoded


def header(message: Message, name: str) -> str:
    return _words(message.get(name, ""))


def file_name(part: Message) -> str:
    return re.split(r"[/\\]", _words(part.get_filename("")))[-1]


def people(message: Message, name: str) -> list[tuple[str, str]]:
    """Returns the name and lower-cased address of each person in a header. Either may be empty."""
    values = [
        value.replace(" at ", "@") if "@" not in value else value for value in message.get_all(name, [])
    ]
    # The pieces are parsed one by one, as the standard library gives up a whole list for one bad entry.
    pieces = (piece for value in values for piece in re.findall(r'(?:"[^"]*"|\([^()]*\)|[^,;])+', value))
    found = []
    for piece in pieces:
        person, address = email.utils.parseaddr(piece.strip())
        if "@" not in address and not piece.rstrip().endswith("<>"):
            bare = re.search(r"<([^<>@]+@[^<>]+)>", piece)
            person, address = (piece[: bare.start()], bare[1]) if bare else (piece.strip(), "")
        if address or (person.strip() and not person.rstrip().endswith(":")):  # else an empty group
            found.append((_words(person).strip("'\""), address.lower()))
    return found


def date(message: Message) -> datetime.date | None:
    """Returns the day on which the message was sent, in the sender's time zone."""
    value = message.get("Date", "")
    try:
        return email.utils.parsedate_to_datetime(value).date()
    except (ValueError, OverflowError):
        return parse_date(value)


def _words(value: str) -> str:
    return " ".join(_ENCODED_RUN.sub(_decoded_run, value).split())


def _decoded_run(run: re.Match[str]) -> str:
    """Decodes RFC 2047 words. Neighbours in one charset are joined first, as some are cut in a character."""
    pieces: list[tuple[str, bytearray]] = []
    for charset, encoding, payload in _ENCODED_WORD.findall(run[0]):
        if not pieces or pieces[-1][0] != charset:
            pieces.append((charset, bytearray()))
        try:
            is_base64 = encoding in "bB"
            data = binascii.a2b_base64(payload + "==") if is_base64 else binascii.a2b_qp(payload, header=True)
        except ValueError:
            return run[0]
        pieces[-1][1].extend(data)
    return "".join(_decoded(bytes(data), charset) for charset, data in pieces)


def _decoded(data: bytes, charset: str = "") -> str:
    try:
        return decode_text(data, charset)
    except Unreadable:
        return ""
