"""One mail message, with its people, its place in a thread and its attachments."""

import mimetypes
import re
from collections.abc import Iterator
from email.message import Message

from crawler import formats
from crawler.decode import decode_text, refuse_binary
from crawler.formats.builder import DocumentBuilder
from crawler.formats.mail import mime
from crawler.formats.text import paragraphs
from crawler.formats.web.html import parse_html
from crawler.model import Document, Link, Passage, Problem, Unreadable, Via
from crawler.source import Source

_ROLES = {"From": "from", "To": "to", "Cc": "to", "Bcc": "to"}
_SIGNATURES = {"pgp-signature", "pkcs7-signature", "x-pkcs7-signature"}
_WORD = re.compile(r"\w+")


def read(source: Source) -> Iterator[Document | Problem]:
    data = source.read()
    if data.startswith((b"\xff\xfe", b"\xfe\xff")):
        data = decode_text(data).encode()  # the parser takes bytes, with ASCII headers
    refuse_binary(data[:256])
    data = data.removeprefix(b"\xef\xbb\xbf")
    start, end = 0, len(data)
    if length := re.match(rb"(\d{1,12}) *\r?\n", data):  # Apple Mail wraps the message in a length and flags
        start, end = length.end(), length.end() + int(length[1])
    message = mime.parse(data[start:end].lstrip())
    yield from read_message(message, source, data, first_line=1, separator="#")


def read_message(
    message: Message, source: Source, raw: bytes = b"", first_line: int = 0, separator: str = "/"
) -> Iterator[Document | Problem]:
    """The message as `source.id`, then its attachments. `raw` is the file's text from `first_line` on."""
    builder = DocumentBuilder()
    attachments: dict[str, tuple[str, Message]] = {}
    problems = []
    for part in mime.leaves(message):
        if _is_body(part):
            try:
                _add_body(builder, part, source.id, raw, first_line)
            except Unreadable as error:
                problems.append(Problem(_position(source, "body"), str(error)))
        elif not _is_decoration(part):
            name = _attachment_name(part)
            key = name if name not in attachments else f"{len(attachments) + 1}/{name}"
            attachments[key] = name, part
    prefix = source.id + separator
    builder.add(", ".join(name for name, _ in attachments.values()))
    builder.links += [Link(prefix + key, Via.ID, "attachment") for key in attachments]
    yield _document(message, builder, source.id)
    yield from problems
    for key, (name, part) in attachments.items():
        yield from _attachment(part, source, prefix + key, name)


def message_ids(message: Message, header: str) -> list[str]:
    """The ids in a header, without their angle brackets, which some programs leave out."""
    value = "".join(message.get(header, "").split())
    return re.findall("<([^<>]+)>", value) or ([value] if value.strip("<>") else [])


def _document(message: Message, builder: DocumentBuilder, id: str) -> Document:
    fields = []
    for header, role in _ROLES.items():
        shown = []
        for name, address in mime.people(message, header):
            shown.append(f"{name} <{address}>" if name and address else name or address)
            if address:
                builder.links.append(Link(f"person:{address}", Via.SHARED, role, shown[-1]))
        if shown:
            fields.append((header, ", ".join(shown)))
    builder.add("\n".join(f"{header}: {people}" for header, people in fields))
    if date := mime.date(message):
        fields.append(("Date", date.isoformat()))
    parents = message_ids(message, "In-Reply-To")[:1] or message_ids(message, "References")[-1:]
    return Document(
        id,
        mime.header(message, "Subject") or "(no subject)",
        builder.passages,
        builder.links + [Link(f"mid:<{parent}>", Via.KEY, "reply") for parent in parents],
        type="message",
        fields=fields,
        keys=[f"mid:<{own}>" for own in message_ids(message, "Message-ID")[:1]],
        date=date,
    )


def _is_body(part: Message) -> bool:
    """Whether a part is text to show. A multipart whose boundary is missing is shown as it is."""
    kind = part.get_content_type()
    is_text = kind in ("text/plain", "text/html", "text/enriched") or kind.startswith("multipart/")
    is_attached = part.get_content_disposition() == "attachment" or part.get_filename()
    return is_text and not is_attached


def _is_decoration(part: Message) -> bool:
    """A cryptographic signature, or a picture that the HTML body shows, such as a logo."""
    is_shown = "Content-ID" in part and part.get_content_disposition() != "attachment"
    return part.get_content_subtype() in _SIGNATURES or (is_shown and part.get_content_maintype() == "image")


def _add_body(builder: DocumentBuilder, part: Message, id: str, raw: bytes, first_line: int) -> None:
    text = mime.text(part)
    if part.get_content_subtype() == "html":
        page = parse_html(text, id)
        # The HTML mostly repeats a plain version, which may also be just a plea to view the HTML.
        seen = set(_WORD.findall(" ".join(passage.text for passage in builder.passages).lower()))
        unseen = [each for each in page.passages if not seen.issuperset(_WORD.findall(each.text.lower()))]
        links = [link._replace(passage=-1) for link in page.links if re.match("https?:|file:", link.target)]
        builder.extend(Document(id, passages=unseen, links=links))
        return
    content = mime.content(part)
    # Only a body that is in the file as it reads has lines there.
    offset = raw.find(b"\n" + content) if content.count(b"\n") == text.count("\n") else -1
    lines_before = first_line + raw.count(b"\n", 0, max(offset, 0))
    for passage in paragraphs(text):
        builder.add(passage.text, passage.kind, lines_before + passage.line if offset >= 0 else 0)


def _attachment_name(part: Message) -> str:
    name = mime.file_name(part) or "attachment"
    return name if "." in name else name + (mimetypes.guess_extension(part.get_content_type()) or "")


def _attachment(part: Message, owner: Source, id: str, name: str) -> Iterator[Document | Problem]:
    """Reads an attachment. Even if that fails, one document has its id and is found by its name."""
    is_named = False
    try:
        for item in _attachment_items(part, owner, id, name):
            if isinstance(item, Problem):
                yield Problem(f"attachment {name}, {item.position}", item.reason)
            elif item.id == id and item.type == "document":
                passages = [*item.passages, Passage(name)] if item.title else item.passages
                yield item._replace(title=item.title or name, passages=passages)
            else:
                yield item
            is_named = is_named or (isinstance(item, Document) and item.id == id)
    except Exception as error:  # a reader's own fault must not cost the rest of a mailbox
        if part.get_content_maintype() not in ("image", "audio", "video"):
            reason = str(error) if isinstance(error, Unreadable) else f"reader failed: {error!r}"
            yield Problem(_position(owner, f"attachment {name}"), reason)
    if not is_named:
        yield Document(id, name)


def _attachment_items(part: Message, owner: Source, id: str, name: str) -> Iterator[Document | Problem]:
    inner = mime.subparts(part)
    if not inner:
        is_text = part.get_content_type() == "text/plain" and part.get_content_charset()
        return formats.read(
            owner.inner(id, name, mime.text(part).encode() if is_text else mime.content(part))
        )
    if part.get_content_subtype() in ("rfc822", "global"):
        return read_message(inner[0], owner.inner(id, name, b""))
    report = "\n".join(f"{key}: {value}" for block in inner for key, value in block.items())
    return iter([Document(id, passages=[Passage(report)])])  # of a delivery


def _position(source: Source, part: str) -> str:
    return f"{part} of {source.name}" if source.depth else part
