"""Source code and configuration: blocks of lines, as they are written."""

from collections.abc import Iterator

from crawler.decode import decode_text
from crawler.formats.text import paragraphs
from crawler.model import Document, Kind
from crawler.source import Source


def read(source: Source) -> Iterator[Document]:
    yield Document(source.id, passages=paragraphs(decode_text(source.read()), Kind.CODE))
