"""Walks a page's tree, cutting its text into blocks and leaving its menus out."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache, partial

from selectolax.lexbor import LexborHTMLParser, LexborNode, SelectolaxError

from crawler.formats.superscripts import raised
from crawler.model import Kind, Unreadable
from crawler.patterns import lazy_pattern

# Stands for the elements whose content the standard keeps out of the tree or leaves unparsed.
_FALLBACK = "applet"
_GROUPS = {f"h{level}": (Kind.HEADING, level) for level in range(1, 7)}
_GROUPS |= {"dt": (Kind.TERM, 0), "pre": (Kind.CODE, 0), "tr": (Kind.ROW, 0)}
_GROUP_EDGES = {*_GROUPS, "dl", "dd", "tbody", "thead", "tfoot"}
_BOXES = {"div", "ul", "aside", "table"}  # which a class, id or role may call a menu
_MENU_TAGS = {"nav": "navigation", "header": "margin", "footer": "margin", _FALLBACK: "fallback"}
BLOCK_TAGS = {*_GROUP_EDGES, *_BOXES, *_MENU_TAGS} | {
    "p", "li", "td", "th", "section", "article", "main", "blockquote", "figure", "figcaption", "caption",
    "address", "center", "details", "summary", "fieldset", "legend", "form", "hr", "ol", "option", "body",
    "head", "html", "textarea", "dialog", "hgroup", "menu", "dir", "search", "select",
}  # fmt: skip
GAPS = {"br": "\n", "img": " ", "button": " ", "label": " ", "input": " ", "text": " "}
UNSEEN_TAGS = {"script", "style", "rt", "rp", "title", "meta", "base", "link"}

# A whole name is believed. A part of one is not: Read the Docs calls a page's text "wy-nav-content".
_MENU_NAMES = {"nav", "navbar", "navigation", "navheader", "navfooter", "breadcrumb", "breadcrumbs"}
_MARGIN_WORDS = _MENU_NAMES | {"footer", "menu", "sidebar", "banner", "contentinfo"}
_MAX_MENU_PROSE = 600  # characters outside links; with more, the markup is not believed
_MAX_MENU_DEPTH = 10  # menus inside menus, past which the cost would not be linear

MAX_DEPTH = 5000
MAX_OPEN_STYLES = 500

_LINE_NUMBER = lazy_pattern(r"\d{1,9}")
_UNPARSED_TAG = lazy_pattern(
    r"<(/?)(?=[fFnNtTiI])(?i:(noframes|frameset)|noscript|noembed|template|iframe)(?=[\s>])"
)
# XHTML may close these in the start tag, where HTML would read on and swallow the page.
_SELF_CLOSED = lazy_pattern(r"""<(title|script|style|textarea|iframe|a|div|pre)(?:\s[^<>]*+(?<=["'\s]))?\Z""")
_STYLE = "(?:span|code|em|strong)"
_STYLE_START = rf'<{_STYLE}(?: class="[^"<>]*+")?>'
# One or two such elements only style their text. Highlighted code has them on each word, and they are slow
# to walk.
_STYLED_TEXT = lazy_pattern(rf"{_STYLE_START}(?:{_STYLE_START}())?([^<]*+)</{_STYLE}>(?(1)</{_STYLE}>)")
_NESTING_TAG = lazy_pattern(
    r"<(/?)(?:(div|[uod]l|nav|section|article|aside|header|footer|main|blockquote|center|pre|figure|details)"
    r"|(b|i|u|s|em|strong|font|big|small|tt))(?=[\s>])([^<>]*)"
)


@dataclass(slots=True, eq=False)
class BlockGroup:
    """Represents one heading, term, listing or row, whose blocks make one passage."""

    kind: Kind
    level: int


@dataclass(slots=True)
class TextBlock:
    """Represents the text between two edges of block elements."""

    text: str
    unlinked_text: str
    links: list[tuple[str, str]]  # address and text
    group: BlockGroup | None
    line: int
    anchor: str  # the best one to open it at
    anchors: list[str]  # all that point at it


class BlockReader:
    def __init__(self, root: LexborNode | None) -> None:
        self.blocks: list[TextBlock] = []
        self.menu_links: set[str] = set()
        self.title = ""
        self.metadata: list[tuple[str, str]] = []
        self._group: BlockGroup | None = None
        self._line = 0
        self._anchor = ""
        self._menu_depth = 0
        # The block that is being read:
        self._pieces: list[str] = []
        self._links: list[tuple[str, int, int]] = []  # address, first piece and end
        self._open_link: tuple[str, int] | None = None
        self._anchors: list[str] = []
        self._last_mark = "", 0  # the name and piece of its last <a> anchor
        # The anchor that ended the block before, which a heading would claim.
        self._trailing_mark = ""
        self._walk(root)
        self.unplaced_anchors = self._anchors  # no text follows them

    def _walk(self, node: LexborNode | None) -> None:
        pieces, end_block = self._pieces, self._end_block
        ancestors: list[tuple[LexborNode, Callable[[], None] | None]] = []  # each with what to do at its end
        while True:
            if node is None:
                if not ancestors:
                    return
                node, leave = ancestors.pop()
                if leave:
                    leave()
            elif (text := node.text_content) is not None:
                pieces.append(text)
            elif (tag := node.tag) in BLOCK_TAGS:
                if pieces or self._links:
                    end_block()
                ancestors.append((node, self._enter_block(node, tag) or end_block))
                node = node.first_child
                continue
            elif tag in UNSEEN_TAGS:
                self._read_metadata(node, tag)
            elif tag and tag != "-comment":
                ancestors.append(
                    (node, self._enter_link(node) if tag == "a" else self._enter_inline(node, tag))
                )
                node = node.first_child
                continue
            node = node.next

    def _enter_inline(self, node: LexborNode, tag: str) -> Callable[[], None] | None:
        if name := node.id:
            self._anchors.append(name)
        if tag in GAPS:
            self._pieces.append(GAPS[tag])
            return partial(self._pieces.append, " ") if tag != "br" else None
        return partial(self._raise, len(self._pieces)) if tag == "sup" else None

    def _raise(self, start: int) -> None:
        self._pieces[start:] = map(raised, self._pieces[start:])

    def _read_metadata(self, node: LexborNode, tag: str) -> None:
        get = node.attributes.get
        if tag == "title":
            self.title = self.title or " ".join(node.text().split())
        elif tag == "meta" and (name := get("name") or get("property")) and (content := get("content")):
            self.metadata.append((name.lower(), content))
        elif href := get("href"):
            self.metadata.append(("base" if tag == "base" else "rel=" + (get("rel") or "").lower(), href))

    def _enter_link(self, node: LexborNode) -> Callable[[], None] | None:
        attributes = node.attributes
        name = id = None
        if "id" in attributes or "name" in attributes:
            name, id = attributes.get("name"), attributes.get("id")
            self._anchors += filter(None, (name, id))
        if "href" in attributes:
            if self._open_link:
                self._end_link()
            self._open_link = (attributes["href"] or "").strip(), len(self._pieces)
            return self._end_link
        self._last_mark = name or id or "", len(self._pieces)
        if name and self._anchor not in self._anchors:
            self._anchor = name
        return None

    def _end_link(self) -> None:
        if self._open_link:
            href, start = self._open_link
            self._links.append((href, start, len(self._pieces)))
            self._open_link = None

    def _enter_block(self, node: LexborNode, tag: str) -> Callable[[], None] | None:
        """Returns what to do at the element's end, if that is more than to end a block."""
        leave = None
        if tag in _GROUP_EDGES:
            self._group = BlockGroup(*_GROUPS[tag]) if tag in _GROUPS else None
            leave = self._end_group
            if self._trailing_mark and self._group and self._group.level:
                self._anchor, self._trailing_mark = self._trailing_mark, ""
                self.blocks[-1].anchors.remove(self._anchor)
                self._anchors.append(self._anchor)
        menu = _MENU_TAGS.get(tag)
        if attributes := node.attributes:
            name = attributes.get("id")
            if tag in _BOXES:
                menu = _menu_type(attributes.get("role"), attributes.get("class"), name)
            if name:
                self._anchors.append(name)
                self._anchor = self._anchor if menu else name
            if "data-sourcepos" in attributes and (
                line := _LINE_NUMBER.match(attributes["data-sourcepos"] or "")
            ):
                self._line = int(line[0])
        if menu and self._menu_depth < _MAX_MENU_DEPTH and _is_closed(node):
            self._menu_depth += 1
            return partial(self._end_menu, node, menu, len(self.blocks), self._anchor)
        return leave

    def _end_group(self) -> None:
        self._end_block()
        self._group = None

    def _end_block(self) -> None:
        pieces = self._pieces
        if not pieces and not self._links:
            return
        text = "".join(pieces)
        if self._links or (text and not text.isspace()):
            self._add_block(text)
        elif self._open_link:  # a link around blocks takes its text from the first
            self._open_link = self._open_link[0], 0
        self._last_mark = "", 0
        pieces.clear()

    def _add_block(self, text: str) -> None:
        if self._open_link:
            self._end_link()
        pieces, links, unlinked_text = self._pieces, [], text
        if self._links:
            unlinked, position = [], 0
            for href, start, end in self._links:
                links.append((href, "".join(pieces[start:end])))
                unlinked += pieces[position:start]
                position = end
            unlinked_text = "".join(unlinked + pieces[position:])
            self._links = []
        group, anchors = self._group, self._anchors
        mark, position = self._last_mark
        if mark and group and group.level and self._anchor not in anchors:
            self._anchor = mark
        self._trailing_mark = mark if mark and not group and not "".join(pieces[position:]).strip() else ""
        self.blocks.append(TextBlock(text, unlinked_text, links, group, self._line, self._anchor, anchors))
        self._anchors = []

    def _end_menu(self, node: LexborNode, menu: str, start: int, anchor_before: str) -> None:
        """Drops the blocks of a box that the markup calls a menu, unless its text belies that."""
        self._end_block()
        self._menu_depth -= 1
        blocks = self.blocks[start:]
        links = [link for block in blocks for link in block.links]
        prose = len(" ".join(" ".join([block.unlinked_text for block in blocks]).split()))
        mostly_links = prose <= 1.5 * sum([len(text) for _, text in links])
        if menu == "fallback":
            if prose > _MAX_MENU_PROSE:  # forums put whole threads in <noscript>
                return
        else:
            has_title = menu == "margin" and any(block.group and block.group.level == 1 for block in blocks)
            # The links of a menu inside it are gone by now, but they count.
            has_links = links or (menu == "navigation" and node.css_first("a[href]") is not None)
            if not has_links or has_title or (prose > _MAX_MENU_PROSE and not mostly_links):
                return
            self.menu_links.update([href for href, _ in links])
            if menu == "margin" and not mostly_links:  # a footer's prose may hold an address or an account
                for block in blocks:
                    block.links, block.unlinked_text = [], block.text
                return
        del self.blocks[start:]
        self._anchors[:0] = [name for block in blocks for name in block.anchors]
        self._anchor, self._trailing_mark = anchor_before, ""


@lru_cache(maxsize=1000)
def _menu_type(role: str | None, classes: str | None, id: str | None) -> str | None:
    names = f"{role} {classes} {id}"
    if _MARGIN_WORDS.isdisjoint(re.findall("[a-z]+", names)):
        return None
    return "margin" if _MENU_NAMES.isdisjoint(names.split()) else "navigation"


def parse_tree(markup: str) -> LexborNode | None:
    markup = "".join(filter(None, _STYLED_TEXT.split(markup)))
    # End tags and links are most of what is left of a long page, and do not count towards a depth.
    if (tags := markup.count("<")) > MAX_DEPTH and tags - markup.count("</") - markup.count(
        "<a "
    ) > MAX_DEPTH:
        _refuse_deep_nesting(markup)
    *heads, tail = markup.split("/>")
    markup = "".join([*map(_with_end_of_tag, heads), tail])
    markup = _UNPARSED_TAG.sub(lambda tag: f"<{tag[1]}{'div' if tag[2] else _FALLBACK}", markup)
    try:
        return LexborHTMLParser(markup + "\n").root  # the line break is for `_is_closed`
    except SelectolaxError as error:  # Any text is HTML, so the parser fails only when it cannot allocate.
        raise MemoryError from error


def _with_end_of_tag(markup: str) -> str:
    """Ends markup that was cut at a "/>". Some elements also get an end tag."""
    tag = _SELF_CLOSED.match(markup, markup.rfind("<"))
    return f"{markup}/></{tag[1]}>" if tag else f"{markup}/>"


def _is_closed(element: LexborNode) -> bool:
    """Returns whether the element ends before the page does.

    If so, at least the last line break follows it.
    """
    node: LexborNode | None = element
    while node is not None and node.tag != "body":
        if node.next is not None:
            return True
        node = node.parent
    return False


def _refuse_deep_nesting(markup: str) -> None:
    """Refuses deep nesting, since the parser searches all open elements and reopens styles at each block."""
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
