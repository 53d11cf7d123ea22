"""Reads Markdown, with the tags, wiki-links and properties of Obsidian, Foam and Logseq."""

import html
import re
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from crawler.dates import parse_date
from crawler.decode import decode_text
from crawler.formats.markup.front_matter import FrontMatter
from crawler.formats.markup.markdown_html import render
from crawler.formats.web.html import WIKI_SCHEME, parse_html
from crawler.model import Document, Link, Passage, Via, shared_link
from crawler.names import slug
from crawler.patterns import lazy_pattern
from crawler.source import Source

_WIKI_LINK = r"!?\[\[(?P<wiki>[^\[\]\n]{1,500})\]\]"
# Matched against rendered HTML, where code is plain to see. Code comes first, so that it is passed over.
_NOTATION = lazy_pattern(
    r"(?=[<\[!#@ ])(?:"
    r"(?P<code><(?:code|style|script)[ >][^<]*|<a [^<>]*>|<[a-z]+ (?!data-sourcepos)[^<>]*>)"
    rf"|{_WIKI_LINK}"
    r"|(?<![^\s>])#(?P<tag>(?:[\w/-]|[\u0300-\u036f\u0900-\u0963\u0966-\u0eff])+)"
    r"|(?<![^\s\[;>-])@(?P<citation>\w(?:[\w:.+/-]*\w)?)"
    r"|(?:<p[^<>]*>| )(?P<block_id>\^[\w-]+)(?=</|\n))"
)
# Each starts with a letter of its own, and so is sought much faster.
_SIGNS_OF_NOTATION = [
    lazy_pattern(sign) for sign in (r"\[\[", r"#(?<![^\s>]#)\S", r"@(?<!\w@)", r"\^(?<=[ >]\^)")
]
# A callout's marker, and the title that shares a paragraph with its text.
_CALLOUT = lazy_pattern(r'(<p data-sourcepos="(\d{1,9})">)\[![\w-]+\][+-]?([^\n]*(?<!</p>)\n)?')
# A block's id on a line of its own names the list, quotation or table before it.
_ID_BELOW_BLOCK = lazy_pattern(r"((?:</\w+>\n?){1,6})<p[^<>]*>(\^[\w-]+)</p>")
_DRAWING_KEY = "excalidraw-plugin"
_OWN_KEYS = frozenset(
    [_DRAWING_KEY, "title", "tags", "tag", "aliases", "alias", "cssclasses", "permalink", "layout"]
)

# Obsidian's Excalidraw plugin keeps a drawing in a note.
_SCENE = lazy_pattern(r"^#+ Drawing\s*^```(?:compressed-)?json(?s:.*?)(?:^```|\Z)", re.MULTILINE)
_SCAFFOLDING = lazy_pattern(
    r"^==⚠.*|^%%$|^#+ (?:Excalidraw Data|Text Elements|Element Links|Embedded [Ff]iles)$"
    r"|^(?:[\w-]{8}|[0-9a-f]{40}): (?=\[\[|\$\$|https?:)",
    re.MULTILINE,
)

# Logseq writes properties into a page as lines of `key:: value`.
_UUID = r"[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}"
_BOOKKEEPING = (
    r"collapsed|heading|background-color|created-at|updated-at|ls-type|(?:logseq\.|card-|query-|hl-)[\w.-]+"
)
# Code comes first, so that it is passed over.
_LOGSEQ_NOTATION = lazy_pattern(
    r"(?P<code>```(?s:.*?)(?:```|\Z))"
    rf"|^[ \t]*+(?:- )?(?:id:: (?P<id>{_UUID})|(?:{_BOOKKEEPING}):: .*|:LOGBOOK:|CLOCK: \[.*|:END:)$"
    rf"|\(\((?P<reference>{_UUID})\)\)",
    re.MULTILINE,
)
_PAGE_PROPERTIES = lazy_pattern(r"(?>(?:(?:- |  )?[\w.-]+:: .*\n?)*)")
_NAMING = lazy_pattern(r"(?im)^(?:- |  )?(title|alias|tags):: (.*)")
_LIST_ITEM = lazy_pattern(r"\[\[([^\[\]]+)\]\]|([^\s,#\[\]][^,#\[\]]*)")


def read(source: Source) -> Iterator[Document]:
    yield parse_markdown(decode_text(source.read()), source.id)


def parse_markdown(text: str, id: str) -> Document:
    matter = FrontMatter(text)
    text = "\n" * matter.source.count("\n") + text[len(matter.source) :]
    if _DRAWING_KEY in matter.fields:
        text = _without_scene(text)
    logseq = _parse_logseq(text)
    rendered = render(logseq.text)
    links: list[Link] = []
    if "[!" in rendered:
        rendered = _CALLOUT.sub(_with_title_apart, rendered)
    if ">^" in rendered:
        rendered = _ID_BELOW_BLOCK.sub(r" \2\1", rendered)
    if any(sign.search(rendered) for sign in _SIGNS_OF_NOTATION):
        rendered = _NOTATION.sub(lambda found: _rewrite(found, links), rendered)
    page = parse_html(rendered, id)
    passages = list(page.passages)
    heading = next((p.text for p in passages[:3] if p.level == 1), "")
    fields = [(key, ", ".join(values)) for key, values in matter.fields.items()]
    passages += [Passage(value, line=matter.line_of(key)) for key, value in fields if key not in _OWN_KEYS]
    return Document(
        id,
        next(iter(matter.values("title")), logseq.title or heading),
        passages,
        [*page.links, *links, *logseq.links, *_links_in(matter)],
        fields=[field for field in fields if field[0] != "title"],
        aliases=matter.listed("aliases", "alias", separator=",") + logseq.aliases,
        keys=logseq.keys,
        date=next(filter(None, map(parse_date, matter.values("date", "created", "published"))), None),
        anchors=[*page.anchors, *_heading_anchors(passages)],
    )


def _heading_anchors(passages: list[Passage]) -> Iterator[tuple[str, int]]:
    seen = Counter[str]()
    for index, passage in enumerate(passages):
        if passage.level and (name := slug(passage.text)):
            yield f"{name}-{seen[name]}" if seen[name] else name, index
            seen[name] += 1


def _links_in(matter: FrontMatter) -> Iterator[Link]:
    for tag in matter.listed("tags", "tag", separator=r"[,\s]"):
        if name := tag.lstrip("#").lower():
            yield shared_link("tag", name)
    for name in matter.values("author", "authors"):
        yield shared_link("author", name.strip("[]"))
    for found in re.finditer(_WIKI_LINK, matter.source):
        yield Link(_wiki_parts(found["wiki"])[0], Via.WIKI)


def _with_title_apart(callout: re.Match[str]) -> str:
    opening, line, title = callout.groups()
    return f'{opening}{title}<p data-sourcepos="{int(line) + 1}">' if title else opening


def _rewrite(found: re.Match[str], links: list[Link]) -> str:
    """Returns the HTML for one piece of notation. Tags and citations are added to `links`."""
    match found.lastgroup:
        case "wiki":
            target, label = _wiki_parts(re.sub(r"</?em>", "", found["wiki"]))
            if target.startswith("#"):
                href = target if target.startswith("#^") else "#" + slug(html.unescape(target))
            else:
                href = WIKI_SCHEME + target
            return f'<a href="{href}">{label}</a>' if target else label
        case "tag" if not found["tag"].isdecimal():
            links.append(shared_link("tag", found["tag"].lower()))
        case "citation":
            links.append(Link(f"cite:{found['citation']}", Via.KEY, "reference"))
        case "block_id":
            return f'<span id="{found["block_id"]}"></span>'
    return found[0]


def _wiki_parts(inside: str) -> tuple[str, str]:
    """Returns the target of [[Note#Section|label]], with its section or block, and the text that shows."""
    target, _, label = inside.partition("|")
    return re.sub(r"^([^#^]*)\^", r"\1#^", target).strip(" \\"), label or target.lstrip("#")


def _without_scene(text: str) -> str:
    """Returns the drawing's labels, links and notes, each on the line where it was."""
    return _SCAFFOLDING.sub("", _SCENE.sub(lambda scene: "\n" * scene[0].count("\n"), text))


class _LogseqPage(NamedTuple):
    text: str  # without Logseq's own properties, and with every line where it was
    title: str
    aliases: list[str]
    keys: list[str]  # of its blocks, which other pages refer to
    links: list[Link]


def _parse_logseq(text: str) -> _LogseqPage:
    """Takes out Logseq's own properties.

    Other Markdown, and properties that a user made up, are unchanged.
    """
    keys: list[str] = []
    links: list[Link] = []
    if not any(sign in text for sign in (":: ", "((", ":LOGBOOK:")):
        return _LogseqPage(text, "", [], keys, links)

    def take(found: re.Match[str]) -> str:
        if found["id"]:
            keys.append(f"block:{found['id']}")
        elif found["reference"]:
            links.append(Link(f"block:{found['reference']}", Via.KEY))
        return found["code"] or ""

    top = found[0] if (found := _PAGE_PROPERTIES.match(text)) else ""
    named = {key.lower(): value.strip() for key, value in _NAMING.findall(top)}
    links += [shared_link("tag", tag.lower()) for tag in _logseq_list(named.get("tags", ""))]
    text = _LOGSEQ_NOTATION.sub(take, _NAMING.sub("", top) + text[len(top) :])
    return _LogseqPage(text, named.get("title", ""), _logseq_list(named.get("alias", "")), keys, links)


def _logseq_list(value: str) -> list[str]:
    return [(page or word).strip() for page, word in _LIST_ITEM.findall(value)]
