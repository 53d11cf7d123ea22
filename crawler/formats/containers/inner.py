"""Reads a file inside another: an archive's member, an attachment or an embedded file."""

import datetime
import posixpath
import re
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from crawler import formats
from crawler.dates.documents import date_of
from crawler.ignore import FileRules
from crawler.model import Document, Link, Problem, Unreadable, Via
from crawler.source import Source, Wanted

# An archive of photos would otherwise list every one as a problem.
_WITHOUT_TEXT = ("image", "audio", "video", "binary file")


class InnerFile(NamedTuple):
    path: str  # as its container spells it
    load: Callable[[], bytes]
    modified: datetime.date | None = None


class Keys:
    """Gives each file of one container its own key, which is the part of its id after the container's."""

    def __init__(self) -> None:
        self._taken: set[str] = set()

    def new(self, path: str) -> str:
        key = clean_path(path) or "unnamed"
        while key in self._taken:
            key = f"{len(self._taken) + 1}/{key}"
        self._taken.add(key)
        return key


def clean_path(path: str) -> str:
    """Returns a relative path with forward slashes, which cannot lead out of its container."""
    return posixpath.normpath("/" + re.sub(r"[\0-\x1f]", " ", path).replace("\\", "/")).lstrip("/")


def read_attached(
    source: Source, document: Document, files: Iterable[InnerFile], separator: str = "#"
) -> Iterator[Document | Problem]:
    """Yields a document with links to its attached or embedded files, and then those files."""
    keys = Keys()
    attached = {source.id + separator + keys.new(file.path): file for file in files}
    links = [Link(id, Via.ID, "attachment") for id in attached]
    yield document._replace(links=[*document.links, *links])
    if attached:
        source = source.as_container()
        source.budget.spend(0, len(attached))
    date = date_of(document, source.name) if attached else None
    for id, file in attached.items():
        file = file._replace(modified=file.modified or date)
        yield from read_inner(source, id, file, position=f"attachment {clean_path(file.path)}")


def read_inner(owner: Source, id: str, file: InnerFile, position: str) -> Iterator[Document | Problem]:
    """Reads an inner file. Unless it is excluded, a document has its id, even if reading fails."""
    if not owner.leads_to_wanted(id):
        return
    name = posixpath.basename(clean_path(file.path))
    path = posixpath.join(owner.inner_path, id[len(owner.id) + 1 :])
    owner.record_use(owner.rules.key())
    if owner.rules.excludes(path):
        return
    if owner.wanted and owner.wanted.id == id:
        owner.wanted.path = path
    is_named = False
    try:
        for item in _items(owner, id, name, file):
            if isinstance(item, Problem):
                yield Problem(f"{position}, {item.position}", item.reason)
            elif item.shared:
                yield item
            else:
                if item.id == id:
                    item, is_named = item._replace(title=item.title or name.removesuffix(".md")), True
                if not item.date:
                    item = item._replace(date=file.modified, has_file_date=True)
                yield item._replace(inner_path=item.inner_path or path)
    except Exception as error:  # a reader's own fault must not cost the rest of the container
        reason = (
            str(error) if isinstance(error, Unreadable) else f"damaged: its reader failed with {error!r:.200}"
        )
        if not reason.startswith(_WITHOUT_TEXT):
            yield Problem(position, reason)
    if not is_named:
        yield Document(id, name, date=file.modified, inner_path=path, has_file_date=True)


def find(source: Source, id: str) -> Source | None:
    """Finds the inner file or message with this id, or else the innermost one that contains it.

    Raises `Unreadable` if it is there but cannot be unpacked.
    """
    wanted = Wanted(id)
    reason = ""
    for item in formats.read(source._replace(wanted=wanted, rules=FileRules(is_named=True))):
        if wanted.found:
            break
        if isinstance(item, Problem):
            reason = item.reason
        elif item.id == id:
            if reason and item.is_whole_file(source.id):
                raise Unreadable(reason)
            return (
                find(source, id[: len(source.id) + 1 + len(item.inner_path)]) if item.inner_path else source
            )
    return wanted.found


def inner_path_of(source: Source, id: str) -> str:
    """Returns the path of a member or an attachment below the file on disk, or "" for any other id."""
    wanted = Wanted(id)
    items = formats.read(source._replace(wanted=wanted, rules=FileRules(is_named=True)))
    return next((wanted.path for _ in items if wanted.path), "")


def _items(owner: Source, id: str, name: str, file: InnerFile) -> Iterable[Document | Problem]:
    if not owner.wanted:
        formats.refuse_by_name(name, owner)
    inner = owner.inner(id, name, file.load())
    return () if owner.wanted and owner.wanted.found else formats.read(inner)
