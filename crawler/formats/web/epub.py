"""EPUB books: their chapters in reading order, as one document."""

import re
from collections.abc import Iterator
from xml.etree.ElementTree import Element

from crawler.decode import decode_html
from crawler.formats.builder import DocumentBuilder
from crawler.formats.containers.zip_package import (
    Package,
    attribute,
    first_text,
    open_package,
    resolve,
    texts,
)
from crawler.formats.web.html import parse_html
from crawler.model import Document, Link, Problem, Unreadable, Via
from crawler.source import Source


def read(source: Source) -> Iterator[Document | Problem]:
    builder = DocumentBuilder()
    with open_package(source) as package:
        root = attribute(package.tree("META-INF/container.xml").find(".//{*}rootfile"), "full-path")
        book = package.tree(root)
        chapters = _chapters(book, root)
        if not _encrypted_parts(package).isdisjoint(chapters):
            raise Unreadable("locked by DRM")
        for name in chapters:
            if name in package:
                builder.anchor = name
                builder.extend(_chapter(package.read(name), name, source.id))
            else:
                yield Problem(name, "damaged: the chapter is missing")
    builder.set_properties(
        first_text(book, "title"),
        ";".join(texts(book, "creator")),
        ", ".join(texts(book, "subject")),
        first_text(book, "date") + "-01-01",  # a book may give only its year or month
        re.sub("<[^<>]*>", " ", first_text(book, "description")),
    )
    yield builder.finish(source.id)


def _chapters(book: Element, root: str) -> list[str]:
    """Those in the spine, then notes and other pages that are only linked to."""
    items = {item.get("id"): item for item in book.iterfind("{*}manifest/{*}item")}
    spine = [
        items[id] for entry in book.iterfind("{*}spine/{*}itemref") if (id := entry.get("idref")) in items
    ]
    others = [item for item in items.values() if "nav" not in item.get("properties", "").split()]
    pages = (item for item in spine + others if "html" in item.get("media-type", "html"))
    return list(dict.fromkeys(resolve(root, page.get("href", "")) for page in pages))


def _encrypted_parts(package: Package) -> set[str]:
    references = package.optional_tree("META-INF/encryption.xml").iterfind(".//{*}CipherReference")
    return {resolve("", reference.get("URI", "")) for reference in references}


def _chapter(content: bytes, name: str, id: str) -> Document:
    """Chapters may use the same anchors, so each is also given as "chapter#anchor", which links name."""
    page = parse_html(decode_html(content), id)
    anchors = [(name, 0)] if page.passages else []
    anchors += [(f"{name}#{anchor}", passage) for anchor, passage in page.anchors]
    links = [_inside_book(link, name) for link in page.links if link.via is Via.HREF]
    return page._replace(links=links, anchors=[*anchors, *page.anchors])


def _inside_book(link: Link, chapter: str) -> Link:
    """A relative link leads to a chapter, not to another file."""
    if re.match(r"[\w+.-]+:", link.target):
        return link
    path, hash_sign, anchor = link.target.partition("#")
    return link._replace(target=f"#{resolve(chapter, path) if path else chapter}{hash_sign}{anchor}")
