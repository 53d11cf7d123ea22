"""Replaces HTML's tags by marks that say what they mean for the text.

Building a tree and visiting it from Python took over half of indexing. But pages use the same few tags
again and again, so the markup is split at its tags in compiled code and each distinct tag is read once.
The tests hold the resulting words to those of a parser that follows the standard.
"""

import html
import re
import string
from functools import lru_cache
from itertools import repeat

# A break is followed by one of the codes below, and then by text.
BREAK = "\x01"
PLAIN, GROUP_END = "p", "/"
TERM, CODE, ROW = "t", "c", "r"  # these, and a heading's level, open a group of blocks
ANCHOR, LINE, TITLE, META = "@", "#", "T", "="  # what follows these is not the page's text
BOX, BOX_END, NAVIGATION, MARGIN, HIDDEN = "{", "}", "N", "M", "H"  # these nest
# Inside a text: the address and then the words of a link, and on both sides of an anchor's name.
LINK, LINK_TEXT, LINK_END, NAME = "\x02", "\x03", "\x04", "\x05"

_CODES = {
    tag: codes
    for codes, tags in {
        (PLAIN, PLAIN): "p li td th section article main blockquote figure figcaption caption address center "
        "details summary fieldset legend form hr ol option body head html textarea dialog hgroup menu dir "
        "search select noframes",
        (GROUP_END, GROUP_END): "dl dd tbody thead tfoot",
        (BOX, BOX_END): "div ul aside table",
        (NAVIGATION, BOX_END): "nav",
        (MARGIN, BOX_END): "header footer",
        (HIDDEN, BOX_END): "template noscript iframe",
        (TITLE, PLAIN): "title",
        (TERM, GROUP_END): "dt",
        (CODE, GROUP_END): "pre",
        (ROW, GROUP_END): "tr",
    }.items()
    for tag in tags.split()
} | {f"h{level}": (str(level), GROUP_END) for level in range(1, 7)}
_GAPS = {"br": "\n", "img": " ", "button": " ", "label": " ", "input": " ", "text": " "}
_INLINE = re.compile(
    "a|abbr|audio|b|big|cite|code|col|colgroup|del|em|font|i|ins|kbd|mark|path|picture|q|rp|rt|ruby|s|samp|"
    "small|source|span|strong|sub|sup|svg|tt|u|var|video|wbr"
)

_QUOTED_END = ' [^>]*+(?<=[^=]")>'  # after a closing quote, the bracket is not inside a value
_SPAN = f"span{_QUOTED_END}"
# Comments, scripts and ruby notes, and the inline tags that make up half of a typical page, two at a time.
# Each choice starts with a plain character or class, by which the engine rules it out at once.
_UNSEEN_SOURCE = (
    rf"/(?:span>(?:<(?:/code>|/span>|{_SPAN})|)|code>|em>)|{_SPAN}(?:<{_SPAN}|)"
    rf"|code(?:>|{_QUOTED_END}(?:<{_SPAN}|))|em(?:>|{_QUOTED_END})|span>"
    r"|!--(?:-?>|.*?(?:--!?>|\Z))|r[tp]>[^<]*"
    r"|[sS](?i:cript(?=[\s>])[^>]*+(?<!/).*?(?:</script[^>]*+>?|\Z)"
    r"|tyle(?=[\s>])[^>]*+(?<!/).*?(?:</style[^>]*+>?|\Z))"
)
_UNSEEN = re.compile(f"<(?:{_UNSEEN_SOURCE})".encode(), re.DOTALL)
_TAG = re.compile(
    rf"""<(?:{_UNSEEN_SOURCE}|([!?][^>]*+|[A-Za-z/](?>(?:[^>=]++|=\s*+(?:"[^"]*+"?|'[^']*+'?)?)*))>?)""",
    re.DOTALL,
)
_OPEN_QUOTE = re.compile(r"""(?>(?:[^=]++|=\s*+(?:"[^"]*+"|'[^']*+'|(?!["'])))*)=""")
_PLAIN_LINK = re.compile(r'a (?:[a-z]++(?<! href)="[^"]*+" |)href="([^"#\s]*+(?:#|(?=")))')
_PLACED = re.compile(r'([a-z][a-z0-9]*+(?: class="[^"]*+")?) id="([^"]++)"')
_PLAIN_OPENINGS = frozenset(BREAK + code for code in PLAIN + TERM + CODE + ROW + "123456")
_TAG_STARTS = string.ascii_letters + "/!?"
_OWN_MARKS = bytes.maketrans((BREAK + LINK + LINK_TEXT + LINK_END + NAME).encode(), b" " * 5)
_NOT_BRACKETS = bytes(byte for byte in range(256) if byte not in b"<>")
_ONE_BRACKET = _OWN_MARKS.replace(b">", b"<")
_NAME_END = re.compile(r"[\s/]")
_USUAL_ATTRIBUTE = re.compile(r' ([a-z-]++)="([^"]*+)"')
_ATTRIBUTE = re.compile(r"""([^\s/=]++)\s*+=\s*+(?:"([^"]*+)"|'([^']*+)'|(\S*+))""")
# A whole name is believed. A part of one is not: Read the Docs calls a page's text "wy-nav-content".
_MENU_NAMES = frozenset(
    ["nav", "navbar", "navigation", "navheader", "navfooter", "breadcrumb", "breadcrumbs"]
)
_MARGIN_WORDS = _MENU_NAMES | {"footer", "menu", "sidebar", "banner", "contentinfo"}
_LOWER_CASE_WORD = re.compile("[a-z]+")
_ENTITY = re.compile(r"(&#?[0-9A-Za-z]{1,32};?)")
_CACHED_TAGS = 100_000


class _Irregular(Exception):
    """Some bracket neither opens nor closes a tag, so the markup needs the slower, careful split."""


class Marker(dict[str, str]):
    """Maps what is between a tag's brackets to its marks.

    In Markdown, `keep_unknown` leaves words such as the `<String>` of `Vec<String>` in the text.
    """

    def __init__(self, *, keep_unknown: bool = False) -> None:
        self._keep_unknown = keep_unknown

    def mark(self, markup: str) -> str:
        if len(self) > _CACHED_TAGS:
            self.clear()
        whole = markup.encode(errors="replace")
        data = _UNSEEN.sub(b"", whole)
        brackets = data.translate(None, _NOT_BRACKETS)
        try:
            if 2 * brackets.count(b"<>") != len(brackets):
                raise _Irregular
            parts = data.translate(_ONE_BRACKET).decode().split("<")
            parts[1::2] = map(self.__getitem__, parts[1::2])
        except _Irregular:
            parts = _TAG.split(data.translate(_OWN_MARKS).decode())
            if any(tag and ("<" in tag or tag.count('"') % 2) for tag in set(parts[1::2])):
                # What was taken for a script or a comment may have been an attribute's value.
                parts = _TAG.split(whole.translate(_OWN_MARKS).decode())
            known = {tag: self[tag] if tag in self else self._marks(tag) for tag in set(parts[1::2]) if tag}
            parts[1::2] = map(known.get, parts[1::2], repeat(""))
        return "".join(parts)

    def __missing__(self, tag: str) -> str:
        """Links and tags with an id are seldom met twice, so they take short cuts."""
        if (tag.count('"') % 2 or "'" in tag) and _OPEN_QUOTE.match(tag):
            raise _Irregular
        if link := _PLAIN_LINK.match(tag):
            marks = f"{LINK}{link[1]}{LINK_TEXT}"
        elif (placed := _PLACED.fullmatch(tag)) and _is_plain_opening(self[placed[1]], placed[2]):
            marks = f"{BREAK}{ANCHOR}{placed[2]}{self[placed[1]]}"
        elif tag and tag[0] in _TAG_STARTS:
            marks = self._marks(tag)
        else:
            raise _Irregular
        self[tag] = marks
        return marks

    def _marks(self, tag: str) -> str:
        closes = tag[0] == "/"
        name = _NAME_END.split(tag[closes:], 1)[0].lower()
        if self._keep_unknown and _is_prose(tag, name):
            return html.escape(f"<{tag}>")
        if name == "a":
            return LINK_END if closes else _link(_attributes(tag))
        if name in _CODES:
            opening, closing = _CODES[name]
            ending = BREAK + closing + (BREAK + GROUP_END) * (name == "table")
            if closes:
                return ending
            marks = _block(opening, _attributes(tag)) if "=" in tag else BREAK + opening
            return marks + ending * tag.endswith("/")
        if name in ("meta", "base", "link"):
            return _metadata(name, _attributes(tag))
        return _GAPS.get(name, "")


def _is_plain_opening(marks: str, id: str) -> bool:
    """Whether giving this id to a tag with these marks would only make it an anchor."""
    return marks in _PLAIN_OPENINGS or (marks == BREAK + BOX and not _names_a_margin(id))


def _is_prose(tag: str, name: str) -> bool:
    """Whether what looks like a tag is a word in brackets, or the middle of `a<b and c>d`."""
    if name in _GAPS or _INLINE.fullmatch(name):
        return "=" not in tag and len(tag.rstrip("/").split()) > 1
    return name[:1].isalpha() and name not in _CODES and name not in ("meta", "base", "link")


def unescape(text: str) -> str:
    if "&" not in text:
        return text
    parts = _ENTITY.split(text)
    parts[1::2] = map(_character, parts[1::2])
    return "".join(parts)


@lru_cache(maxsize=1000)
def _character(entity: str) -> str:
    return " " if entity == "&nbsp;" else html.unescape(entity)


def _attributes(tag: str) -> dict[str, str]:
    if len(usual := _USUAL_ATTRIBUTE.findall(tag)) == tag.count("="):
        return dict(reversed(usual))
    return {name.lower(): a or b or c for name, a, b, c in reversed(_ATTRIBUTE.findall(tag))}


def _link(attributes: dict[str, str]) -> str:
    if "href" in attributes:
        address, has_fragment, _ = attributes["href"].strip().partition("#")
        return LINK + address + has_fragment + LINK_TEXT
    return NAME + attributes["name"] + NAME if "name" in attributes else ""


def _block(code: str, attributes: dict[str, str]) -> str:
    anchor = attributes.get("id", "")
    names = f"{attributes.get('role')} {attributes.get('class')} {anchor}"
    if code == BOX and _names_a_margin(names):
        code = MARGIN if _MENU_NAMES.isdisjoint(names.split()) else NAVIGATION
    line = attributes.get("data-sourcepos", "").partition(":")[0]
    marks = BREAK + code
    if line.isdecimal() and len(line) < 10:
        marks = BREAK + LINE + line + marks
    return BREAK + ANCHOR + anchor + marks if anchor and code not in (NAVIGATION, MARGIN) else marks


def _names_a_margin(names: str) -> bool:
    return not _MARGIN_WORDS.isdisjoint(_LOWER_CASE_WORD.findall(names))


def _metadata(element: str, attributes: dict[str, str]) -> str:
    if element == "meta":
        name, value = attributes.get("name") or attributes.get("property", ""), attributes.get("content")
    else:
        name, value = "base" if element == "base" else attributes.get("rel", ""), attributes.get("href")
    return f"{BREAK}{META}{name.lower()}={value}{BREAK}{PLAIN}" if name and value else ""
