"""Reads the pages that Safari saves, with their frames. The file is a property list."""

import plistlib
from collections.abc import Iterator
from typing import Any

from crawler.decode import decode_text
from crawler.formats.builder import DocumentBuilder
from crawler.formats.text import paragraphs
from crawler.formats.web.html import parse_html
from crawler.model import Document, Unreadable
from crawler.source import Source


def read(source: Source) -> Iterator[Document]:
    data = source.read()
    try:
        resources = list(_resources(plistlib.loads(data), set()))
    except Exception as error:  # plistlib raises errors of many types
        raise Unreadable("damaged: it is no web archive") from error
    if not (
        pages := [_page(*each) for each in resources if each[0].startswith("text/") or "html" in each[0]]
    ):
        raise Unreadable(f"unsupported format: it holds {resources[0][0]}, so save that as a file")
    builder = DocumentBuilder(pages[0].title, date=pages[0].date, keys=list(pages[0].keys))
    for page in pages:
        builder.extend(page)
    yield builder.finish(source.id)


def _resources(archive: dict[str, Any], seen: set[int]) -> Iterator[tuple[str, bytes, str, str]]:
    """Yields the type, content, charset and address of a page, and then of each of its frames."""
    main = archive["WebMainResource"]
    content = memoryview(main["WebResourceData"])
    if id(content.obj) in seen:  # a binary list can refer to one value any number of times
        return
    seen.add(id(content.obj))
    kind, charset, address = (
        str(main.get(f"WebResource{name}", "")) for name in ("MIMEType", "TextEncodingName", "URL")
    )
    yield kind or "text/html", bytes(content), charset, address
    for frame in archive.get("WebSubframeArchives", ()):
        yield from _resources(frame, seen)


def _page(kind: str, content: bytes, charset: str, address: str) -> Document:
    text = decode_text(content, charset)
    return parse_html(text, "", address) if "html" in kind else Document("", passages=paragraphs(text))
