"""Hands a file to the user's editor, viewer or browser, and a path to the clipboard.

Commands are lists and paths are absolute, so no file name meets a shell or reads as an option.
"""

import html
import os
import shlex
import signal
import subprocess
import sys
from contextlib import suppress
from pathlib import PurePath
from shutil import which
from typing import NamedTuple

from deskrank import Hit, NotFound
from deskrank.export import display
from deskrank.platform import handover_folder, is_document

_WEB_PAGES = (".html", ".htm", ".xhtml")
_AT_LINE = {
    **dict.fromkeys(("code", "code-insiders", "codium", "cursor"), "--goto {path}:{line}"),
    **dict.fromkeys(("subl", "hx", "helix", "zed"), "{path}:{line}"),
    **dict.fromkeys(("kate", "mate", "idea", "pycharm"), "--line {line} {path}"),
    **dict.fromkeys(("notepad", "open"), "{path}"),
    "notepad++": "-n{line} {path}",
}
_AT_PAGE = {
    "zathura": "--page={page} {path}",
    "okular": "--page {page} {path}",
    **dict.fromkeys(("evince", "papers", "atril", "xreader"), "--page-index={page} {path}"),
    "SumatraPDF": "-page {page} {path}",
}
_TERMINAL_BROWSERS = ("w3m", "lynx", "links", "elinks")
_CLIPBOARDS = ("pbcopy", "wl-copy", "xclip -selection clipboard", "xsel --clipboard --input")
_WINDOWS_OPENER = "<startfile>"
_PLATFORM = sys.platform


class Launch(NamedTuple):
    command: list[str]
    in_terminal: bool = False

    def run(self) -> None:
        """A program in the terminal is waited for. Any other is left to itself."""
        if sys.platform == "win32" and self.command[0] == _WINDOWS_OPENER:
            os.startfile(self.command[1])
        elif self.in_terminal:
            handler = signal.signal(signal.SIGINT, lambda *_: None)  # ctrl+c is now meant for that program
            try:
                subprocess.run(self.command, check=False)
            finally:
                signal.signal(signal.SIGINT, handler)
        else:
            nowhere = subprocess.DEVNULL
            subprocess.Popen(
                self.command, stdin=nowhere, stdout=nowhere, stderr=nowhere, start_new_session=True
            )


def path_of(hit: Hit) -> str | None:
    return hit.id.removeprefix("folder:") if hit.type == "folder" and not hit.path else hit.path


def is_inside_file(hit: Hit) -> bool:
    """Returns whether the hit opens as a copy: a message, an attachment or a member of an archive."""
    return hit.type in ("document", "message", "conversation") and hit.id != hit.path


def launch_for(hit: Hit, path: str, spot: display.Spot | None) -> Launch | None:
    """Returns how to open a hit's file, or its copy, at a spot. A message with no mail program gives None."""
    if not os.path.exists(path):
        raise NotFound(f"{path} is not there now. If its drive is unplugged, plug it in")
    suffix = PurePath(path).suffix.lower()
    if hit.type == "message":  # never in an editor, where one key could damage it
        return _default_program(path) if is_document(path) and _has_opener() else None
    if os.path.isdir(path) or suffix == ".mbox":
        return _in_folder(path)
    if suffix in _WEB_PAGES:
        return _browser(display.file_url(path, spot))
    if suffix == ".pdf" and spot and spot.page:
        for viewer, arguments in _AT_PAGE.items():
            if _has_desktop() and which(viewer):
                return Launch([viewer, *_filled(arguments, path=path, page=spot.page)])
        return _browser(display.file_url(path, spot))
    if spot and spot.line:
        return _editor(path, spot.line)
    return _default_program(path) if is_document(path) else _in_folder(path)


def copy(text: str) -> None:
    """Many terminals ignore a request to set the clipboard, so the system is asked as well."""
    for command in map(str.split, _CLIPBOARDS):
        with suppress(OSError, subprocess.SubprocessError):
            nowhere = subprocess.DEVNULL
            subprocess.run(
                command, input=os.fsencode(text), stdout=nowhere, stderr=nowhere, timeout=2, check=True
            )
            return


def _editor(path: str, line: int) -> Launch:
    command = _chosen("VISUAL") or _chosen("EDITOR")
    # Windows runs a batch file through its shell, which would read these characters.
    if command and command[0].lower().endswith((".bat", ".cmd")) and set(path) & set('&|<>^%!()"'):
        command = []
    if not command:
        usual = {"win32": ["notepad"], "darwin": ["open", "-t"]}
        command = usual.get(_PLATFORM) or [name for name in ("editor", "nano", "vi") if which(name)][:1]
    if not command:
        raise NotFound("there is no editor to open it with. Set $EDITOR")
    arguments = _AT_LINE.get(PurePath(command[0]).stem.lower(), "+{line} {path}")
    return Launch([*command, *_filled(arguments, path=path, line=line)], in_terminal=True)


def _browser(url: str) -> Launch:
    if command := _chosen("BROWSER"):
        arguments = [word.replace("%s", url) for word in command]
        in_terminal = PurePath(command[0]).stem in _TERMINAL_BROWSERS
        return Launch(arguments if arguments != command else [*command, url], in_terminal)
    if _has_desktop() and which("x-www-browser"):
        return Launch(["x-www-browser", url])
    # The systems' own openers drop a file URL's fragment, so they get a page that forwards to it.
    page = handover_folder() / "open.html"
    launch = _default_program(str(page))
    page.touch(0o600)
    page.write_text(f'<meta http-equiv="refresh" content="0; url={html.escape(url)}">\n', "utf-8")
    return launch


def _in_folder(path: str) -> Launch:
    if _PLATFORM == "darwin":  # where a folder may be a program, which `open` alone would run
        return Launch(["open", "-R", path])
    return _default_program(path if os.path.isdir(path) else os.path.dirname(path))


def _default_program(path: str) -> Launch:
    if not _has_opener():
        raise NotFound("there is no desktop to open it on. For web pages and PDFs, set $BROWSER")
    return Launch([{"win32": _WINDOWS_OPENER, "darwin": "open"}.get(_PLATFORM, "xdg-open"), path])


def _has_opener() -> bool:
    return _PLATFORM in ("win32", "darwin") or (_has_desktop() and bool(which("xdg-open")))


def _has_desktop() -> bool:
    return _PLATFORM in ("win32", "darwin") or any(map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY")))


def _chosen(variable: str) -> list[str]:
    """Returns the command in an environment variable, with its program found."""
    value = os.environ.get(variable, "")
    if variable == "BROWSER":  # which may list several
        value = value.split(os.pathsep)[0]
    try:
        words = [value] if which(value) else shlex.split(value, posix=_PLATFORM != "win32")
    except ValueError as error:
        raise NotFound(f"${variable} is not a command ({error}). Mend it") from None
    if not words:
        return []
    if _PLATFORM == "win32":  # where the split keeps backslashes, and so the quotes too
        words = [word.replace('"', "") for word in words]
    if not (program := which(words[0])):
        raise NotFound(f"${variable} names {words[0]}, which is not installed. Change it")
    return [program, *words[1:]]


def _filled(arguments: str, **values: object) -> list[str]:
    return [argument.format(**values) for argument in arguments.split()]
