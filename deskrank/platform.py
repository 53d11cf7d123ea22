"""How the desktops differ in running programs. `crawler.platform` has how they differ in files."""

import atexit
import errno
import io
import os
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path, PureWindowsPath
from typing import Any, TextIO

import platformdirs

IS_WINDOWS = sys.platform == "win32"

_IDLE_PRIORITY_CLASS = 0x40
_ADDED_NICENESS = 10  # as nice(1) adds. At the limit, 19, a busy machine would leave a hundredth of a core.

# Kinds that every desktop shows, and does not run. Those made to hold macros, such as .docm, are not here.
_DOCUMENTS = (
    ".txt .text .log .md .markdown .rst .org .tex .bib .json .yaml .yml .toml .csv .tsv "
    ".pdf .epub .djvu .html .htm .xhtml .mht .mhtml "
    ".doc .docx .odt .rtf .xls .xlsx .ods .ppt .pptx .odp .odg "
    ".eml .emlx .msg .mbox .vcf .ics .srt .vtt "
    ".png .jpg .jpeg .gif .tif .tiff .webp .bmp .heic .svg "
    ".mp3 .m4a .flac .ogg .wav .mp4 .mkv .mov .webm"
)
_MOST_WORKERS = 8
_IN_USE_ERRORS = (5, 32)  # Windows' ERROR_ACCESS_DENIED and ERROR_SHARING_VIOLATION
_IN_USE_PAUSES = (0.01, 0.03, 0.1, 0.3, 1)  # seconds


def is_document(name: str) -> bool:
    """Whether a file of this name may be handed to the desktop's default program.

    Each desktop runs dozens of kinds, and any installed program may add one, so the safe kinds are listed.
    """
    return PureWindowsPath(name).suffix.lower() in _DOCUMENTS.split()


@cache
def handover_folder() -> Path:
    """Returns a private folder for files that other programs are to open. It goes when this process ends.

    On Linux, a browser that is a snap or a Flatpak cannot read the temporary folder, but can read Downloads.
    """
    import tempfile

    downloads = platformdirs.user_downloads_path()
    parent = downloads if sys.platform == "linux" and os.access(downloads, os.W_OK) else None
    folder = tempfile.TemporaryDirectory(prefix=".deskrank-", dir=parent, ignore_cleanup_errors=True)
    atexit.register(folder.cleanup)
    return Path(folder.name)


def may_be_in_use(error: Exception) -> bool:
    """Whether this is how Windows refuses to replace or delete a file that is open."""
    return getattr(error, "winerror", 0) in _IN_USE_ERRORS


def retry_while_in_use(action: Callable[[], object], is_in_use: Callable[[Exception], bool]) -> None:
    """Gives a reader or a virus scanner on Windows a moment to close the file that an action replaces."""
    for pause in _IN_USE_PAUSES:
        try:
            action()
            return
        except Exception as error:
            if not (IS_WINDOWS and is_in_use(error)):
                raise
            time.sleep(pause)
    action()


def replace_file(draft: Path, path: Path) -> None:
    retry_while_in_use(lambda: draft.replace(path), may_be_in_use)


def try_to_lock(descriptor: int) -> bool:
    """Takes a lock that lasts until the file is closed, or returns False if another opening has it.

    Importing a library for this would add a tenth to an update that finds no change.
    """
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except (BlockingIOError, PermissionError):
        return False
    return True


def output_encoding(stream: TextIO) -> str:
    """On Windows, Python gives a pipe or file the local code page, which lacks most letters."""
    if IS_WINDOWS and not stream.isatty() and not os.environ.get("PYTHONIOENCODING"):
        return "utf-8"
    return stream.encoding


def reporting_broken_pipe(stream: TextIO) -> TextIO:
    """Returns a stream that raises `BrokenPipeError` once its reader has gone, even on Windows."""
    if not IS_WINDOWS or stream is not sys.__stdout__ or stream.isatty():
        return stream
    return io.TextIOWrapper(io.BufferedWriter(_Pipe(stream.fileno(), "w", closefd=False)), stream.encoding)


class _Pipe(io.FileIO):
    def write(self, data: Any) -> int:
        try:
            return super().write(data)
        except OSError as error:
            raise (BrokenPipeError() if error.errno == errno.EINVAL else error) from None


def watches_whole_trees() -> bool:
    """Whether the system reports on a tree of folders as one. Elsewhere each folder takes a watch."""
    return sys.platform in ("darwin", "win32")


def low_priority_flags() -> int:
    """The `creationflags` of a process that is to give way to all others. Windows alone has them."""
    return _IDLE_PRIORITY_CLASS if IS_WINDOWS else 0


def lower_priority(pid: int) -> None:
    """What the other systems have in place of `low_priority_flags`."""
    if not IS_WINDOWS:
        with suppress(OSError):
            os.setpriority(os.PRIO_PROCESS, pid, os.nice(0) + _ADDED_NICENESS)


def is_on_host_drive(path: str) -> bool:
    """Tells whether a path is on, or holds, a Windows drive under WSL, which reports no edit by Windows."""
    if sys.platform != "linux":
        return False
    import psutil

    real = Path(path).resolve()
    return any(
        real.is_relative_to(drive.mountpoint) or Path(drive.mountpoint).is_relative_to(real)
        for drive in psutil.disk_partitions(all=True)
        if drive.fstype in ("9p", "virtiofs")
    )


def core_count() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def worker_count(setting: int) -> int:
    """Returns how many workers to start. A setting of 0 leaves it to the machine."""
    return setting or min(core_count(), _MOST_WORKERS)
