"""Decides which members of an archive are read, and gives them their ids."""

import posixpath
from collections.abc import Iterable, Iterator

from crawler import formats
from crawler.formats.containers.inner import InnerFile, Keys, clean_path, read_inner
from crawler.model import Document, Problem, Unreadable
from crawler.source import Source

UNKNOWN_METHOD = "packed by an unknown method: unpack it to search inside"
_CLUTTER = frozenset(["__MACOSX", "__pycache__", "node_modules", "site-packages", "Thumbs.db"])


def read_members(archive: Source, members: Iterable[InnerFile]) -> Iterator[Document | Problem]:
    keys = Keys()
    for member in members:
        if not is_clutter(member.path):
            key = keys.new(member.path)
            yield from read_inner(archive, f"{archive.id}#{key}", member, position=key)


def is_clutter(path: str) -> bool:
    """Returns whether a member is hidden or was left by a program. Such files are passed over on disk too."""
    return any(step.startswith((".", "~$")) or step in _CLUTTER for step in clean_path(path).split("/"))


def is_unpacked(archive: Source, path: str, size: int) -> bool:
    """Returns whether a member's bytes are needed, and not just its name."""
    try:
        if not archive.wanted:
            formats.refuse_by_name(posixpath.basename(path), archive)
        archive.limits.check_size(size)
    except Unreadable:
        return False
    return not is_clutter(path)
