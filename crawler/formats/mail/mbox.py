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
_EXPUNGED = 0x0008  # Thunderbird's flag for a deleted message that is still in the file


def read(source: Source) -> Iterator[Document | Problem]:
    refuse_binary(source.head(256))
    megabytes = source.limits.file_megabytes
    uses: Counter[str] = Counter()
    with source.open() as stream:
        for line, data in _messages(stream, megabytes * MEGABYTE):
            try:
                if len(data) > megabytes * MEGABYTE:
                    raise Unreadable(f"too large: over {megabytes} MB (limits.file_megabytes)")
                yield from _read_one(source, line, data, uses)
            except Unreadable as error:
                yield Problem(f"line {line}", str(error))
            except (ValueError, LookupError, TypeError, RecursionError) as error:
                yield Problem(f"line {line}", f"damaged: {error}")


def _read_one(source: Source, line: int, data: bytes, uses: Counter[str]) -> Iterator[Document | Problem]:
    message = mime.parse(data)
    if _is_expunged(message):
        return
    ids = message_ids(message, "Message-ID")
    key = re.sub("[/#~]", "_", ids[0]) if ids else hashlib.sha256(data.strip()).hexdigest()[:16]
    uses[key] += 1
    id = f"{source.id}#{key}" + (f"~{uses[key]}" if uses[key] > 1 else "")
    yield from read_message(message, source.inner(id, f"the message at line {line}", data), data, line)


def _is_expunged(message: Message) -> bool:
    status = re.match("[0-9a-fA-F]{4}", message.get("X-Mozilla-Status", ""))
    return bool(status and int(status[0], 16) & _EXPUNGED)


def _messages(stream: BinaryIO, size_limit: int) -> Iterator[tuple[int, bytes]]:
    """Each message's first line number and bytes. One that passes the limit is cut soon after it."""
    if stream.read(3) != b"\xef\xbb\xbf":
        stream.seek(0)
    start, message = 1, io.BytesIO()
    lines = io.TextIOWrapper(stream, "latin-1", newline="")  # knows every kind of line end, and keeps it
    for number, text in enumerate(iter(partial(lines.readline, size_limit + 1), ""), 1):
        line = text.encode("latin-1")
        if line.startswith(b"From ") and (number == 1 or _ENVELOPE.match(line)):
            if message.getvalue().strip():
                yield start, message.getvalue()
            start, message = number + 1, io.BytesIO()
        elif message.tell() <= size_limit:
            message.write(line[1:] if line.startswith(b">") and _ESCAPED_FROM.match(line) else line)
    if message.getvalue().strip():
        yield start, message.getvalue()
