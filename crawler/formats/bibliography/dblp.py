"""Reads DBLP's XML: each entry is a paper.

The stream is cut into entries and each is parsed alone. So one broken entry spoils no other, and the
parser never sees a DTD: DBLP's named entities are HTML's, and no other is ever fetched or expanded.
"""

import re
from collections.abc import Iterable, Iterator
from html.entities import html5
from xml.etree.ElementTree import Element, ParseError, fromstring
from xml.parsers.expat import ErrorString

from crawler.formats.bibliography.papers import Bibliography, PaperRecord
from crawler.formats.blocks import MAX_RECORD_MEGABYTES, text_blocks
from crawler.model import Document, Problem, Unreadable
from crawler.patterns import lazy_pattern
from crawler.source import MEGABYTE, Source

_ENTRY_TYPES = "article|inproceedings|proceedings|book|incollection|phdthesis|mastersthesis|www|data"
_START = lazy_pattern(rf"<({_ENTRY_TYPES})(?=[\s>/])")
_COMMENT_OR_CDATA = lazy_pattern(r"<!(?:--.*?(-->|\Z)|\[CDATA\[(.*?)(\]\]>|\Z))", re.DOTALL)
_DECLARED_ENCODING = lazy_pattern(rb"""<\?xml[^<>]*encoding\s*=\s*["']([\w.-]+)""")
_ENTITY = lazy_pattern(r"&(?!#\w+;)(?:\w+;)?")
_UNKNOWN_WORK = "..."  # DBLP's <cite> for a work that it does not list


def read(source: Source) -> Iterator[Document | Problem]:
    bibliography = Bibliography(source.id)
    declared = _DECLARED_ENCODING.search(source.head())  # it holds for every block of the file
    charset = declared[1].decode() if declared else ""
    for line, xml in _entries(text_blocks(source, charset)):
        try:
            entry = fromstring(_ENTITY.sub(_numeric_references, xml))
        except ParseError as error:
            yield Problem(f"line {line + error.position[0] - 1}", f"broken entry: {ErrorString(error.code)}")
            continue
        if not entry.get("key", "").startswith("homepages/"):  # these describe people
            yield from bibliography.objects(_record(entry, line))


def _entries(blocks: Iterable[str]) -> Iterator[tuple[int, str]]:
    """Yields each entry's line and text."""
    pending, line = "", 1
    for block in blocks:
        pending = _COMMENT_OR_CDATA.sub(_as_character_data, pending + block)
        unclosed = _COMMENT_OR_CDATA.search(pending)
        done = 0
        for start in _START.finditer(pending, 0, unclosed.start() if unclosed else len(pending)):
            yield from _entry(pending[done : start.start()], line)
            line += pending.count("\n", done, start.start())
            done = start.start()
        pending = pending[done:]
        if len(pending) > MAX_RECORD_MEGABYTES * MEGABYTE:
            raise Unreadable(f"line {line}: an entry or comment is over {MAX_RECORD_MEGABYTES} MB long")
    yield from _entry(pending, line)


def _entry(text: str, line: int) -> Iterator[tuple[int, str]]:
    """Yields the entry that the text starts with, if any, without what follows its end tag."""
    if start := _START.match(text):
        end = text.rfind(f"</{start[1]}")
        yield line, text if end < 0 else text[: text.find(">", end) + 1 or None]


def _as_character_data(section: re.Match[str]) -> str:
    if section[1]:
        return "\n" * section[0].count("\n")
    if section[3]:
        return section[2].replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")
    return section[0]  # it ends in a later block


def _numeric_references(entity: re.Match[str]) -> str:
    """Rewrites an entity as numeric references. A bare ampersand or an unknown entity is kept as text."""
    return "".join([f"&#{ord(character)};" for character in html5.get(entity[0][1:], entity[0])])


def _record(entry: Element, line: int) -> PaperRecord:
    lists: dict[str, list[str]] = {"author": [], "editor": [], "cite": []}
    fields: dict[str, str] = {}
    for child in entry:
        text = " ".join(("".join(child.itertext()) if len(child) else child.text or "").split())
        if child.tag in lists:
            lists[child.tag].append(text)
        elif text and (child.tag not in fields or (child.tag == "ee" and "doi.org/" in text)):
            fields[child.tag] = text
    fields["entrytype"] = entry.tag
    cites = [key for key in lists["cite"] if key not in ("", _UNKNOWN_WORK)]
    return PaperRecord(entry.get("key", "").strip(), line, fields, lists["author"] or lists["editor"], cites)
