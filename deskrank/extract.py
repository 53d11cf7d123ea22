"""Read-only private copies of what is inside a file, for other programs to open."""

import os
import stat
import tempfile
from pathlib import Path

from crawler.formats.containers.inner import find, inner_path_of
from crawler.patterns import lazy_pattern
from crawler.source import Source
from deskrank.errors import BadRequest, CannotRead, CannotWrite, NotFound
from deskrank.index.update.read import reading_limits
from deskrank.index.update.read_job import cause_of
from deskrank.platform import handover_folder
from deskrank.settings import LimitSettings

MAX_NAME_LENGTH = 60  # characters, which any file system holds in any script

_UNSAFE = lazy_pattern(r'[\0-\x1f<>:"/\\|?*\ud800-\udfff]|^[-.]|[. ]$')
_WINDOWS_DEVICE = lazy_pattern(r"(?i)^(?=(?:con|prn|aux|nul|com\d|lpt\d)(?:\.|$))")


def file_for(id: str, limits: LimitSettings) -> Path:
    """A file that shows the object: a copy of the inner file or message that holds it, or else its own file.

    Copies are deleted when the process ends.
    """
    path = _outer_path(id)
    if path == id:
        return Path(path)
    try:
        inner = find(Source.of_file(path, reading_limits(limits)), id)
    except Exception as error:
        raise CannotRead(f"cannot unpack {id}: {cause_of(error)}") from None
    if inner is None:
        raise NotFound(f"{path} does not hold {id[len(path) + 1 :]}. If it has changed, run: deskrank index")
    return Path(path) if inner.content is None else _copy(inner.name, inner.content)


def path_to_exclude(id: str, limits: LimitSettings) -> str:
    """Returns the path that an inner file would have if its containers were folders, or a path as it is."""
    try:
        path = id if os.path.lexists(id) else _outer_path(id)
    except NotFound:
        return id
    if path == id:
        return id
    try:
        inner_path = inner_path_of(Source.of_file(path, reading_limits(limits)), id)
    except Exception as error:
        raise CannotRead(f"cannot unpack {id}: {cause_of(error)}") from None
    if not inner_path:
        raise BadRequest(
            f"{id} is no member or attachment of {path}, so it cannot be forgotten alone. "
            f"Delete it there, or run: deskrank forget {path}"
        )
    return os.path.join(path, *inner_path.split("/"))


def _outer_path(id: str) -> str:
    """The file on disk, whose own name may hold a # too."""
    path = id
    while path and not os.path.isfile(path):
        path = path.rpartition("#")[0]
    if not path:
        raise NotFound(f"{id} is not in any file that can be reached")
    return path


def _copy(name: str, content: bytes) -> Path:
    safe_name = _WINDOWS_DEVICE.sub("_", _UNSAFE.sub("_", name[-MAX_NAME_LENGTH:]))
    try:
        copy = Path(tempfile.mkdtemp(dir=handover_folder()), safe_name)
        copy.write_bytes(content)
        copy.chmod(stat.S_IRUSR)
    except OSError as error:
        raise CannotWrite(f"cannot make a copy of {name}: {error.strerror}") from None
    return copy
