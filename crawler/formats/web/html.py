"""HTML."""

import datetime
import re
from collections.abc import Iterator
from urllib.parse import urljoin

from crawler.decode import decode_html
from crawler.formats.web.html_blocks import Blocks
from crawler.formats.web.html_marks import Marker
from crawler.model import Document, Kind, shared_link
from crawler.source import Source

_MARKER = Marker()
_SAVED_FROM = re.compile(r"<!-- saved from url=\(\d+\)(\S+)")
_DATE_NAMES = ("article:published_time", "date", "dc.date", "dcterms.created", "citation_date")
_AUTHOR_NAMES = ("author", "dc.creator", "citation_author")


def read(source: Source) -> Iterator[Document]:
    yield parse_html(decode_html(source.read()), source.id)


def parse_html(markup: str, id: str, marker: Marker = _MARKER) -> Document:
    blocks = Blocks(marker.mark(markup))
    links, metadata = blocks.links(), blocks.metadata
    if base := next((value for name, value in metadata if name == "base"), ""):
        links = [link._replace(target=_rebase(base, link.target)) for link in links]
    links += [shared_link("author", value.strip()) for name, value in metadata if name in _AUTHOR_NAMES]
    addresses = [value for name, value in metadata if name == "canonical"]
    return Document(
        id,
        blocks.title
        or next((passage.text for passage in blocks.passages if passage.kind == Kind.HEADING), ""),
        blocks.passages,
        links,
        keys=addresses + _SAVED_FROM.findall(markup, 0, 1024),
        date=next((iso_date(value) for name, value in metadata if name in _DATE_NAMES), None),
    )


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
