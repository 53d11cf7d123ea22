"""Reads web pages saved as one MIME file, with their frames."""

from collections.abc import Iterator
from email.message import Message

from crawler.formats.builder import DocumentBuilder
from crawler.formats.mail import mime
from crawler.formats.text import paragraphs
from crawler.formats.web.html import parse_html
from crawler.model import Document, Unreadable
from crawler.source import Source


def read(source: Source) -> Iterator[Document]:
    archive = mime.parse(source.read().removeprefix(b"\xef\xbb\xbf").lstrip())
    parts = list(mime.leaves(archive))
    pages = [part for part in parts if "html" in part.get_content_subtype()]
    pages = pages or [part for part in parts if part.get_content_type() == "text/plain"]
    if not pages:
        raise Unreadable("damaged: it holds no page")
    pages.sort(key=lambda page: page.get("Content-ID", "") != archive.get_param("start"))
    documents = [_page(page, source.id) for page in pages]
    main = documents[0]
    builder = DocumentBuilder(
        main.title or mime.header(archive, "Subject"), date=main.date or mime.date(archive)
    )
    builder.keys = list(dict.fromkeys(main.keys))
    for document in documents:
        builder.extend(document)
    yield builder.finish(source.id)


def _page(part: Message, id: str) -> Document:
    if part.get_content_subtype() == "plain":
        return Document(id, passages=paragraphs(mime.text(part)))
    return parse_html(mime.text(part), id, mime.header(part, "Content-Location").replace(" ", ""))
