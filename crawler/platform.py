"""Hides how macOS and Windows differ from Linux in what they say of files."""

import os
import stat
import sys
from contextlib import suppress
from urllib.parse import quote

IS_WINDOWS = sys.platform == "win32"
MAY_IGNORE_CASE = sys.platform in ("darwin", "win32")

# From Microsoft's "File Attribute Constants" and "Reparse Point Tags", and from Apple's <sys/stat.h>.
_REPARSE_POINT = 0x400
_OFFLINE = 0x1000
_RECALL_ON_OPEN = 0x40000
_RECALL_ON_DATA_ACCESS = 0x400000
_JUNCTION_TAG = 0xA0000003
_DATALESS = 0x40000000


def change_time(status: os.stat_result) -> int:
    """Returns when a file's content or attributes last changed, in nanoseconds.

    Windows does not tell. Its creation time at least shows that another file has taken the name, and Python
    is moving that from `st_ctime` to `st_birthtime`.
    """
    if IS_WINDOWS:
        return getattr(status, "st_birthtime_ns", status.st_ctime_ns)
    return status.st_ctime_ns


def is_placeholder(status: os.stat_result) -> bool:
    """Returns whether a file's content is in the cloud, so that reading it would download it."""
    attributes = getattr(status, "st_file_attributes", 0)
    # On an ordinary file, the same bit says that it has extended attributes.
    is_virtual = attributes & _RECALL_ON_OPEN and attributes & _REPARSE_POINT
    is_remote = attributes & (_OFFLINE | _RECALL_ON_DATA_ACCESS)
    return bool(is_virtual or is_remote or getattr(status, "st_flags", 0) & _DATALESS)


def is_link(path: str | os.DirEntry[str]) -> bool:
    """Returns whether it is a symbolic link, or a junction, which Python takes for a plain folder."""
    if not IS_WINDOWS:
        return os.path.islink(path) if isinstance(path, str) else path.is_symlink()
    try:
        status = os.lstat(path) if isinstance(path, str) else path.stat(follow_symlinks=False)
    except OSError:
        return False
    return stat.S_ISLNK(status.st_mode) or getattr(status, "st_reparse_tag", 0) == _JUNCTION_TAG


def as_listed(path: str) -> str:
    """Returns an absolute path with each name in the case that its folder lists, since ids are compared.

    Unlike `os.path.realpath`, this follows no link and no mapped drive.
    """
    if not MAY_IGNORE_CASE:
        return path
    folder, name = os.path.split(path)
    if not name:
        return path.upper() if path[1:2] == ":" else path
    with suppress(OSError):
        if os.path.lexists(path) and name not in (names := os.listdir(folder)):
            name = next((each for each in names if each.casefold() == name.casefold()), name)
    return os.path.join(as_listed(folder), name)


def portable_pattern(typed: str) -> str:
    """Converts an exclude to the syntax of .gitignore. On Windows a backslash is typed between folders."""
    return typed.replace("\\", "/") if IS_WINDOWS else typed


def pattern_case(text: str) -> str:
    """Returns a pattern or a path as the two are compared. Windows ignores case, and so does Git there."""
    return text.lower() if IS_WINDOWS else text


def sqlite_uri(path: str | os.PathLike[str]) -> str:
    """Returns a path's URI. `Path.as_uri` would make a UNC path's server the host, which SQLite refuses."""
    return f"file:{quote(os.fsencode(path), safe='')}"
