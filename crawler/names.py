"""The names that an object goes by, and the names that a link may mean.

A link resolves when one of its names equals one of an object's. Both sides depend on their own file
alone, so links resolve again after any change without a file being read again.
"""

import os
import re
from collections.abc import Iterator
from enum import IntEnum
from hashlib import blake2b
from unicodedata import normalize
from urllib.parse import unquote
from zlib import crc32

from crawler.model import Document, Via

WEB_PAGE_ENDINGS = (".html", ".htm", ".xhtml")
_PAGE_ENDINGS = (".md", ".markdown", *WEB_PAGE_ENDINGS, ".txt", ".org", ".rst", ".tex")
_FOLDER_PAGES = ("index", "readme", "_index")
_LONGEST_WIKI_PATH = 3  # folders and name
_SCHEME = re.compile(r"(?:([A-Za-z][A-Za-z0-9+.-]+):|(?=//))")


class NamePriority(IntEnum):
    """Which object gets a name that several have. Lower wins, and the numbers are stored."""

    ID = 0
    OWN = 1
    BORROWED = 2


def digest(name: str) -> int:
    """A signed 64-bit hash that is the same in every run."""
    return int.from_bytes(blake2b(name.encode(errors="surrogatepass"), digest_size=8).digest(), signed=True)


def slug(heading: str) -> str:
    """The anchor that GitHub gives to a heading."""
    return re.sub(r"[^\w\s\u0300-\u036f\u0900-\u0963\u0966-\u0eff-]", "", heading.lower()).replace(" ", "-")


def fragment_of(target: str, via: Via) -> str:
    """The anchor that a link points at, or nothing. A link to a note may give a heading as it is written."""
    path, _, fragment = target.partition("#")
    # A wiki-link may give a path of headings, as in [[Note#Heading#Subheading]].
    fragment = fragment.rpartition("#")[2].strip() if via == Via.WIKI else unquote(fragment)
    if fragment.startswith("page="):
        return fragment.partition("&")[0]
    names_heading = via == Via.WIKI or path.lower().endswith((".md", ".markdown"))
    return slug(fragment) if names_heading and not fragment.startswith("^") else fragment


def fragment_code(fragment: str) -> int:
    """An unsigned 32-bit hash, which is 0 for no fragment. It need only tell one page's anchors apart."""
    return crc32(normalize("NFC", fragment).encode(errors="surrogatepass"))


def names_of(document: Document, path: str) -> Iterator[tuple[str, NamePriority]]:
    """The names by which a link can reach a document in the file at `path`."""
    yield document.id, NamePriority.ID
    for key in document.keys:
        yield _key(key), NamePriority.OWN
    for alias in document.aliases:
        yield _wiki(alias), NamePriority.BORROWED
    if document.id != path:
        return
    path = normalize("NFC", path)
    if path != document.id:
        yield path, NamePriority.OWN
    bare = _without_page_ending(path)
    if bare != path:
        yield bare, NamePriority.OWN
        if not path.endswith(".md"):
            yield _wiki(os.path.basename(path)), NamePriority.OWN
        if os.path.basename(bare).lower() in _FOLDER_PAGES:
            yield os.path.dirname(path), NamePriority.BORROWED
    steps = bare.split(os.sep)
    for count in range(1, _LONGEST_WIKI_PATH + 1):
        yield (
            _wiki("/".join(steps[-count:])),
            NamePriority.OWN if path.endswith(".md") else NamePriority.BORROWED,
        )


def target_digests(target: str, via: Via, folder: str, root: str, by_name: bool) -> tuple[int, ...]:
    """The digests of the names that a link from `folder` may mean, the likeliest first.

    With `by_name`, a path that leads nowhere is tried as a note's name, as note apps do.
    """
    if via == Via.HREF:
        names = _href_names(target, folder, root, by_name)
    elif via == Via.WIKI:
        names = _wiki_names(target, folder)
    else:
        names = [_key(target) if via == Via.KEY else target]
    return tuple(map(digest, names))


def _wiki_names(target: str, folder: str) -> list[str]:
    note = target.partition("#")[0].strip()
    if not note:
        return []
    paths = [_joined(folder, note)] if note.startswith(".") else []
    return [*paths, *dict.fromkeys([_wiki(note.removesuffix(".md")), _wiki(_without_page_ending(note))])]


def _href_names(href: str, folder: str, root: str, by_name: bool) -> list[str]:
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
    return [*names, _wiki(_without_page_ending(path))] if by_name else names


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
