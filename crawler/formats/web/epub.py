"""Reads EPUB books: their chapters in reading order, as one document."""

import re
from collections.abc import Iterator
from contextlib import suppress
from xml.etree.ElementTree import Element

from crawler.dates import publication_date
from crawler.decode import decode_text
from crawler.formats.builder import DocumentBuilder
from crawler.formats.containers.zip_package import (
    Package,
    attribute,
    first_text,
    open_package,
    resolve,
    texts,
)
from crawler.formats.web.xhtml import parse_xhtml
from crawler.formats.xml import parse_xml
from crawler.model import Document, Kind, Link, Passage, Problem, Unreadable, Via
from crawler.source import Source


def read(source: Source) -> Iterator[Document | Problem]:
    builder = DocumentBuilder()
    with open_package(source) as package:
        root = attribute(package.tree("META-INF/container.xml").find(".//{*}rootfile"), "full-path")
        book = package.tree(root)
        chapters = _chapters(book, root)
        if not _encrypted_parts(package).isdisjoint(chapters):
            raise Unreadable("locked by DRM")
        titles = _chapter_titles(package, book, root)
        for name in chapters:
            if name in package:
                builder.anchor = name
                builder.extend(_chapter(package.read(name), name, titles.get(name, "")))
            else:
                yield Problem(name, "damaged: the chapter is missing")
    builder.set_properties(
        first_text(book, "title"),
        ";".join(texts(book, "creator")),
        ", ".join(texts(book, "subject")),
        "",
        re.sub("<[^<>]*>", " ", first_text(book, "description")),
    )
    builder.date = publication_date(first_text(book, "date"))
    yield builder.finish(source.id)


def _chapters(book: Element, root: str) -> list[str]:
    """Lists the chapters in the spine, and then notes and other pages that are only linked to."""
    items = {item.get("id"): item for item in book.iterfind("{*}manifest/{*}item")}
    spine = [
        items[id] for entry in book.iterfind("{*}spine/{*}itemref") if (id := entry.get("idref")) in items
    ]
    others = [item for item in items.values() if "nav" not in item.get("properties", "").split()]
    pages = [item for item in spine if re.search("html|xml|oeb1", item.get("media-type", "html"))]
    pages += [item for item in others if "html" in item.get("media-type", "html")]
    return list(dict.fromkeys(_part(root, page.get("href", "")) for page in pages))


def _chapter_titles(package: Package, book: Element, root: str) -> dict[str, str]:
    """Returns the first title that the table of contents, of EPUB 2 or 3, gives to each part."""
    titles: dict[str, str] = {}
    for item in book.iterfind("{*}manifest/{*}item"):
        name = _part(root, item.get("href", ""))
        entries = []
        with suppress(Unreadable):  # the book reads well without
            if "nav" in item.get("properties", "").split():
                links = package.tree(name).iterfind(".//{*}nav[1]//{*}a")
                entries = [(link.get("href", ""), "".join(link.itertext())) for link in links]
            elif "dtbncx" in item.get("media-type", ""):
                points = package.tree(name).iterfind(".//{*}navPoint")
                entries = [(attribute(p.find("{*}content"), "src"), first_text(p, "text")) for p in points]
        for href, title in entries:
            titles.setdefault(_part(name, href), " ".join(title.split()))
    return titles


def _part(referrer: str, href: str) -> str:
    return resolve(referrer, href.partition("#")[0])


def _encrypted_parts(package: Package) -> set[str]:
    references = package.optional_tree("META-INF/encryption.xml").iterfind(".//{*}CipherReference")
    return {resolve("", reference.get("URI", "")) for reference in references}


def _chapter(content: bytes, name: str, title: str) -> Document:
    """Chapters may use the same anchors, so each is also given as "chapter#anchor", which links name."""
    parse = parse_xml if name.lower().endswith(".svg") else parse_xhtml
    page = _headed(parse(decode_text(content), ""), title)
    anchors = [(name, 0)] if page.passages else []
    anchors += [(f"{name}#{anchor}", passage) for anchor, passage in page.anchors]
    links = [_inside_book(link, name) for link in page.links if link.via is Via.HREF]
    return page._replace(links=links, anchors=[*anchors, *page.anchors])


def _headed(page: Document, title: str) -> Document:
    """Gives a chapter its title from the contents, since many books set it as a paragraph or a picture."""
    if not title or not page.passages or any(passage.level for passage in page.passages[:3]):
        return page
    first, *rest = page.passages
    if first.text.casefold().split() == title.casefold().split():
        return page._replace(passages=[first._replace(kind=Kind.HEADING, level=1), *rest])
    builder = DocumentBuilder(passages=[Passage(title, Kind.HEADING, level=1)])
    builder.extend(page)
    return builder.finish(page.id)


def _inside_book(link: Link, chapter: str) -> Link:
    """Makes a relative link lead to a chapter, not to another file."""
    if re.match(r"[\w+.-]+:", link.target):
        return link
    path, hash_sign, anchor = link.target.partition("#")
    return link._replace(target=f"#{resolve(chapter, path) if path else chapter}{hash_sign}{anchor}")
