"""Cuts marked HTML into passages and links, and leaves its menus out."""

import re

from crawler.formats.web import html_marks as marks
from crawler.formats.web.html_marks import BREAK, LINK, LINK_END, LINK_TEXT, NAME
from crawler.model import CELL_BREAK, Kind, Link, Passage, Via

WIKI_SCHEME = "wiki:"  # how the Markdown reader passes wiki-links through

# Each group's kind, what joins its blocks, and its level.
_GROUPS = {str(level): (Kind.HEADING, " ", level) for level in range(1, 7)} | {
    marks.TERM: (Kind.TERM, " ", 0),
    marks.CODE: (Kind.CODE, "\n", 0),
    marks.ROW: (Kind.ROW, CELL_BREAK, 0),
}
_GROUP_EDGES = {code: code for code in _GROUPS} | {marks.GROUP_END: ""}
# These run for every block, where an enum's lookup and a named tuple's constructor would show.
_PROSE, _CODE, _ONLY_LINKS, _HREF, _new = Kind.PROSE, Kind.CODE, Kind.LINKS, Via.HREF, tuple.__new__
_BETWEEN_LINKS = " \t\n\xa0|,;.:·•/-–—»«›‹<>[]()" + LINK_END
_DOUBTFUL_CODES = marks.NAVIGATION + marks.MARGIN + marks.HIDDEN
_PLAIN_CODES = marks.PLAIN + marks.BOX + marks.BOX_END + _DOUBTFUL_CODES
_LONGEST_GROUP = 1000  # a longer row or term lays out a page, and its blocks stay apart
_MOST_MENU_PROSE = 600  # characters outside links; with more, the markup is not believed
_DEEPEST_MENU = 10  # menus inside menus, past which the cost would not be linear
_NOWHERE = frozenset(["", "#"])
_PAGING = frozenset(["prev", "previous", "next", "up", "home", "top", "back"])

_DOUBTFUL_BOX = re.compile(f"{BREAK}[{_DOUBTFUL_CODES}]")
_BOX_EDGE = re.compile(f"{BREAK}([{_DOUBTFUL_CODES}{marks.BOX}{marks.BOX_END}])")
_EMPTY_BLOCKS = re.compile(rf"{BREAK}[{marks.PLAIN}{marks.BOX}{marks.BOX_END}]\s*+(?={BREAK})")
_NOT_WORDS = re.compile(f"{BREAK}(?:[{marks.ANCHOR}{marks.LINE}][^{BREAK}]*|.)")
_LINKS = re.compile(f"{LINK}([^{LINK_TEXT}]*+){LINK_TEXT}([^{BREAK}{LINK}{LINK_END}]*+){LINK_END}?")
_NAMES = re.compile(f"{NAME}([^{NAME}]*){NAME}")


class Blocks:
    def __init__(self, marked: str) -> None:
        self.title = ""
        self.metadata: list[tuple[str, str]] = []
        self.passages: list[Passage] = []
        self._menu_links: set[str] = set()
        self._links: dict[tuple[str, str, int], None] = {}  # address, text, and passage if it is all links
        self._split(marks.unescape(_EMPTY_BLOCKS.sub("", self._without_menus(marked))))

    def links(self) -> list[Link]:
        hrefs = map(marks.unescape, sorted(self._menu_links - _NOWHERE))
        menus = [_link(href, "", -1, "template") for href in hrefs]
        return menus + [_link(*link) for link in self._links if link[0] not in _NOWHERE]

    def _without_menus(self, marked: str, depth: int = 0) -> str:
        kept, start = [], 0
        while depth < _DEEPEST_MENU and (box := _DOUBTFUL_BOX.search(marked, start)):
            if not (end := _end_of_box(marked, box.start())):  # the page is inside it
                depth += 1
                kept.append(marked[start : box.end()])
                start = box.end()
                continue
            inside = BREAK + marks.PLAIN + self._without_menus(marked[box.end() : end], depth + 1)
            if box[0][1] == marks.HIDDEN:
                if _prose_size(inside) <= _MOST_MENU_PROSE:  # forums put whole threads in <noscript>
                    inside = ""
            elif LINK in (marked[box.end() : end] if box[0][1] == marks.NAVIGATION else inside):
                inside = self._rest_of_menu(inside, certain=box[0][1] == marks.NAVIGATION)
            kept += marked[start : box.start()], inside
            start = end
        return "".join([*kept, marked[start:]])

    def _rest_of_menu(self, box: str, *, certain: bool) -> str:
        """What stays of a box that the markup calls a menu. All of it does if its text belies that."""
        if not certain and f"{BREAK}1" in box:
            return box
        parts = _LINKS.split(box)
        prose = _prose_size("".join(parts[::3]))
        mostly_links = prose <= 1.5 * sum(map(len, parts[2::3]))
        if prose > _MOST_MENU_PROSE and not mostly_links:
            return box
        self._menu_links.update(parts[1::3])
        del parts[1::3]
        # A footer's prose stays, since it may hold an address or an account.
        return "" if certain or mostly_links else "".join(parts)

    def _split(self, marked: str) -> None:
        add = self._add
        group, blocks = "", list[str]()
        anchor, line = "", 0
        place = anchor, line  # where the open group's text starts
        has_names = NAME in marked
        for piece in f"{marks.PLAIN}{marked}{BREAK}{marks.GROUP_END}".split(BREAK):
            code, text = piece[0], piece[1:]
            if code in _PLAIN_CODES:
                pass
            elif code in _GROUP_EDGES:
                if blocks:
                    self._close(group, blocks, *place)
                    blocks = []
                group = _GROUP_EDGES[code]
            else:
                if code == marks.ANCHOR:
                    anchor = text
                elif code == marks.LINE:
                    line = int(text)
                elif code == marks.TITLE:
                    self.title = self.title or " ".join(text.split())
                elif code == marks.META:
                    self.metadata.append(text.partition("=")[::2])
                continue
            if has_names and NAME in text:
                anchor, text = text.split(NAME)[1], _NAMES.sub("", text)
            if not text or text.isspace():
                continue
            if not group:
                add(text, _PROSE, anchor, line, 0)
                continue
            if not blocks:
                place = anchor, line
            blocks.append(text)

    def _close(self, group: str, blocks: list[str], anchor: str, line: int) -> None:
        """Make one passage of the blocks inside a heading, term, listing or row."""
        kind, joint, level = _GROUPS[group]
        text = joint.join(blocks)
        if len(text) <= _LONGEST_GROUP or kind is _CODE:
            self._add(text, kind, anchor, line, level)
        else:
            for block in blocks:
                self._add(block, _PROSE, anchor, line, 0)

    def _add(self, text: str, kind: Kind, anchor: str, line: int, level: int) -> None:
        if LINK in text:
            parts = _LINKS.split(text)
            if len(parts) == 4:  # one link, as in most blocks that have any
                before, href, label, after = parts
                text, outside, links = f"{before}{label}{after}", before + after, [(href, label)]
            else:
                outside, links = "".join(parts[::3]), list(zip(parts[1::3], parts[2::3], strict=True))
                del parts[1::3]
                text = "".join(parts)
            position = -1
            if kind is not _CODE and not level and not outside.strip(_BETWEEN_LINKS):
                kind = _ONLY_LINKS
                if text and not text.isspace():
                    position = len(self.passages)
            for href, label in links:
                self._links[href, label, position] = None
        if LINK_END in text:
            text = text.replace(LINK_END, "")
        # Generators end headings with a permalink.
        if text := text.lstrip("\n").rstrip() if kind is _CODE else text.rstrip("¶").strip():
            self.passages.append(_new(Passage, (text, kind, line, 0, anchor, level)))


def _link(href: str, text: str, passage: int, link_type: str = "link") -> Link:
    if href.startswith(WIKI_SCHEME):
        return Link(href.removeprefix(WIKI_SCHEME), Via.WIKI, link_type, text, passage)
    if passage >= 0 and text.strip("«»‹›<>←→↑ \n").lower() in _PAGING:
        link_type = "template"
    return _new(Link, (href, _HREF, link_type, text.strip(), passage))


def _prose_size(marked: str) -> int:
    return len(" ".join(_NOT_WORDS.sub(" ", marked).split()))


def _end_of_box(marked: str, start: int) -> int:
    """Where the box that opens here closes, or 0 if it never does."""
    depth = 0
    for edge in _BOX_EDGE.finditer(marked, start):
        depth += -1 if edge[1] == marks.BOX_END else 1
        if not depth:
            return edge.start()
    return 0
