"""Derives the names that an object goes by, and the names that a link may mean.

A link resolves when one of its names equals one of an object's. Both sides depend on their own file
alone, so links resolve again after any change without a file being read again.
"""

import os
import re
from collections.abc import Iterator
from enum import IntEnum
from functools import lru_cache
from hashlib import blake2b
from typing import NamedTuple
from unicodedata import normalize
from urllib.parse import unquote
from zlib import crc32

from crawler.citations.keys import FULL_TEXT
from crawler.model import Document, Kind, Via
from crawler.patterns import lazy_pattern

WEB_PAGE_ENDINGS = (".html", ".htm", ".xhtml")
_PAGE_ENDINGS = (".md", ".markdown", *WEB_PAGE_ENDINGS, ".txt", ".org", ".rst", ".tex")
_FOLDER_PAGES = ("index", "readme", "_index")
_LONGEST_WIKI_PATH = 3  # folders and name
_SCHEME = lazy_pattern(r"(?:([A-Za-z][A-Za-z0-9+.-]+):|(?=//))")
_HOST = lazy_pattern(r"https?://(?:[^/?#@]*@)?([\w.-]{1,253})", re.IGNORECASE)
# A site's name stands before the suffix under which anyone can register one.
_SITE = lazy_pattern(
    r"([^.]+)\.(?:(?:ac|com?|edu|gov|net|org)\.[a-z]{2}|(?:blogspot|substack|tumblr|wordpress)\.com"
    r"|(?:github|readthedocs)\.io|[^.\d][^.]*)$"
)


class NamePriority(IntEnum):
    """Decides which object gets a name that several have. Lower wins, and the numbers are stored."""

    ID = 0
    OWN = 1
    BORROWED = 2


class Location(NamedTuple):
    """Holds what the meaning of a document's links depends on. An archive counts as a folder."""

    folder: str
    root: str  # the indexed folder, or the archive
    archive: str  # its path, for a document inside one
    is_web_page: bool

    @classmethod
    def of(cls, document: Document, path: str, root: str) -> "Location":
        archive, path = path if document.inner_path else "", _unpacked_path(document, path)
        return cls(os.path.dirname(path), archive or root, archive, path.lower().endswith(WEB_PAGE_ENDINGS))


def digest(name: str) -> int:
    """Returns a signed 64-bit hash that is the same in every run."""
    return int.from_bytes(blake2b(name.encode(errors="surrogatepass"), digest_size=8).digest(), signed=True)


def slug(heading: str) -> str:
    """Returns the anchor that GitHub gives to a heading."""
    return re.sub(r"[^\w\s\u0300-\u036f\u0900-\u0963\u0966-\u0eff-]", "", heading.lower()).replace(" ", "-")


def fragment_of(target: str, via: Via) -> str:
    """Returns the anchor that a link points at, or nothing.

    A link to a note may give a heading as it is written.
    """
    path, _, fragment = target.partition("#")
    # A wiki-link may give a path of headings, as in [[Note#Heading#Subheading]].
    fragment = fragment.rpartition("#")[2].strip() if via == Via.WIKI else unquote(fragment)
    if fragment.startswith("page="):
        return fragment.partition("&")[0]
    names_heading = via == Via.WIKI or path.lower().endswith((".md", ".markdown"))
    return slug(fragment) if names_heading and not fragment.startswith("^") else fragment


def fragment_code(fragment: str) -> int:
    """Returns an unsigned 32-bit hash, which is 0 for no fragment.

    It need only tell one page's anchors apart.
    """
    return crc32(normalize("NFC", fragment).encode(errors="surrogatepass"))


def names_of(document: Document, path: str) -> Iterator[tuple[str, NamePriority]]:
    """Yields the names by which a link can reach a document in the file at `path`."""
    yield document.id, NamePriority.ID
    for key in document.keys:
        # A paper's PDF goes before its source, and before its publisher's page.
        is_second = key.startswith(FULL_TEXT) and not any(one.page for one in document.passages[:1])
        yield _key(key), NamePriority.BORROWED if is_second else NamePriority.OWN
    # The notes in a zipped backup must not take their names from the live ones.
    archive = path if document.inner_path else ""
    for alias in document.aliases:
        yield archive + _wiki(alias), NamePriority.BORROWED
    if not document.is_whole_file(path):
        return
    path = normalize("NFC", _unpacked_path(document, path))
    if path != document.id:
        yield path, NamePriority.OWN
    bare = _without_page_ending(path)
    if bare != path:
        yield bare, NamePriority.OWN
        if not path.endswith(".md"):
            yield archive + _wiki(os.path.basename(path)), NamePriority.OWN
        if os.path.basename(bare).lower() in _FOLDER_PAGES:
            yield os.path.dirname(path), NamePriority.BORROWED
    steps = bare.split(os.sep)
    for count in range(1, _LONGEST_WIKI_PATH + 1):
        yield (
            archive + _wiki("/".join(steps[-count:])),
            NamePriority.OWN if path.endswith(".md") else NamePriority.BORROWED,
        )


def linked_sites(document: Document) -> list[str]:
    """Returns the names of the sites that a document links to but does not spell out, such as `bbc`.

    A web page's menus and lists of links say little about the page, so they are left out.
    """
    is_web_page, sites = document.id.lower().endswith(WEB_PAGE_ENDINGS), []
    for link in document.links:
        if "://" not in link.target or not (host := _HOST.match(link.target)):
            continue
        is_listed = (
            0 <= link.passage < len(document.passages) and document.passages[link.passage].kind == Kind.LINKS
        )
        if link.type == "template" or (is_web_page and is_listed):
            continue
        if (site := _site_of(host[1])) not in link.text.lower():
            sites.append(site)
    return list(dict.fromkeys(sites))


@lru_cache(maxsize=1000)
def _site_of(host: str) -> str:
    return site[1] if (site := _SITE.search(host.lower())) else ""


def target_digests(target: str, via: Via, location: Location) -> tuple[int, ...]:
    """Returns the digests of the names that a link may mean, the likeliest first.

    Except in a web page, a path that leads nowhere is tried as a note's name, as note apps do.
    """
    if via == Via.HREF:
        names = _href_names(target, location)
    elif via == Via.WIKI:
        names = _wiki_names(target, location.folder)
    else:
        names = [_key(target) if via == Via.KEY else target]
    if location.archive:
        notes = [name for name in names if name.startswith("wiki:")]
        others = [name for name in names if name not in notes]
        names = [*others, *(location.archive + name for name in notes), *notes]
    return tuple(map(digest, names))


def _unpacked_path(document: Document, path: str) -> str:
    return os.path.join(path, *document.inner_path.split("/")) if document.inner_path else path


def _wiki_names(target: str, folder: str) -> list[str]:
    note = target.partition("#")[0].strip()
    if not note:
        return []
    paths = [_joined(folder, note)] if note.startswith(".") else []
    return [*paths, *dict.fromkeys([_wiki(note.removesuffix(".md")), _wiki(_without_page_ending(note))])]


def _href_names(href: str, location: Location) -> list[str]:
    folder, root = location.folder, location.root
    href = href.partition("#")[0].strip()
    if (":" in href or href.startswith("//")) and (scheme := _SCHEME.match(href)):
        if (scheme[1] or "").lower() != "file":
            return [_key(href)]
        href = re.sub(r"^//[^/]*(?:/(?=[A-Za-z]:))?", "", href[scheme.end() :])
    path = href.partition("?")[0]
    if "%" in path:
        path = unquote(path, errors="surrogateescape")
    if not path:
        return []
    path = path.replace("\\", "/")  # as browsers do
    names = [_joined(folder, path)]
    if path.startswith("/"):  # the top of a saved site is one of the folders above the page
        steps = folder[len(root) :].split(os.sep)
        names += [_joined(root + os.sep.join(steps[: n + 1]), path.lstrip("/")) for n in range(len(steps))]
    elif href != path and "?" in href:  # wget keeps the query in the file's name
        names.append(_joined(folder, unquote(href)))
    return names if location.is_web_page else [*names, _wiki(_without_page_ending(path))]


def _joined(folder: str, path: str) -> str:
    return normalize("NFC", os.path.normpath(os.path.join(folder, path)))


def _without_page_ending(path: str) -> str:
    return path[: path.rindex(".")] if path.lower().endswith(_PAGE_ENDINGS) else path


def _wiki(name: str) -> str:
    steps = [step for step in normalize("NFC", name).casefold().split("/") if step.strip(".")]
    return "wiki:" + "/".join(steps[-_LONGEST_WIKI_PATH:]).strip()


def _key(key: str) -> str:
    """Normalises a key. A web address loses the parts that do not tell pages apart."""
    address = re.match(r"(?i)(?:https?:)?//(?:www\.)?([^#]*)", key)
    return "key:" + (address[1].removesuffix("index.html").rstrip("/") if address else key.casefold())
