"""HTML, parsed as browsers parse it."""

import datetime
import re
from collections.abc import Iterator
from urllib.parse import urljoin

from selectolax.lexbor import LexborHTMLParser

from crawler.decode import decode_html
from crawler.formats.html_blocks import MARKS, Blocks
from crawler.model import Document, Kind, Via, shared_link
from crawler.source import Source

_SAVED_FROM = re.compile(r"<!-- saved from url=\(\d+\)(\S+)")
_DATE_NAMES = ("article:published_time", "date", "dc.date", "dcterms.created", "citation_date")
_AUTHOR_NAMES = ("author", "dc.creator", "citation_author")


def read(source: Source) -> Iterator[Document]:
    yield parse_html(decode_html(source.read()), source.id)


def parse_html(markup: str, id: str) -> Document:
    for mark in MARKS:
        if mark in markup:
            markup = markup.replace(mark, " ")
    tree = LexborHTMLParser(markup)
    title, base, addresses, meta = _read_head(tree)
    if saved := _SAVED_FROM.search(markup, 0, 1024):
        addresses.append(saved[1])
    blocks = Blocks(tree.body) if tree.body is not None else None
    passages, links = (blocks.passages, blocks.links) if blocks else ([], [])
    if base:
        links = [link._replace(target=_rebase(base, link.target)) for link in links if link.via == Via.HREF]
    links += [shared_link("author", content) for name, content in meta if name in _AUTHOR_NAMES]
    return Document(
        id,
        title or next((passage.text for passage in passages if passage.kind == Kind.HEADING), ""),
        passages,
        links,
        keys=addresses,
        date=next((iso_date(content) for name, content in meta if name in _DATE_NAMES), None),
    )


def _read_head(tree: LexborHTMLParser) -> tuple[str, str, list[str], list[tuple[str, str]]]:
    """The title, the base address, the page's own addresses, and its named metadata."""
    title = base = ""
    addresses, meta = [], []
    for node in tree.head.iter() if tree.head is not None else ():
        attributes = node.attributes
        match node.tag:
            case "title":
                title = title or " ".join(node.text().split())
            case "base":
                base = base or attributes.get("href") or ""
            case "link" if attributes.get("rel") == "canonical" and (address := attributes.get("href")):
                addresses.append(address)
            case "meta" if content := (attributes.get("content") or "").strip():
                meta.append(((attributes.get("name") or attributes.get("property") or "").lower(), content))
    return title, base, addresses, meta


def _rebase(base: str, href: str) -> str:
    if ":" in base or base.startswith("/"):
        try:
            return urljoin(base, href)
        except ValueError:
            return href
    # urljoin would drop the leading ".." of a relative base.
    return href if ":" in href or href.startswith("/") else base[: base.rfind("/") + 1] + href


def iso_date(text: str) -> datetime.date | None:
    try:
        return datetime.date.fromisoformat(text[:10].replace("/", "-"))
    except ValueError:
        return None
