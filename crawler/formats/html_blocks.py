"""Cuts an HTML body into passages and links.

Visiting every text node from Python would cost more than the parse. So marks are planted around the
blocks, the parser gives all the text in one call, and that text is split at the marks.
"""

import re
from collections import deque
from itertools import islice

from selectolax.lexbor import LexborHTMLParser, LexborNode

from crawler.model import CELL_BREAK, Kind, Link, Passage, Via

MARKS = _BREAK, _LINK = "\x01", "\x02"
WIKI_SCHEME = "wiki:"  # how the Markdown reader passes wiki-links through

# The character after a break says what happens there. A digit opens a heading of that level.
_PLAIN, _CLOSE, _PLACE = "p", "/", "@"
_GROUPS = {str(level): Kind.HEADING for level in range(1, 7)} | {
    "t": Kind.TERM,
    "c": Kind.CODE,
    "r": Kind.ROW,
}
_JOINTS = {Kind.HEADING: " ", Kind.TERM: " ", Kind.CODE: "\n", Kind.ROW: CELL_BREAK}
_LONGEST_GROUP = 600  # a longer row or term lays out a page, and its blocks stay apart


def _tag_ids(roles: dict[str, str]) -> dict[int, str]:
    parser = LexborHTMLParser("")
    return {parser.create_node(tag).tag_id: role for role, tags in roles.items() for tag in tags.split()}


_ROLES = _tag_ids(
    {
        _PLAIN: "p li dd td th section article main blockquote figure figcaption caption address center "
        "details summary fieldset legend form hr dl ol option",
        "box": "div ul table aside",
        "nav": "nav",
        "margin": "header footer",
        "link": "a",
        "line": "br",
        "gap": "img button label input",
        "hidden": "script style template noscript iframe rt",
        "t": "dt",
        "c": "pre",
        "r": "tr",
    }
    | {str(level): f"h{level}" for level in range(1, 7)}
)
_NAVIGATION = re.compile(
    r"(?<![a-z])(?:(nav(?:bar|igation|header|footer)?|breadcrumbs?)|footer|menu|sidebar|banner|contentinfo)(?![a-z])"
)
_MOST_MENU_PROSE = 600  # characters outside links; with more, the markup is not believed
_PAGING = frozenset(["prev", "previous", "next", "up", "home", "top", "back"])


class Blocks:
    def __init__(self, body: LexborNode) -> None:
        self.passages: list[Passage] = []
        self.links: list[Link] = []
        self._anchors: list[tuple[str, str]] = []  # the address and text of each marked link
        self._places: list[tuple[str, str]] = []  # the id and source position of each marked block
        self._mark(body)
        self._split(body.text_lexbor() if body.first_child is not None else "")

    def _mark(self, body: LexborNode) -> None:
        dropped = []
        nodes = body.traverse()
        for node in nodes:
            role = _ROLES.get(node.tag_id)
            if role is None:
                continue
            if role == "link":
                self._mark_link(node)
            elif role == "line":
                node.insert_before("\n")
            elif role == "gap":
                node.insert_before(" ")
            elif role == "hidden" or (len(role) > 1 and self._is_menu(node, role)):
                deque(islice(nodes, sum(1 for _ in node.traverse()) - 1), 0)
                dropped.append(node)
            else:
                self._mark_block(node, role if len(role) == 1 else _PLAIN)
        for node in dropped:
            node.decompose(recursive=False)

    def _mark_block(self, node: LexborNode, code: str) -> None:
        opening = _BREAK + code
        if attributes := node.attributes:
            anchor, position = attributes.get("id"), attributes.get("data-sourcepos")
            if anchor or position:
                self._places.append((anchor or "", position or ""))
                opening = _BREAK + _PLACE + opening
        node.insert_before(opening)
        node.insert_after(_BREAK + (_PLAIN if code == _PLAIN else _CLOSE))

    def _mark_link(self, node: LexborNode) -> None:
        attributes = node.attributes
        href = attributes.get("href")
        if href is not None:
            self._anchors.append((href, " ".join(node.text().split())))
            node.insert_before(_LINK)
        elif name := attributes.get("name"):
            self._anchors.append((_PLACE + _LINK + name, ""))
            node.insert_before(_LINK)

    def _is_menu(self, node: LexborNode, role: str) -> bool:
        """Whether the markup calls this a menu and its text agrees. If so, its links are taken."""
        certain = role == "nav"
        if role == "box":
            names = node.attributes
            hint = names and _NAVIGATION.search(f"{names.get('role')} {names.get('class')} {names.get('id')}")
            if not hint:
                return False
            certain = bool(hint[1])
        anchors = node.css("a[href]")
        if not anchors or (not certain and node.css_first("h1") is not None):
            return False
        size = len(node.text(strip=True))
        prose = size - sum(len(anchor.text(strip=True)) for anchor in anchors)
        mostly_links = prose <= size * 0.6
        if not mostly_links and prose > _MOST_MENU_PROSE:
            return False
        hrefs = {anchor.attributes["href"] or "#" for anchor in anchors}
        self.links += [Link(href, Via.HREF, "template") for href in sorted(hrefs) if href[0] != "#"]
        if certain or mostly_links:
            return True
        for anchor in anchors:  # a footer's prose stays, since it may hold an address or an account
            del anchor.attrs["href"]
        return False

    def _split(self, text: str) -> None:
        passages = self.passages
        places, anchors = iter(self._places), iter(self._anchors)
        groups: list[tuple[str, int, int]] = []  # the open ones: code, first passage, first link
        anchor, line, verbatim = "", 0, 0
        for piece in (_PLAIN + text).split(_BREAK):
            code = piece[:1]
            if code == _PLACE:
                name, position = next(places, ("", ""))
                anchor = name or anchor
                line = int(number) if (number := position.partition(":")[0]).isdecimal() else line
            elif code in _GROUPS:
                groups.append((code, len(passages), len(self.links)))
                verbatim += code == "c"
            elif code == _CLOSE and groups:
                verbatim -= groups[-1][0] == "c"
                self._close(*groups.pop())
            piece = piece[1:]
            if not piece or piece.isspace():
                continue
            inside = []
            if _LINK in piece:
                inside = list(islice(anchors, piece.count(_LINK)))
                piece = piece.replace(_LINK, "")
            if verbatim:
                piece = piece.strip("\n").rstrip()
            elif line:
                piece = piece.strip()
            else:
                piece = " ".join(piece.split())
            kind = Kind.PROSE
            if inside:
                anchor = next((href[2:] for href, _ in inside if href[1:2] == _LINK), anchor)
                kind = self._take_links(inside, len(piece), standalone=not verbatim)
            if piece:
                passages.append(Passage(piece, kind, line, 0, anchor))

    def _take_links(self, inside: list[tuple[str, str]], size: int, standalone: bool) -> Kind:
        """Record the links of the passage that comes next, and say what kind that makes it."""
        linked = sum(len(text) for _, text in inside)
        bare = standalone and size - linked <= 3 * len(inside) and (linked > 0 or not size)
        index = len(self.passages) if size else -1
        for href, text in inside:
            if href.startswith(WIKI_SCHEME):
                self.links.append(Link(href.removeprefix(WIKI_SCHEME), Via.WIKI, "link", text, index))
            elif href and href[0] != "#" and href[1:2] != _LINK:
                paging = bare and text.strip("«»‹›<>←→↑ ").lower() in _PAGING
                self.links.append(Link(href, Via.HREF, "template" if paging else "link", text, index))
        return Kind.LINKS if bare else Kind.PROSE

    def _close(self, code: str, start: int, first_link: int) -> None:
        """Make one passage of the blocks inside a heading, term, listing or row."""
        parts = self.passages[start:]
        if not parts:
            return
        kind = _GROUPS[code]
        text = _JOINTS[kind].join([part.text for part in parts])
        if kind != Kind.CODE and len(text) > _LONGEST_GROUP:
            return
        if kind in (Kind.ROW, Kind.TERM) and all(part.kind == Kind.LINKS for part in parts):
            kind = Kind.LINKS
        elif kind == Kind.ROW and any(part.kind == Kind.HEADING for part in parts):
            return
        first = parts[0]
        level = int(code) if kind == Kind.HEADING else 0
        text = text.removesuffix("¶").rstrip()  # the permalink that generators put on headings
        self.passages[start:] = [Passage(text, kind, first.line, 0, first.anchor, level)]
        if len(parts) > 1:
            self.links[first_link:] = [link._replace(passage=start) for link in self.links[first_link:]]
