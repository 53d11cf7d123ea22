"""HTML to a tree, by the standard's algorithm."""

import re
from collections import Counter, defaultdict

from selectolax.lexbor import LexborHTMLParser, LexborNode

from crawler.model import Unreadable

MAX_DEPTH = 5000
MAX_OPEN_STYLES = 500
# Stands for the elements whose content the standard keeps out of the tree or leaves unparsed.
FALLBACK = "applet"

_UNPARSED_TAG = re.compile(
    r"<(/?)(?=[fFnNtTiI])(?i:(noframes|frameset)|noscript|noembed|template|iframe)(?=[\s>])"
)
# XHTML may close these in the start tag, where HTML would read on and swallow the page.
_SELF_CLOSED = re.compile(r"""<(title|script|style|textarea|iframe|a|div|pre)(\s[^<>]*+(?<=["'\s]/)|/)>""")
# Such an element only styles its text. Highlighted code has one for each word, and they are slow to walk.
_STYLED_TEXT = re.compile(
    r'<(?:span|code|em|strong)(?: class="[^"<>]*+")?>([^<]*+)</(?:span|code|em|strong)>'
)
_NESTING_TAG = re.compile(
    r"<(/?)(?:(div|[uod]l|nav|section|article|aside|header|footer|main|blockquote|center|pre|figure|details)"
    r"|(b|i|u|s|em|strong|font|big|small|tt))(?=[\s>])([^<>]*)"
)


def parse_tree(markup: str) -> LexborNode | None:
    for _ in range(2):  # one often lies inside another
        markup = "".join(_STYLED_TEXT.split(markup))
    # End tags and links are most of what is left of a long page, and do not count towards a depth.
    if markup.count("<") - markup.count("</") - markup.count("<a ") > MAX_DEPTH:
        _refuse_deep_nesting(markup)
    markup = _SELF_CLOSED.sub(r"<\1\2></\1>", markup)
    markup = _UNPARSED_TAG.sub(lambda tag: f"<{tag[1]}{'div' if tag[2] else FALLBACK}", markup)
    return LexborHTMLParser(markup + "\n").root  # the line break is for `is_closed`


def is_closed(element: LexborNode) -> bool:
    """Whether the element ends before the page does. If so, at least the last line break follows it."""
    node: LexborNode | None = element
    while node is not None and node.tag != "body":
        if node.next is not None:
            return True
        node = node.parent
    return False


def _refuse_deep_nesting(markup: str) -> None:
    """The algorithm searches the open elements at each tag, and reopens each open style in each block."""
    blocks = Counter[str]()
    styles = defaultdict[str, list[str]](list)  # the distinct attributes of each style's open tags
    for closes, block, style, attributes in _NESTING_TAG.findall(markup.lower()):
        if block:
            blocks[block] = max(0, blocks[block] - 1) if closes else blocks[block] + 1
        elif closes:
            del styles[style][-1:]
        elif attributes not in styles[style]:
            styles[style].append(attributes)
        if blocks[block] > MAX_DEPTH:
            raise Unreadable(f"too deeply nested: over {MAX_DEPTH:,} <{block}> tags are open at once")
        if len(styles[style]) > MAX_OPEN_STYLES:
            raise Unreadable(f"too deeply nested: over {MAX_OPEN_STYLES} <{style}> tags are open at once")
