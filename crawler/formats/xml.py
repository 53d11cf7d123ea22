"""The text of any XML. Python's HTML tokenizer reads broken files, knows lines and expands no entity."""

import html
import re
import warnings
from collections.abc import Iterator

from bs4 import BeautifulSoup, ParserRejectedMarkup, Tag, UnusualUsageWarning
from bs4.element import NavigableString

from crawler.decode import decode_html
from crawler.formats.builder import DocumentBuilder
from crawler.model import Document, Unreadable
from crawler.source import Source

# Outlines, exported messages and the like keep their words in attributes.
_WORDY_ATTRIBUTES = {
    "title", "text", "name", "label", "description", "summary", "body", "alt", "value", "_note",
}  # fmt: skip
_WITHOUT_WORDS = {"style", "script", "binary"}
_ESCAPED_TAG = re.compile(r"</?[a-zA-Z][^<>]*>")
_UNLIKE_HTML = re.compile(
    r"<!--.*?(?:-->|\Z)|<!\[CDATA\[(?P<cdata>.*?)(?:\]\]>|\Z)|(?P<bracket><(?![!?]))"
    r"""(?:(?P<end>/?)(?P<tag>[^\W\d](?>(?:[^<>"']|"[^"<]*+"|'[^'<]*+')*)>))?""",
    re.DOTALL,
)
_CHUNK_SIZE = 200_000  # a tree takes a hundred times the memory of its text, so a long file is read in parts
_BETWEEN_ELEMENTS = re.compile(r"(?:</x:[^<>]*+|/)>\s*+(?=<x:)")
_DOCTYPE_SUBSET = re.compile(r"\A([^\[]*?<!DOCTYPE[^<>\[]*+)\[(.*?)\]\s*>", re.DOTALL)


def read(source: Source) -> Iterator[Document]:
    yield parse_xml(decode_html(source.read()), source.id)


def parse_xml(markup: str, id: str) -> Document:
    markup = _DOCTYPE_SUBSET.sub(lambda doctype: doctype[1] + "\n" * doctype[2].count("\n") + ">", markup)
    # Entities are resolved later, as Beautiful Soup garbles those that it does not know.
    markup = _UNLIKE_HTML.sub(_as_html, markup.replace("&", "&amp;"))
    builder = DocumentBuilder()
    start = lines_before = 0
    while start < len(markup):
        edge = _BETWEEN_ELEMENTS.search(markup, start + _CHUNK_SIZE)
        end = edge.end() if edge else len(markup)
        soup = _parse(markup[start:end])
        _add_elements(builder, soup, lines_before)
        soup.clear(decompose=True)
        start, lines_before = end, lines_before + markup.count("\n", start, end)
    return builder.finish(id)


def _add_elements(builder: DocumentBuilder, soup: BeautifulSoup, lines_before: int) -> None:
    """A passage is the text of one element, with that of the elements that stand inside its text."""
    stack = list(reversed(soup.contents))
    line = lines_before + 1
    while stack:
        node = stack.pop()
        if isinstance(node, Tag):
            line = lines_before + (node.sourceline or 1)
            name = node.name.rpartition(":")[2]
            _add_attributes(builder, node, line)
            if name in _WITHOUT_WORDS:
                continue
            if any(_is_text(child) and str(child).strip() for child in node.children):
                _add_text(builder, _text(node, builder), line, is_title=name == "title")
            else:
                stack += reversed(node.contents)
        elif _is_text(node):  # outside every element
            _add_text(builder, str(node), line, is_title=False)


def _parse(markup: str) -> BeautifulSoup:
    try:
        with warnings.catch_warnings(action="ignore", category=UnusualUsageWarning):
            return BeautifulSoup(
                markup, "html.parser", preserve_whitespace_tags={BeautifulSoup.ROOT_TAG_NAME}
            )
    except ParserRejectedMarkup as error:
        raise Unreadable("damaged: not XML") from error


def _as_html(found: re.Match[str]) -> str:
    """Rewrites what the tokenizer would misread.

    A prefix keeps <link> or <title> from meaning what it does in HTML. A tag's line breaks move behind it,
    where they can be counted.
    """
    if tag := found["tag"]:
        return f"<{found['end']}x:" + tag.replace("\n", " ") + "\n" * tag.count("\n")
    if text := found["cdata"] or found["bracket"]:
        return text.replace("<", "&lt;")
    return "\n" * found[0].count("\n") or " "


def _is_text(node: object) -> bool:
    return type(node) is NavigableString


def _add_attributes(builder: DocumentBuilder, element: Tag, line: int) -> None:
    for key, value in element.attrs.items():
        name, text = key.rpartition(":")[2], html.unescape(str(value))
        if name == "href":
            builder.link(text)
        elif name in _WORDY_ATTRIBUTES:
            builder.add(text.replace("\n", " "), line=line)


def _text(element: Tag, builder: DocumentBuilder) -> str:
    """An element's text, with that of the elements inside it, whose links are added to the builder."""
    for inner in element.find_all(True):
        builder.link(html.unescape(str(inner.get("href") or inner.get("xlink:href") or "")))
    return " ".join(element.strings)


def _add_text(builder: DocumentBuilder, text: str, line: int, *, is_title: bool) -> None:
    text = html.unescape(text)
    if "</" in text:  # a feed's entries are HTML, escaped
        text = html.unescape(_ESCAPED_TAG.sub(lambda tag: "\n" * tag[0].count("\n") or " ", text))
    builder.add(re.sub("[ \t]+", " ", text), line=line, level=1 if is_title else 0)
