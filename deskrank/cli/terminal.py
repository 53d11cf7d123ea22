"""Colour, links and width, for a stream that may or may not be a terminal."""

import codecs
import io
import os
import re
import sys
from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import TextIO

from deskrank.errors import DeskrankError
from deskrank.export.plain_text import cells, clipped, safe, short_path
from deskrank.platform import output_encoding, reporting_broken_pipe

BOLD, DIM, MARK, ACCENT, _PATH = "1", "2", "1;33", "36", "32"
Piece = tuple[str, str]  # text and its style

_LOOKALIKES = dict(zip("─│├└◀→←★…“”·↑↓\u200b", [*"-||`<><*", "...", *'""-^v', ""], strict=True))
_WIDEST = 120  # longer lines are hard to read


def prepare_streams() -> None:
    """Makes sure that no stream is missing, and that no text fails to print in any encoding."""
    codecs.register_error("lookalike", _lookalike)
    sys.stdout = sys.stdout and reporting_broken_pipe(sys.stdout)
    for name in "stdin", "stdout", "stderr":
        stream = getattr(sys, name)
        if stream is None:
            setattr(sys, name, open(os.devnull, "r+", encoding="utf-8"))  # noqa: SIM115
        elif name != "stdin" and isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding=output_encoding(stream), errors="lookalike")


def _lookalike(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    return "".join(_LOOKALIKES.get(c, "?") for c in error.object[error.start : error.end]), error.end


def has_terminal() -> bool:
    return sys.stdin.isatty() and sys.stdout.isatty()


def warn(message: str) -> None:
    print(f"deskrank: {safe(message)}", file=sys.stderr, flush=True)


def describe(error: Exception) -> str:
    """Returns an error as one line for the user."""
    if isinstance(error, DeskrankError):
        return str(error)
    if isinstance(error, OSError) and error.strerror:
        return f"{error.filename or 'cannot read or write'}: {error.strerror}"
    return f"unexpected {type(error).__name__}: {error}. Set DESKRANK_DEBUG=1 to see where, and report it"


def padded(text: str, width: int) -> str:
    """Cuts or pads the text to exactly this many columns."""
    text = clipped(text, width)
    return text + " " * (width - cells(text))


class Terminal:
    def __init__(self, stream: TextIO) -> None:
        self.is_live = stream.isatty() and os.environ.get("TERM") != "dumb"
        self._has_colour = self.is_live and not os.environ.get("NO_COLOR")
        self.width = _WIDEST
        with suppress(OSError, ValueError):
            self.width = min(os.get_terminal_size(stream.fileno()).columns or _WIDEST, _WIDEST)

    def paint(self, text: str, style: str) -> str:
        return f"\x1b[{style}m{text}\x1b[0m" if self._has_colour and style and text else text

    def link(self, text: str, url: str | None) -> str:
        """Makes a link by OSC 8, which a terminal that does not know it ignores."""
        return f"\x1b]8;;{url}\x1b\\{text}\x1b]8;;\x1b\\" if self.is_live and url and text else text

    def source(self, id: str, url: str | None) -> str:
        """Returns an id that can be passed to another command. A terminal gets the short form of a path."""
        if not self.is_live:
            return safe(id)
        with suppress(OSError):
            id = id.removeprefix(os.getcwd() + os.sep)
        return self.link(self.paint(short_path(id), _PATH), url)

    def wrap(self, pieces: Iterable[Piece], margin: int) -> Iterator[str]:
        """Yields painted lines. Off a terminal only the text's own line ends break them, so grep works."""
        room = max(self.width - margin, 20) if self.is_live else sys.maxsize
        line, used = "", 0
        for text, style in pieces:
            for word in re.findall(r"\n|[^\S\n]+|[!-~]{1,60}|[!-\u2e7f]{1,20}|.", text):
                width = cells(word)
                if word == "\n" or (used and used + width > room):
                    yield line
                    line, used = "", 0
                    if word.isspace():
                        continue
                line, used = line + self.paint(word, style), used + width
        yield line
