"""Markdown to HTML, keeping the words that a renderer or a browser would drop."""

import re

import cmarkgfm
from cmarkgfm.cmark import Options

_FOOTNOTE = re.compile(r"^\[(?=\^[\w-]+\]:)", re.MULTILINE)
_TABLE = re.compile(r"(?m)^( *+\|? *+:?-++:? *+(?>(?:\| *+:?-++:? *+)*)\|? *\n)((?>(?:.*\|.*\n?)+))")
_CELL_EDGE = re.compile(r"(?<!\\)\|")
_WIKI_LABEL = re.compile(r"(\[\[[^\[\]|\\\n]*+)\|(?=[^\[\]\n]*+\]\])")
_SWALLOWING = re.compile(r"<(?:(script|style|title)(?=[\s>])|!--)", re.IGNORECASE)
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
    return _with_unclosed_tags_as_text(rendered) if "<" in text else rendered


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


def _with_unclosed_tags_as_text(rendered: str) -> str:
    """A note that speaks of the <script> tag does not end there."""
    closings = {
        found[1].lower() if found[1] else "": found.start()
        for found in re.finditer(r"(?i)</(script|style|title)|-->", rendered)
    }
    return _SWALLOWING.sub(
        lambda tag: tag[0] if closings.get((tag[1] or "").lower(), -1) > tag.start() else "&lt;" + tag[0][1:],
        rendered.replace("<?", "&lt;?"),
    )
