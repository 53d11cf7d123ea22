"""Markdown, with the front matter, tags and wiki-links of Obsidian and Foam."""

import re
from collections.abc import Iterator
from typing import Any

import cmarkgfm
from cmarkgfm.cmark import Options

from crawler.decode import decode_text
from crawler.formats.html import iso_date, parse_html
from crawler.formats.html_blocks import WIKI_SCHEME
from crawler.formats.html_marks import Marker
from crawler.model import Document, Kind, Link, Passage, Via, shared_link
from crawler.source import Source

_FRONT_MATTER = re.compile(r"(---|\+\+\+)[ \t]*\n(.*?\n)??(?:\1|\.\.\.)[ \t]*(?:\n|\Z)", re.DOTALL)
_LONGEST_FRONT_MATTER = 100_000
_WIKI_LINK = r"!?\[\[(?P<wiki>[^\[\]\n]{1,500})\]\]"
# Matched against rendered HTML, where code is plain to see. Code comes first, so that it is passed over.
_NOTATION = re.compile(
    r"(?=[<\[!#@ ])(?:"
    r"(?P<code><code[ >][^<]*|<a [^<>]*>)"
    rf"|{_WIKI_LINK}"
    r"|(?<![^\s>])#(?P<tag>[\w/-]+)"
    r"|(?<![^\s\[;>-])@(?P<citation>\w(?:[\w:.+/-]*\w)?)"
    r"|(?<=>)\[![\w-]+\][+-]?"  # a callout's marker
    r"|(?:<p[^<>]*>| )\^[\w-]+(?=</|\n))"  # a block's id
)
_MARKER = Marker(keep_unknown=True)
_OWN_KEYS = frozenset(["title", "tags", "tag", "aliases", "alias", "cssclasses", "permalink", "layout"])


def read(source: Source) -> Iterator[Document]:
    yield parse_markdown(decode_text(source.read()), source.id)


def parse_markdown(text: str, id: str) -> Document:
    matter, text = _split_front_matter(text)
    rendered = cmarkgfm.markdown_to_html_with_extensions(
        text, Options.CMARK_OPT_UNSAFE | Options.CMARK_OPT_SOURCEPOS, ["table", "strikethrough", "tasklist"]
    )
    links: list[Link] = []
    if any(sign in rendered for sign in "[#@^"):
        rendered = _NOTATION.sub(lambda found: _rewrite(found, links), rendered)
    page = parse_html(rendered, id, _MARKER)
    lines = text.split("\n")
    passages = [_below_fence(p, lines) if p.kind == Kind.CODE else p for p in page.passages]

    tags = [tag.lstrip("#") for value in _values(matter, "tags", "tag") for tag in re.split(r"[,\s]+", value)]
    links += [shared_link("tag", tag.lower()) for tag in tags if tag]
    links += [shared_link("author", name.strip("[]")) for name in _values(matter, "author", "authors")]
    fields = [(key, ", ".join(values)) for key in matter if (values := _values(matter, key))]
    for key, value in fields:
        links += [Link(_wiki_parts(found["wiki"])[0], Via.WIKI) for found in re.finditer(_WIKI_LINK, value)]
        if key not in _OWN_KEYS:
            passages.append(Passage(value, line=1))
    heading = next((p.text for p in passages[:3] if p.level == 1), "")
    return Document(
        id,
        next(iter(_values(matter, "title")), heading),
        passages,
        [*page.links, *links],
        fields=[field for field in fields if field[0] != "title"],
        aliases=_values(matter, "aliases", "alias"),
        date=next(filter(None, map(iso_date, _values(matter, "date", "created", "published"))), None),
    )


def _split_front_matter(text: str) -> tuple[dict[str, Any], str]:
    """Front matter that does not parse stays in the text. Blank lines stand in for what is cut."""
    found = _FRONT_MATTER.match(text, 0, _LONGEST_FRONT_MATTER)
    matter = _parse_front_matter(found[2] or "", toml=found[1] == "+++") if found else None
    if not found or not isinstance(matter, dict):
        return {}, text
    keyed = {str(key).lower(): value for key, value in matter.items()}
    return keyed, "\n" * found[0].count("\n") + text[found.end() :]


def _parse_front_matter(text: str, *, toml: bool) -> object:
    import tomllib

    import yaml

    try:
        # The base loader builds only strings, lists and mappings, so `no` and `1.10` stay as written.
        return tomllib.loads(text) if toml else yaml.load(text, yaml.BaseLoader) or {}
    except (yaml.YAMLError, tomllib.TOMLDecodeError, RecursionError):
        return None


def _values(matter: dict[str, Any], *keys: str) -> list[str]:
    values = [matter[key] for key in keys if key in matter]
    flat = [item for value in values for item in (value if isinstance(value, list) else [value])]
    return [text for item in flat if not isinstance(item, list | dict) and (text := str(item).strip())]


def _rewrite(found: re.Match[str], links: list[Link]) -> str:
    """The HTML for one piece of notation. Tags and citations are added to `links`."""
    match found.lastgroup:
        case "wiki":
            target, label = _wiki_parts(re.sub(r"</?(?:em|strong)>", "", found["wiki"]))
            return f'<a href="{WIKI_SCHEME}{target}">{label}</a>' if target else label
        case "tag" if not found["tag"].isdecimal():
            links.append(shared_link("tag", found["tag"].lower()))
        case "citation":
            links.append(Link(f"cite:{found['citation']}", Via.KEY, "reference"))
        case None:
            return ""
    return found[0]


def _wiki_parts(inside: str) -> tuple[str, str]:
    """The note that [[Note#Section|label]] names, and the text that shows."""
    target, _, label = inside.partition("|")
    return re.split(r"[#^]", target)[0].strip(" \\"), label or target.lstrip("#")


def _below_fence(code: Passage, lines: list[str]) -> Passage:
    """A fenced listing's position is its fence's, one line above its text."""
    fenced = 0 < code.line <= len(lines) and re.search("```|~~~", lines[code.line - 1])
    return code._replace(line=code.line + 1) if fenced else code
