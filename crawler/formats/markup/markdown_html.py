"""Renders Markdown as HTML, keeping the words that a renderer or a browser would drop."""

import re
from collections.abc import Iterable, Iterator
from typing import Any

from pyromark import Options, events_with_range

from crawler.formats.web.html_blocks import BLOCK_TAGS, GAPS, UNSEEN_TAGS
from crawler.patterns import lazy_pattern

_OPTIONS = Options.ENABLE_TABLES | Options.ENABLE_STRIKETHROUGH | Options.ENABLE_TASKLISTS
_BLOCK_ELEMENTS = {
    "Paragraph": "p", "BlockQuote": "blockquote", "List": "ul", "Item": "li",
    "Table": "table", "TableHead": "tr", "TableRow": "tr", "TableCell": "td",
}  # fmt: skip
_FOOTNOTE = lazy_pattern(r"^\[(?=\^[\w-]+\]:)", re.MULTILINE)
_TABLE = lazy_pattern(r"(?m)^( *+\|? *+:?-++:? *+(?>(?:\| *+:?-++:? *+)*)\|? *\n)((?>(?:.*\|.*\n?)+))")
_CELL_EDGE = lazy_pattern(r"(?<!\\)\|")
_WIKI_LABEL = lazy_pattern(r"(\[\[[^\[\]|\\\n]*+)\|(?=[^\[\]\n]*+\]\])")
_SWALLOWING = lazy_pattern(r"<(?:(?i:(script|style|title|textarea))(?=[\s>])|!--)")
_TAG = lazy_pattern(r"</?([A-Za-z][^\s/<>]*+)([^<>]*+)>")
_INLINE_TAGS = set(GAPS) | {
    "a", "abbr", "audio", "b", "big", "cite", "code", "col", "colgroup", "del", "em", "font", "i", "ins",
    "kbd", "mark", "path", "picture", "q", "ruby", "s", "samp", "small", "source", "span", "strong",
    "sub", "sup", "svg", "tt", "u", "var", "video", "wbr",
}  # fmt: skip
_OTHER_TAGS = BLOCK_TAGS | UNSEEN_TAGS | {"template", "noscript", "iframe", "noframes"}
_LINE_BREAK = lazy_pattern(r"<br ?/?>\n")
_IMAGE = lazy_pattern(r'<img src="([^"]*)" alt="([^"]*)"[^<>]*>')


def render(text: str) -> str:
    """Renders HTML in which each block's tag gives its first line, and its text keeps the line breaks."""
    if "[^" in text:  # a footnote of one word would pass for a link's address
        text = _FOOTNOTE.sub(r"\\[", text)
    if "|" in text:
        text = _TABLE.sub(_with_whole_rows, text)
    return _with_unclosed_tags_as_text(_LINE_BREAK.sub("\n", "".join(_html_pieces(text))))


def _html_pieces(text: str) -> Iterator[str]:
    """Renders the parser's events, since they have positions in bytes and its own HTML has none."""
    data, line, offset = text.encode(errors="replace"), 1, 0
    closings: list[str] = []
    html_lines: list[str] = []  # of the block that is open, since a tag may span several
    events: Iterable[Any] = events_with_range(data.decode(), options=_OPTIONS, merge_text=True)
    for event, span in events:
        name, value = (event, event) if isinstance(event, str) else event.popitem()
        if name == "Text":
            yield _escape(value)
        elif name == "Start":
            # An item that is indented by a tab is said to start at the line break before it.
            if (start := span["start"] + 1) > offset:
                line, offset = line + data.count(b"\n", offset, start), start
            element, details = (value, None) if isinstance(value, str) else value.popitem()
            opening, closing = _tags(element, details, line)
            closings.append(closing)
            yield opening
        elif name == "End":
            if html_lines:
                yield _written_html("".join(html_lines))
                html_lines.clear()
            yield closings.pop()
        elif name == "Code":
            yield f"<code>{_escape(value)}</code>"
        elif name == "Html":
            html_lines.append(value)
        elif name == "InlineHtml":
            yield _written_html(value)
        elif name in ("SoftBreak", "HardBreak", "Rule"):
            yield "\n"


def _written_html(markup: str) -> str:
    """Prepares the HTML that the author wrote. A picture counts as a link to it, as in Markdown."""
    if "<img" in markup:
        markup = _IMAGE.sub(r' <a href="\1">\2</a> ', markup)
    return _TAG.sub(_escape_if_prose, markup).replace("<?", "&lt;?")


def _tags(element: str, details: Any, line: int) -> tuple[str, str]:
    if element in ("Link", "Image"):
        scheme = "mailto:" if details["link_type"] == "Email" else ""
        gap = " " if element == "Image" else ""
        return f'{gap}<a href="{scheme}{_escape(details["dest_url"])}">', f"</a>{gap}"
    if element == "CodeBlock":
        return (
            f'<pre data-sourcepos="{line if details == "Indented" else line + 1}"><code>',
            "</code></pre>\n",
        )
    if element == "HtmlBlock":
        return f'<hr data-sourcepos="{line}">', ""
    tag = details["level"].lower() if element == "Heading" else _BLOCK_ELEMENTS.get(element)
    return (f'<{tag} data-sourcepos="{line}">', f"</{tag}>\n") if tag else ("<em>", "</em>")


def _escape(text: str) -> str:
    return text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;").replace('"', "&quot;")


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
    """Escapes what only looks like a tag, such as the end of `Vec<String>` or the middle of `a<b and c>d`."""
    name, attributes = tag[1].lower(), tag[2]
    is_inline = name in _INLINE_TAGS and ("=" in attributes or not attributes.strip(" /\n"))
    return tag[0] if is_inline or name in _OTHER_TAGS else "&lt;" + tag[0][1:]


def _with_unclosed_tags_as_text(rendered: str) -> str:
    """Escapes unclosed tags, so that a note that speaks of the <script> tag does not end there."""
    if not _SWALLOWING.search(rendered):
        return rendered
    closings = {
        found[1].lower() if found[1] else "": found.start()
        for found in re.finditer(r"(?i)</(script|style|title|textarea)|-->", rendered)
    }
    return _SWALLOWING.sub(
        lambda tag: tag[0] if closings.get((tag[1] or "").lower(), -1) > tag.start() else "&lt;" + tag[0][1:],
        rendered,
    )
