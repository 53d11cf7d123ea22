"""Markdown to HTML, keeping the words that a renderer or a browser would drop."""

import re

import cmarkgfm
from cmarkgfm.cmark import Options

from crawler.formats.web.html_blocks import BLOCK_TAGS, GAPS, UNSEEN_TAGS

_FOOTNOTE = re.compile(r"^\[(?=\^[\w-]+\]:)", re.MULTILINE)
_TABLE = re.compile(r"(?m)^( *+\|? *+:?-++:? *+(?>(?:\| *+:?-++:? *+)*)\|? *\n)((?>(?:.*\|.*\n?)+))")
_CELL_EDGE = re.compile(r"(?<!\\)\|")
_WIKI_LABEL = re.compile(r"(\[\[[^\[\]|\\\n]*+)\|(?=[^\[\]\n]*+\]\])")
_SWALLOWING = re.compile(r"<(?:(script|style|title|textarea)(?=[\s>])|!--)", re.IGNORECASE)
_TAG = re.compile(r"</?([A-Za-z][^\s/<>]*+)([^<>]*+)>")
_INLINE_TAGS = set(GAPS) | {
    "a", "abbr", "audio", "b", "big", "cite", "code", "col", "colgroup", "del", "em", "font", "i", "ins",
    "kbd", "mark", "path", "picture", "q", "ruby", "s", "samp", "small", "source", "span", "strong",
    "sub", "sup", "svg", "tt", "u", "var", "video", "wbr",
}  # fmt: skip
_OTHER_TAGS = BLOCK_TAGS | UNSEEN_TAGS | {"template", "noscript", "iframe", "noframes"}
_IMAGE = re.compile(r'<img src="([^"]*)" alt="([^"]*)"[^<>]*>')


def render(text: str) -> str:
    """Each block's tag says on which line it starts, and its text keeps the line breaks."""
    if "[^" in text:  # a footnote of one word would pass for a link's address
        text = _FOOTNOTE.sub(r"\\[", text)
    if "|" in text:
        text = _TABLE.sub(_with_whole_rows, text)
    rendered: str = cmarkgfm.markdown_to_html_with_extensions(
        text, Options.CMARK_OPT_UNSAFE | Options.CMARK_OPT_SOURCEPOS, ["table", "strikethrough", "tasklist"]
    )
    rendered = _IMAGE.sub(r' <a href="\1">\2</a> ', rendered.replace("<br />\n", "\n"))
    return _with_unclosed_tags_as_text(_TAG.sub(_escape_if_prose, rendered)) if "<" in text else rendered


def _with_whole_rows(table: re.Match[str]) -> str:
    """Cells past the last column would be dropped, so they join it. A wiki-link's bar parts no cells."""
    rule, rows = table.groups()
    if "|" not in rule:
        return table[0]
    columns = len(rule.strip().strip("|").split("|"))
    return rule + "\n".join(_fitted(row, columns) for row in _WIKI_LABEL.sub(r"\1\\|", rows).split("\n"))


def _fitted(row: str, columns: int) -> str:
    cells = _CELL_EDGE.split(row.rstrip().removesuffix("|"))
    last = columns - bool(cells[0].strip())
    return "|".join([*cells[:last], r"\|".join(cells[last:])]) if len(cells) > last + 1 else row


def _escape_if_prose(tag: re.Match[str]) -> str:
    """What looks like a tag may be the end of `Vec<String>`, or the middle of `a<b and c>d`."""
    name, attributes = tag[1].lower(), tag[2]
    is_inline = name in _INLINE_TAGS and ("=" in attributes or not attributes.strip(" /\n"))
    return tag[0] if is_inline or name in _OTHER_TAGS else "&lt;" + tag[0][1:]


def _with_unclosed_tags_as_text(rendered: str) -> str:
    """A note that speaks of the <script> tag does not end there."""
    closings = {
        found[1].lower() if found[1] else "": found.start()
        for found in re.finditer(r"(?i)</(script|style|title|textarea)|-->", rendered)
    }
    return _SWALLOWING.sub(
        lambda tag: tag[0] if closings.get((tag[1] or "").lower(), -1) > tag.start() else "&lt;" + tag[0][1:],
        rendered.replace("<?", "&lt;?"),
    )
