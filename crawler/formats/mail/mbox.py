"""Reads a mailbox one message at a time. If it has only grown, just the new messages are read."""

import datetime
import hashlib
import io
import re
from collections import Counter
from collections.abc import Collection, Iterator
from contextlib import suppress
from email.message import Message
from email.utils import parsedate
from functools import partial
from typing import BinaryIO, NamedTuple

from crawler.decode import refuse_binary
from crawler.formats.mail import mime
from crawler.formats.mail.message import message_ids, read_message
from crawler.model import Document, Problem, Unreadable
from crawler.patterns import lazy_pattern
from crawler.source import BOOKMARK, MEGABYTE, Source

# Not every program escapes a body's lines that start with "From ", so the rest must fit as well.
_ENVELOPE = lazy_pattern(
    rb"From (?:.{0,200}\b(?:Mon|Tue|Wed|Thu|Fri|Sat|Sun),? +\w+ +\w+ +(?:\d+ +)?\d+:\d\d"
    rb"|(?:[^\s@]+@\S+|MAILER-DAEMON|-)? *(?:\d{4}-\d\d-\d\d.*)?\r?$)"
)
_ESCAPED_FROM = lazy_pattern(rb">+From ")
_HEADERS_END = lazy_pattern(rb"\n\r?\n")
_CONTENT_LENGTH = lazy_pattern(rb"(?im)^Content-Length: *(\d{1,12})\s*$")
_EXPUNGED = 0x0008  # Thunderbird's flag for a deleted message that is still in the file
_ENVELOPE_DATE = lazy_pattern(rb"\b(?:Mon|Tue|Wed|Thu|Fri|Sat|Sun),? .*")
# Thunderbird rewrites these in place when a message is read, starred or tagged. Only expunging matters here.
_FLAGS = lazy_pattern(rb"\nX-Mozilla-(?:Status: \w{3}[0-7]|Status2: \w{8}|Keys:.*)")


class _Entry(NamedTuple):
    envelope: bytes  # the "From " line
    line: int  # the number of the line after it
    data: bytes


class _Mailbox:
    """Iterates over the messages from `offset` on, and moves `offset` and `lines` along."""

    def __init__(self, source: Source, offset: int, lines: int) -> None:
        self._source, self.offset, self.lines = source, offset, lines

    def __iter__(self) -> Iterator[_Entry]:
        with self._source.open() as stream, self._source.open() as lookahead:
            if not self.offset and stream.read(3) == b"\xef\xbb\xbf":
                self.offset = 3
            stream.seek(self.offset)
            yield from (entry for entry in self._entries(stream, lookahead) if entry.data.strip())

    def _entries(self, stream: BinaryIO, lookahead: BinaryIO) -> Iterator[_Entry]:
        """Splits the mailbox into messages. One that passes the limit on size is cut soon after it."""
        size_limit = self._source.limits.file_megabytes * MEGABYTE
        offset, number = self.offset, self.lines
        envelope, start, message = b"", number + 1, io.BytesIO()
        body_end: int | None = None  # None while in the headers
        lines = io.TextIOWrapper(stream, "latin-1", newline="")  # knows every kind of line end, and keeps it
        for number, text in enumerate(iter(partial(lines.readline, size_limit + 1), ""), self.lines + 1):
            line = text.encode("latin-1")
            if (
                line.startswith(b"From ")
                and offset >= (body_end or 0)
                and (number == 1 or _ENVELOPE.match(line))
            ):
                yield _Entry(envelope, start, message.getvalue())
                envelope, start, message, body_end = line, number + 1, io.BytesIO(), None
            elif message.tell() <= size_limit:
                message.write(line[1:] if line.startswith(b">") and _ESCAPED_FROM.match(line) else line)
            offset += len(line)
            if body_end is None and line.isspace():
                body_end = offset + _body_length(message.getvalue(), lookahead, offset)
        self.offset, self.lines = offset, number
        yield _Entry(envelope, start, message.getvalue())


def read(source: Source) -> Iterator[Document | Problem]:
    refuse_binary(source.head(256))
    size = source.size()
    digest = _digest(source, size) if source.content is None and not source.wanted else ""
    mailbox, taken = _unread_part(source)
    uses: Counter[str] = Counter()
    for entry in mailbox:
        try:
            source.limits.check_size(len(entry.data))
            for item in _read_one(source, entry, uses, taken):
                if isinstance(item, Problem):
                    item = Problem(f"line {entry.line}, {item.position}", item.reason)
                yield item
        except Unreadable as error:
            yield Problem(f"line {entry.line}", str(error))
        except (ValueError, LookupError, TypeError, RecursionError) as error:
            yield Problem(f"line {entry.line}", f"damaged: {error}")
    if digest and mailbox.offset == size:  # or else it grew while it was read
        source.record_use(f"{BOOKMARK}{size}:{mailbox.lines}:{digest}")


def _unread_part(source: Source) -> tuple[_Mailbox, Collection[str]]:
    """Returns what follows the bookmark and the ids before it, if only whole messages have been added."""
    if (bookmark := source.bookmark) and source.content is None:
        size, lines, digest = bookmark.key.removeprefix(BOOKMARK).split(":")
        with source.open() as stream:
            stream.seek(int(size) - 1)
            seam = stream.read(1000)
        following = seam.lstrip(b"\r\n").splitlines()
        is_between_messages = seam.startswith(b"\n") and (not following or _ENVELOPE.match(following[0]))
        if is_between_messages and _digest(source, int(size)) == digest:
            bookmark.is_followed = True
            return _Mailbox(source, int(size), int(lines)), bookmark.ids
    return _Mailbox(source, 0, 0), ()


def _digest(source: Source, size: int) -> str:
    """Returns a digest of the first `size` bytes, without the flags that change nothing that is read."""
    digest = hashlib.sha256()
    with source.open() as stream:
        for start in range(0, size, MEGABYTE):
            digest.update(_FLAGS.sub(b"\n", stream.read(min(MEGABYTE, size - start))))
    return digest.hexdigest()[:32]


def _read_one(
    source: Source, entry: _Entry, uses: Counter[str], taken: Collection[str]
) -> Iterator[Document | Problem]:
    envelope, line, data = entry
    # A search for one message only needs the headers of the others.
    headers = mime.parse(_HEADERS_END.split(data, maxsplit=1)[0] if source.wanted else data)
    if _is_expunged(headers):
        return
    ids = message_ids(headers, "Message-ID")
    key = re.sub("[/#~]", "_", ids[0]) if ids else hashlib.sha256(data.strip()).hexdigest()[:16]
    id = ""
    while not id or id in taken:
        uses[key] += 1
        id = f"{source.id}#{key}" + (f"~{uses[key]}" if uses[key] > 1 else "")
    if source.leads_to_wanted(id):
        message = mime.parse(data) if source.wanted else headers
        day = None  # the mailbox's own date moves with every new message, so it is the last resort
        for item in read_message(message, source.inner(id, "message.eml", data), data, line, separator="/"):
            if isinstance(item, Document) and not item.shared:
                day = day or item.date or _delivery_day(envelope)
                item = item if item.date else item._replace(date=day)
            yield item


def _delivery_day(envelope: bytes) -> datetime.date | None:
    if (written := _ENVELOPE_DATE.search(envelope)) and (parts := parsedate(written[0].decode("latin-1"))):
        with suppress(ValueError, OverflowError):
            return datetime.date(*parts[:3])
    return None


def _is_expunged(message: Message) -> bool:
    status = re.match("[0-9a-fA-F]{4}", message.get("X-Mozilla-Status", ""))
    return bool(status and int(status[0], 16) & _EXPUNGED)


def _body_length(headers: bytes, mailbox: BinaryIO, body_start: int) -> int:
    """Returns the Content-Length if the next message or the file's end is where it says, or else 0."""
    if declared := _CONTENT_LENGTH.search(headers):
        end = body_start + int(declared[1])
        if end <= mailbox.seek(0, io.SEEK_END):
            mailbox.seek(end)
            following = mailbox.read(300).lstrip(b"\r\n")
            if not following or _ENVELOPE.match(following.splitlines()[0]):
                return int(declared[1])
    return 0
