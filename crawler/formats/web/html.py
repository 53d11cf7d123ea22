"""Reads HTML."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby, starmap
from operator import attrgetter
from urllib.parse import urljoin

from crawler.citations.references import reference_list
from crawler.dates import parse_date
from crawler.decode import decode_text
from crawler.formats.bibliography.full_text import abstract_of, as_paper, with_paper_read
from crawler.formats.web.html_blocks import BlockReader, TextBlock, parse_tree
from crawler.model import CELL_BREAK, Document, Kind, Link, Passage, Via, shared_link
from crawler.patterns import lazy_pattern
from crawler.source import Source

WIKI_SCHEME = "wiki:"  # how the Markdown reader passes wiki-links through

# Python takes as long to find a member in its enum as to call a function.
_PROSE, _CODE, _LINKS, _HREF = Kind.PROSE, Kind.CODE, Kind.LINKS, Via.HREF
_SEPARATORS = {Kind.CODE: "\n", Kind.ROW: CELL_BREAK}
_MAX_GROUP_LENGTH = 1000  # a longer row or term lays out a page, and its blocks stay apart
_BETWEEN_LINKS = " \t\n\xa0|,;.:·•/-–—»«›‹<>[]()"
_PAGING = frozenset(["prev", "previous", "next", "up", "home", "top", "back"])
_SAVED_FROM = lazy_pattern(r"<!-- saved from url=\(\d+\)(\S+)")
_PUBLISHED = "citation_publication_date"
_DATE_NAMES = ("article:published_time", "date", "dc.date", "dcterms.created", "citation_date", _PUBLISHED)
_AUTHOR_NAMES = ("author", "dc.creator", "citation_author")
# The tags that publishers write for scholarly search engines, by the names of BibTeX's fields.
_PAPER_TAGS = {
    "doi": "citation_doi",
    "eprint": "citation_arxiv_id",
    "journal": "citation_journal_title",
    "booktitle": "citation_conference_title",
    "volume": "citation_volume",
    "pages": "citation_firstpage",
    "abstract": "citation_abstract",
}


def read(source: Source) -> Iterator[Document]:
    yield with_paper_read(parse_html(decode_text(source.read()), source.id))


def parse_html(markup: str, id: str, address: str = "") -> Document:
    """Reads a page. If it was saved from a web `address`, it goes by that, and its links start there."""
    page = BlockReader(parse_tree(markup))
    passages, links, anchors = _contents(page)
    metadata = page.metadata
    if base := next((value for name, value in metadata if name == "base"), ""):
        links = [link._replace(target=_rebase(base, link.target)) for link in links]
    if is_from_web := address.startswith(("http://", "https://")):
        links = [link._replace(target=_rebase(address, link.target)) for link in links]
    links += [shared_link("author", value.strip()) for name, value in metadata if name in _AUTHOR_NAMES]
    addresses = [address] if is_from_web else []
    addresses += [value for name, value in metadata if name == "rel=canonical"]
    document = Document(
        id,
        page.title or next((passage.text for passage in passages if passage.kind is Kind.HEADING), ""),
        passages,
        links,
        keys=addresses + _SAVED_FROM.findall(markup, 0, 1024),
        date=next((parse_date(value) for name, value in metadata if name in _DATE_NAMES), None),
        # Those after the last passage point at it.
        anchors=[(name, min(index, len(passages) - 1)) for name, index in anchors.items() if passages],
    )
    return _with_paper_tags(document, metadata)


def _contents(page: BlockReader) -> tuple[list[Passage], list[Link], dict[str, int]]:
    """Returns the passages, the distinct links, and the index of the passage that each anchor names."""
    passages: list[Passage] = []
    anchors: dict[str, int] = {}
    links: dict[tuple[str, str, int], None] = {}
    for block in _merge_groups(page.blocks):
        passage = _passage(block)
        for name in block.anchors:
            anchors.setdefault(name, len(passages))
        if block.links:
            position = len(passages) if passage.kind is _LINKS and passage.text else -1
            for href, text in block.links:
                links[href, text.replace("\xa0", " ").strip(), position] = None
        if passage.text:
            passages.append(passage)
    for name in page.unplaced_anchors:
        anchors.setdefault(name, len(passages))
    found = [_link(href, "", -1, "template") for href in sorted(page.menu_links)] + list(
        starmap(_link, links)
    )
    return passages, [link for link in found if link.target not in ("", "#")], anchors


def _with_paper_tags(document: Document, metadata: list[tuple[str, str]]) -> Document:
    """Returns the page as a paper, if its publisher has tagged it as one."""
    tags = dict(metadata)
    authors = [value for name, value in metadata if name == "citation_author" and value.strip()]
    if not (authors and "citation_title" in tags):
        return document
    fields = {field: tags.get(name, "") for field, name in _PAPER_TAGS.items()}
    fields["abstract"] = fields["abstract"] or abstract_of(document.passages)
    year = re.search(r"\b[12]\d{3}\b", tags.get(_PUBLISHED) or tags.get("citation_date", ""))
    fields["year"] = year[0] if year else ""
    titled = document._replace(title=tags["citation_title"])
    return as_paper(titled, authors, fields, reference_list(document.passages))


def _merge_groups(blocks: list[TextBlock]) -> Iterator[TextBlock]:
    """Makes one block of those inside each heading, term, listing or row."""
    for group, members in groupby(blocks, attrgetter("group")):
        if group is None:
            yield from members
            continue
        parts = list(members)
        if len(parts) == 1 and len(parts[0].text) <= _MAX_GROUP_LENGTH:
            yield parts[0]
            continue
        separator = _SEPARATORS.get(group.kind, " ")
        text = separator.join([part.text for part in parts])
        if len(text) > _MAX_GROUP_LENGTH and group.kind is not Kind.CODE:
            yield from (replace(part, group=None) for part in parts)
        else:
            unlinked_text = "".join([part.unlinked_text for part in parts])
            links = [link for part in parts for link in part.links]
            anchors = [name for part in parts for name in part.anchors]
            yield TextBlock(text, unlinked_text, links, group, parts[0].line, parts[0].anchor, anchors)


def _passage(block: TextBlock) -> Passage:
    kind, level = (block.group.kind, block.group.level) if block.group else (_PROSE, 0)
    text = block.text.replace("\xa0", " ")
    if kind is _CODE:
        text = text.lstrip("\n").rstrip()
    else:
        text = text.rstrip("¶").strip()  # generators end headings with a permalink
        if block.links and not level and not block.unlinked_text.strip(_BETWEEN_LINKS):
            kind = _LINKS
    return Passage(text, kind, block.line, 0, block.anchor, level)


def _link(href: str, text: str, passage: int, link_type: str = "link") -> Link:
    if href.startswith(WIKI_SCHEME):
        return Link(href.removeprefix(WIKI_SCHEME), Via.WIKI, link_type, text, passage)
    if passage >= 0 and text.strip("«»‹›<>←→↑ \n").lower() in _PAGING:
        link_type = "template"
    return Link(href, _HREF, link_type, text, passage)


def _rebase(base: str, href: str) -> str:
    if href.startswith("#"):
        return href
    if ":" in base or base.startswith("/"):
        try:
            return urljoin(base, href)
        except ValueError:
            return href
    # urljoin would drop the leading ".." of a relative base.
    return href if ":" in href or href.startswith("/") else base[: base.rfind("/") + 1] + href
