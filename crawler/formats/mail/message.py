"""Reads one mail message, with its people, its place in a thread and its attachments."""

import mimetypes
import re
from collections.abc import Iterator
from email.message import Message
from functools import partial

from crawler.decode import decode_text, refuse_binary
from crawler.formats.builder import DocumentBuilder
from crawler.formats.containers.inner import InnerFile, read_attached
from crawler.formats.containers.signed import ENCRYPTED, signed_content
from crawler.formats.mail import mime, quoting
from crawler.formats.office.rtf import parse_rtf
from crawler.formats.web.html import parse_html
from crawler.model import Document, Link, Problem, Unreadable, Via, shared_link
from crawler.patterns import lazy_pattern
from crawler.source import Source

MAX_DECORATION_BYTES = 20_000  # a larger picture in a body may be a photo or a pasted receipt
ENCRYPTED_TYPES = ("multipart/encrypted", "application/x-microsoft-rpmsg-message")

_ROLES = {"From": "from", "To": "to", "Cc": "to", "Bcc": "to"}
_SIGNATURES = {"pgp-signature", "pkcs7-signature", "x-pkcs7-signature"}
_SMIME_TYPES = ("application/pkcs7-mime", "application/x-pkcs7-mime")
_PGP_MESSAGE = lazy_pattern(r"(?ms)^-----BEGIN PGP MESSAGE-----.*?(?:^-----END PGP MESSAGE-----|\Z)")
_LABEL = lazy_pattern(r' *"([^"]*)"|([^,]+)')
_MAILTO = lazy_pattern(r"mailto:([^?>\s]+)")
_WORD = lazy_pattern(r"\w+")


def read(source: Source) -> Iterator[Document | Problem]:
    data = source.read()
    if data.startswith((b"\xff\xfe", b"\xfe\xff")):
        data = decode_text(data).encode()  # the parser takes bytes, with ASCII headers
    refuse_binary(data[:256])
    data = data.removeprefix(b"\xef\xbb\xbf")
    start, end = 0, len(data)
    if length := re.match(rb"(\d{1,12}) *\r?\n", data):  # Apple Mail wraps the message in a length and flags
        start, end = length.end(), length.end() + int(length[1])
    yield from read_message(mime.parse(data[start:end].lstrip()), source, data, first_line=1)


def read_message(
    message: Message, source: Source, raw: bytes = b"", first_line: int = 0, separator: str = "#"
) -> Iterator[Document | Problem]:
    """Yields the message as `source.id`, then its attachments.

    `raw` is the file's text from `first_line` on.
    """
    builder = DocumentBuilder()
    forwarded = quoting.is_forward(mime.header(message, "Subject"))
    attachments = []
    problems = []
    for part in _parts(message, source.limits.nesting):
        if isinstance(part, Problem):
            problems.append(part)
        elif _is_body(part):
            try:
                if part.get_content_subtype() in ("html", "rtf"):
                    _add_formatted_body(builder, part, forwarded)
                else:
                    _add_plain_body(builder, part, forwarded, raw, first_line)
            except Unreadable as error:
                problems.append(Problem("body", str(error)))
        elif not _is_decoration(part):
            attachments.append(_attachment(part))
    builder.add(", ".join(attachment.path for attachment in attachments))
    document = _document(message, builder, source.id)
    people = [link for link in document.links if link.type in _ROLES.values()]
    for item in read_attached(source, document, attachments, separator):
        yield _sent_between(people, item) if isinstance(item, Document) else item
    yield from problems


def message_ids(message: Message, header: str) -> list[str]:
    """Returns the ids in a header, without their angle brackets, which some programs leave out."""
    value = "".join(message.get(header, "").split())
    return re.findall("<([^<>]+)>", value) or ([value] if value.strip("<>") else [])


def _sent_between(people: list[Link], document: Document) -> Document:
    """Gives an attached file its message's sender and recipients, unless a message nearer to it has."""
    if document.type != "document" or any(link.type in _ROLES.values() for link in document.links):
        return document
    return document._replace(links=[*document.links, *people])


def _labels(message: Message) -> list[str]:
    """Returns the labels that Google Takeout lists, without its marks for read and synced mail."""
    labels = _LABEL.findall(mime.header(message, "X-Gmail-Labels").lower())
    names = dict.fromkeys((quoted or plain).strip() for quoted, plain in labels)
    return [name for name in names if name not in ("", "opened") and not name.startswith("imap_")]


def _is_bulk(message: Message) -> bool:
    """Returns whether a program wrote it (RFC 3834), or it is a newsletter, which nobody can post to."""
    is_generated = message.get("Auto-Submitted", "").strip().lower().startswith("auto-generated")
    return is_generated or ("List-Unsubscribe" in message and "List-Post" not in message)


def _document(message: Message, builder: DocumentBuilder, id: str) -> Document:
    fields = []
    lists = _MAILTO.findall(message.get("List-Post", "").lower())
    for header, role in _ROLES.items():
        shown = []
        for name, address in mime.people(message, header):
            shown.append(f"{name} <{address}>" if name and address else name or address)
            if address:
                is_automated = address in lists or (role == "from" and _is_bulk(message))
                link = Link(f"person:{address}", Via.SHARED, role, shown[-1], is_automated=is_automated)
                builder.links.append(link)
        if shown:
            fields.append((header, ", ".join(shown)))
    builder.add("\n".join(f"{header}: {people}" for header, people in fields))
    if date := mime.date(message):
        fields.append(("Date", date.isoformat()))
    builder.links += [shared_link("tag", label) for label in _labels(message)]
    ancestors = message_ids(message, "References")
    parents = message_ids(message, "In-Reply-To")[:1] or ancestors[-1:]
    builder.links += [Link(f"mid:<{parent}>", Via.KEY, "reply") for parent in parents]
    if ancestors[:1] != parents:  # holds a thread together when the messages in between are missing
        builder.links += [Link(f"mid:<{first}>", Via.KEY, "thread") for first in ancestors[:1]]
    return Document(
        id,
        mime.header(message, "Subject") or "(no subject)",
        builder.passages,
        builder.links,
        type="message",
        fields=fields,
        keys=[f"mid:<{own}>" for own in message_ids(message, "Message-ID")[:1]],
        date=date,
    )


def _parts(message: Message, layers: int) -> Iterator[Message | Problem]:
    """Yields the parts with content, also from within so many layers of signatures (RFC 8551, 3.5.2)."""
    for part in mime.leaves(message):
        if part.get_content_type() in ENCRYPTED_TYPES:
            yield Problem("body", ENCRYPTED)
        elif not _is_smime(part):
            yield part
        elif not layers:
            yield Problem("body", "nested too deeply: signatures inside each other (limits.nesting)")
        else:
            try:
                yield from _parts(mime.parse(signed_content(mime.content(part))), layers - 1)
            except Unreadable as error:
                yield Problem("body", str(error))


def _is_smime(part: Message) -> bool:
    """Returns whether a part wraps the message's own content.

    Under another name it is a signed attachment.
    """
    name = mime.file_name(part).lower()
    return name == "smime.p7m" or (not name and part.get_content_type() in _SMIME_TYPES)


def _is_body(part: Message) -> bool:
    """Returns whether a part is text to show. A multipart whose boundary is missing is shown as it is."""
    kind = part.get_content_type()
    is_text = kind in ("text/plain", "text/html", "text/enriched", "text/rtf") or kind.startswith(
        "multipart/"
    )
    is_attached = part.get_content_disposition() == "attachment" or part.get_filename()
    return is_text and not is_attached


def _is_decoration(part: Message) -> bool:
    """Returns whether a part is a cryptographic signature, or a small picture in the body, such as a logo."""
    is_shown = "Content-ID" in part and part.get_content_disposition() != "attachment"
    if is_shown and part.get_content_maintype() == "image":
        return len(mime.content(part)) <= MAX_DECORATION_BYTES
    return part.get_content_subtype() in _SIGNATURES


def _add_formatted_body(builder: DocumentBuilder, part: Message, forwarded: bool) -> None:
    if part.get_content_subtype() == "rtf":
        page = parse_rtf(mime.content(part), "")
    else:
        page = parse_html(quoting.with_quote_marks(mime.text(part)), "")
    passages = quoting.marked_passages(page.passages, forwarded=forwarded)
    # It mostly repeats a plain version, which may also be just a plea to view the HTML.
    seen = set(_WORD.findall(" ".join(passage.text for passage in builder.passages).lower()))
    unseen = [each for each in passages if not seen.issuperset(_WORD.findall(each.text.lower()))]
    links = [link._replace(passage=-1) for link in page.links if re.match("https?:|file:", link.target)]
    builder.extend(Document("", passages=unseen, links=links))


def _add_plain_body(
    builder: DocumentBuilder, part: Message, forwarded: bool, raw: bytes, first_line: int
) -> None:
    text = mime.text(part)
    content = mime.content(part)
    # Only a body that is in the file as it reads has lines there.
    offset = raw.find(b"\n" + content) if content.count(b"\n") == text.count("\n") else -1
    lines_before = first_line + raw.count(b"\n", 0, max(offset, 0))
    # Blank lines take the place of encrypted ones, so that the rest keep their numbers.
    text, is_encrypted = _PGP_MESSAGE.subn(lambda block: "\n" * block[0].count("\n"), text)
    for passage in quoting.plain_passages(text, forwarded=forwarded):
        builder.add(passage.text, passage.kind, lines_before + passage.line if offset >= 0 else 0)
    if is_encrypted:
        raise Unreadable(ENCRYPTED)


def _attachment(part: Message) -> InnerFile:
    name = mime.file_name(part) or "attachment"
    if part.get_content_type() in mime.MESSAGE_TYPES:  # it is often named after its subject
        name = name if name.lower().endswith(".eml") else f"{name}.eml"
    elif "." not in name:
        name += mimetypes.guess_extension(part.get_content_type()) or ""
    return InnerFile(name, partial(_attachment_content, part))


def _attachment_content(part: Message) -> bytes:
    if blocks := mime.subparts(part):  # a report of delivery
        return "\n\n".join(f"{key}: {value}" for block in blocks for key, value in block.items()).encode()
    is_text = part.get_content_type() == "text/plain" and part.get_content_charset()
    return mime.text(part).encode() if is_text else mime.content(part)
