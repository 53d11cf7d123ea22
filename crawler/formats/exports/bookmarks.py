"""Reads browsers' bookmarks. Each is an object, and the folders that hold it are its tags."""

import datetime
import re
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple
from urllib.parse import unquote

from crawler.decode import decode_text
from crawler.formats.builder import DocumentBuilder
from crawler.formats.containers.inner import Keys
from crawler.formats.exports.times import local_time
from crawler.model import Document
from crawler.source import Source

_FROM_1601_TO_1970 = 11_644_473_600 * 10**6  # Chrome counts microseconds from 1601
_OWN_FOLDERS = ("personal_toolbar_folder", "unfiled_bookmarks_folder")  # which the browser made
_NOT_PAGES = ("javascript:", "data:", "place:")


class Bookmark(NamedTuple):
    title: str
    address: str
    added: datetime.datetime | None
    tags: tuple[str, ...]
    note: str = ""


def read(source: Source) -> Iterator[Document]:
    yield from _documents(_in_html(decode_text(source.read())), source.id)


def _in_html(markup: str) -> Iterator[Bookmark]:
    """Reads Netscape's format, which every browser exports. It never closes <DT>, <DD> or <p>."""
    from bs4 import BeautifulSoup

    # Each unclosed tag slows the parser for the rest of the file, and <DT> and <p> say nothing.
    page = BeautifulSoup(
        re.sub(r"(?i)</?(?:dt|p)>", "", markup), "html.parser", empty_element_tags={"dd", "hr"}
    )
    folders: dict[int, tuple[str, ...]] = {}  # that hold each element
    heading: tuple[str, ...] = ()
    for element in page.find_all(True):
        path = folders.get(id(element.parent), ())
        if element.name == "h3":
            heading = () if any(map(element.has_attr, _OWN_FOLDERS)) else (element.get_text(),)
        elif element.name == "dl":
            path, heading = path + heading, ()
        elif element.name == "a":
            following = element.find_next_sibling()
            note = following.next_sibling if following and following.name == "dd" else None
            added = str(element.get("add_date", ""))
            tags = (*path, *str(element.get("tags", "")).split(","))
            address = str(element.get("href", ""))
            yield Bookmark(element.get_text(), address, local_time(added), tags, note.text if note else "")
        folders[id(element)] = path


def from_json(tree: dict[str, Any], id: str) -> Iterator[Document]:
    """Reads Chrome's `Bookmarks` file, or one of Firefox's backups."""
    roots = tree["roots"].values() if "roots" in tree else tree["children"]
    folders = [root for root in roots if isinstance(root, dict)]
    return _documents((each for folder in folders for each in _in_folder(folder, ())), id)


def _in_folder(folder: dict[str, Any], path: tuple[str, ...]) -> Iterator[Bookmark]:
    for node in folder.get("children", ()):
        title = node.get("name") or node.get("title") or ""
        if address := node.get("url") or node.get("uri"):
            ticks = node.get("dateAdded") or int(node.get("date_added", 0)) - _FROM_1601_TO_1970
            tags = (*path, *node.get("tags", "").split(","))
            yield Bookmark(title, address, local_time(ticks), tags)
        else:
            yield from _in_folder(node, (*path, title))


def _documents(bookmarks: Iterable[Bookmark], id: str) -> Iterator[Document]:
    keys = Keys()
    for title, address, added, tags, note in bookmarks:
        is_page = address and not address.startswith(_NOT_PAGES)
        # What follows a question mark is seldom words, and may be a session's key.
        place = unquote(address.split("://")[-1].partition("?")[0].partition("#")[0]) if is_page else ""
        builder = DocumentBuilder(title.strip() or place or "Untitled", tags=list(tags))
        builder.date = added.date() if added else None
        builder.add_row([title, place])
        builder.add(" ".join(note.split()))
        if is_page:
            builder.link(address, title, placed=False)
        document = builder.finish(f"{id}#{keys.new(place or title)}")
        fields = {"Address": address if is_page else "", "Added": str(builder.date or "")}
        yield document._replace(type="bookmark", fields=[field for field in fields.items() if field[1]])
