"""Mailboxes of any size, one message at a time."""

import hashlib
import io
import re
from collections import Counter
from collections.abc import Iterator
from email.message import Message
from functools import partial
from typing import BinaryIO

from crawler.decode import refuse_binary
from crawler.formats.mail import mime
from crawler.formats.mail.message import message_ids, read_message
from crawler.model import Document, Problem, Unreadable
from crawler.source import MEGABYTE, Source

# Not every program escapes a body's lines that start with "From ", so the rest must fit as well.
_ENVELOPE = re.compile(
    rb"From (?:.{0,200}\b(?:Mon|Tue|Wed|Thu|Fri|Sat|Sun),? +\w+ +\w+ +(?:\d+ +)?\d+:\d\d"
    rb"|(?:[^\s@]+@\S+|MAILER-DAEMON|-)? *(?:\d{4}-\d\d-\d\d.*)?\r?$)"
)
_ESCAPED_FROM = re.compile(rb">+From ")
_HEADERS_END = re.compile(rb"\n\r?\n")
_CONTENT_LENGTH = re.compile(rb"(?im)^Content-Length: *(\d{1,12})\s*$")
_EXPUNGED = 0x0008  # Thunderbird's flag for a deleted message that is still in the file


def read(source: Source) -> Iterator[Document | Problem]:
    refuse_binary(source.head(256))
    uses: Counter[str] = Counter()
    with source.open() as stream, source.open() as lookahead:
        for line, data in _messages(stream, lookahead, source.limits.file_megabytes * MEGABYTE):
            try:
                source.limits.check_size(len(data))
                for item in _read_one(source, line, data, uses):
                    if isinstance(item, Problem):
                        item = Problem(f"line {line}, {item.position}", item.reason)
                    yield item
            except Unreadable as error:
                yield Problem(f"line {line}", str(error))
            except (ValueError, LookupError, TypeError, RecursionError) as error:
                yield Problem(f"line {line}", f"damaged: {error}")


def _read_one(source: Source, line: int, data: bytes, uses: Counter[str]) -> Iterator[Document | Problem]:
    # A search for one message only needs the headers of the others.
    headers = mime.parse(_HEADERS_END.split(data, maxsplit=1)[0] if source.wanted else data)
    if _is_expunged(headers):
        return
    ids = message_ids(headers, "Message-ID")
    key = re.sub("[/#~]", "_", ids[0]) if ids else hashlib.sha256(data.strip()).hexdigest()[:16]
    uses[key] += 1
    id = f"{source.id}#{key}" + (f"~{uses[key]}" if uses[key] > 1 else "")
    if source.leads_to_wanted(id):
        message = mime.parse(data) if source.wanted else headers
        yield from read_message(message, source.inner(id, "message.eml", data), data, line, separator="/")


def _is_expunged(message: Message) -> bool:
    status = re.match("[0-9a-fA-F]{4}", message.get("X-Mozilla-Status", ""))
    return bool(status and int(status[0], 16) & _EXPUNGED)


def _messages(stream: BinaryIO, lookahead: BinaryIO, size_limit: int) -> Iterator[tuple[int, bytes]]:
    """Each message's first line number and bytes. One that passes the limit is cut soon after it."""
    if stream.read(3) != b"\xef\xbb\xbf":
        stream.seek(0)
    start, message = 1, io.BytesIO()
    offset = stream.tell()
    body_end: int | None = None  # None while in the headers
    lines = io.TextIOWrapper(stream, "latin-1", newline="")  # knows every kind of line end, and keeps it
    for number, text in enumerate(iter(partial(lines.readline, size_limit + 1), ""), 1):
        line = text.encode("latin-1")
        if line.startswith(b"From ") and offset >= (body_end or 0) and (number == 1 or _ENVELOPE.match(line)):
            if message.getvalue().strip():
                yield start, message.getvalue()
            start, message, body_end = number + 1, io.BytesIO(), None
        elif message.tell() <= size_limit:
            message.write(line[1:] if line.startswith(b">") and _ESCAPED_FROM.match(line) else line)
        offset += len(line)
        if body_end is None and line.isspace():
            body_end = offset + _body_length(message.getvalue(), lookahead, offset)
    if message.getvalue().strip():
        yield start, message.getvalue()


def _body_length(headers: bytes, mailbox: BinaryIO, body_start: int) -> int:
    """The Content-Length, if the next message or the file's end is where it says. Otherwise 0."""
    if declared := _CONTENT_LENGTH.search(headers):
        end = body_start + int(declared[1])
        if end <= mailbox.seek(0, io.SEEK_END):
            mailbox.seek(end)
            following = mailbox.read(300).lstrip(b"\r\n")
            if not following or _ENVELOPE.match(following.splitlines()[0]):
                return int(declared[1])
    return 0
