"""Reads the text of any XML.

The markup is scanned, not parsed, so that a broken file keeps its text, every passage knows its line,
no entity is expanded, and no tree fills the memory.
"""

import html
import re
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from crawler.decode import decode_text
from crawler.formats.builder import DocumentBuilder
from crawler.model import Document
from crawler.patterns import lazy_pattern
from crawler.source import Source

# Outlines, exported messages and the like keep their words in attributes.
_WORDY_ATTRIBUTES = {
    "title", "text", "name", "label", "description", "summary", "body", "alt", "value", "_note",
}  # fmt: skip
_WITHOUT_WORDS = {"style", "script", "binary"}
_TOKEN = lazy_pattern(
    r"<!--.*?(?:-->|\Z)|<!\[CDATA\[(?P<cdata>.*?)(?:\]\]>|\Z)"
    r"|<!DOCTYPE[^<>\[]*+\[.*?(?:\]\s*+>|\Z)|<[!?][^>]*+>?"
    r"""|<(?P<end>/?)(?P<name>[^\W\d][^\s<>/]*+)(?P<attributes>(?>(?:[^<>"']|"[^"<]*+"|'[^'<]*+')*))>"""
    r"|(?P<text>.[^<]*+)",
    re.DOTALL,
)
_ATTRIBUTE = lazy_pattern(r"""([^\s=]++)(?:\s*+=\s*+(?:"([^"]*)"|'([^']*)'|(\S*)))?""")
_ESCAPED_TAG = lazy_pattern(r"</?[a-zA-Z][^<>]*>")


class _OpenTag(NamedTuple):
    name: str
    start: int
    line: int


def read(source: Source) -> Iterator[Document]:
    yield parse_xml(decode_text(source.read()), source.id)


def parse_xml(markup: str, id: str) -> Document:
    """Makes a passage of each element that has text of its own, with the elements inside that text."""
    with_text = {tags[-1].start for token, _, tags in _tokens(markup) if tags and _text(token).strip()}
    builder = DocumentBuilder()
    owner, depth = None, 0  # the element whose passage is being gathered
    pieces: list[str] = []
    for token, line, tags in _tokens(markup):
        if owner and len(tags) < depth:
            _add_text(builder, "".join(pieces), owner)
            owner, pieces = None, []
        if token["attributes"]:
            _add_attributes(builder, token["attributes"], line, links_only=bool(owner))
        if not owner and tags and (tags[-1].start in with_text or tags[-1].name in _WITHOUT_WORDS):
            owner, depth = tags[-1], len(tags)
        if owner:
            pieces.append(_text(token) or _blanked(token))
        elif not tags:
            _add_text(builder, _text(token), _OpenTag("", token.start(), line))
    if owner:
        _add_text(builder, "".join(pieces), owner)
    return builder.finish(id)


def _tokens(markup: str) -> Iterator[tuple[re.Match[str], int, list[_OpenTag]]]:
    """Yields each token, its line, and the tags that are open after it. A stray end tag closes nothing."""
    tags: list[_OpenTag] = []
    open_count = Counter[str]()
    line = 1
    for token in _TOKEN.finditer(markup):
        if token["name"]:
            name = _local_name(token["name"])
            if token["end"]:
                remaining = max(0, open_count[name] - 1)
                while open_count[name] > remaining:
                    open_count[tags.pop().name] -= 1
            elif not token["attributes"].endswith("/"):
                tags.append(_OpenTag(name, token.start(), line))
                open_count[name] += 1
        yield token, line, tags
        line += token[0].count("\n")


def _local_name(name: str) -> str:
    return name.rpartition(":")[2].lower()


def _text(token: re.Match[str]) -> str:
    return token["text"] or token["cdata"] or ""


def _blanked(markup: re.Match[str]) -> str:
    return "\n" * markup[0].count("\n") or " "


def _add_attributes(builder: DocumentBuilder, attributes: str, line: int, *, links_only: bool) -> None:
    for key, *value in _ATTRIBUTE.findall(attributes):
        name, text = _local_name(key), html.unescape("".join(value))
        if name == "href":
            builder.link(text)
        elif name in _WORDY_ATTRIBUTES and not links_only:
            builder.add(text.replace("\n", " "), line=line)


def _add_text(builder: DocumentBuilder, text: str, tag: _OpenTag) -> None:
    if tag.name not in _WITHOUT_WORDS:
        text = html.unescape(text)
        if "</" in text:  # a feed's entries are HTML, escaped
            text = html.unescape(_ESCAPED_TAG.sub(_blanked, text))
        builder.add(re.sub("[ \t]+", " ", text), line=tag.line, level=1 if tag.name == "title" else 0)
