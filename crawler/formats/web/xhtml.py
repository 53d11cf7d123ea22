"""Reads XHTML, in which a CDATA section is text. To a parser of HTML it is a comment."""

import html
import re
from collections.abc import Iterator

from crawler.decode import decode_text
from crawler.formats.web.html import parse_html
from crawler.model import Document
from crawler.patterns import lazy_pattern
from crawler.source import Source

_CDATA = lazy_pattern(r"<!\[CDATA\[(.*?)(?:\]\]>|\Z)", re.DOTALL)


def read(source: Source) -> Iterator[Document]:
    yield parse_xhtml(decode_text(source.read()), source.id)


def parse_xhtml(markup: str, id: str) -> Document:
    return parse_html(_CDATA.sub(lambda found: html.escape(found[1], quote=False), markup), id)
