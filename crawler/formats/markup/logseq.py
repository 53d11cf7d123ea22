"""The properties that Logseq writes into a page, as lines of `key:: value`."""

import re
from typing import NamedTuple

from crawler.model import Link, Via, shared_link

_UUID = r"[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}"
_BOOKKEEPING = (
    r"collapsed|heading|background-color|created-at|updated-at|ls-type|(?:logseq\.|card-|query-|hl-)[\w.-]+"
)
# Code comes first, so that it is passed over.
_NOTATION = re.compile(
    r"(?P<code>```(?s:.*?)(?:```|\Z))"
    rf"|^[ \t]*+(?:- )?(?:id:: (?P<id>{_UUID})|(?:{_BOOKKEEPING}):: .*|:LOGBOOK:|CLOCK: \[.*|:END:)$"
    rf"|\(\((?P<reference>{_UUID})\)\)",
    re.MULTILINE,
)
_PAGE_PROPERTIES = re.compile(r"(?>(?:(?:- |  )?[\w.-]+:: .*\n?)*)")
_NAMING = re.compile(r"(?im)^(?:- |  )?(title|alias|tags):: (.*)")
_LIST_ITEM = re.compile(r"\[\[([^\[\]]+)\]\]|([^\s,#\[\]][^,#\[\]]*)")


class LogseqPage(NamedTuple):
    text: str  # without Logseq's own properties, and with every line where it was
    title: str
    aliases: list[str]
    keys: list[str]  # of its blocks, which other pages refer to
    links: list[Link]


def parse_logseq(text: str) -> LogseqPage:
    """Any other Markdown comes back unchanged, as do the properties that a user made up."""
    keys: list[str] = []
    links: list[Link] = []
    if not any(sign in text for sign in (":: ", "((", ":LOGBOOK:")):
        return LogseqPage(text, "", [], keys, links)

    def take(found: re.Match[str]) -> str:
        if found["id"]:
            keys.append(f"block:{found['id']}")
        elif found["reference"]:
            links.append(Link(f"block:{found['reference']}", Via.KEY))
        return found["code"] or ""

    top = found[0] if (found := _PAGE_PROPERTIES.match(text)) else ""
    named = {key.lower(): value.strip() for key, value in _NAMING.findall(top)}
    links += [shared_link("tag", tag.lower()) for tag in _listed(named.get("tags", ""))]
    text = _NOTATION.sub(take, _NAMING.sub("", top) + text[len(top) :])
    return LogseqPage(text, named.get("title", ""), _listed(named.get("alias", "")), keys, links)


def _listed(value: str) -> list[str]:
    return [(page or word).strip() for page, word in _LIST_ITEM.findall(value)]
